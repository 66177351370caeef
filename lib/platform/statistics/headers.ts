/** A call that a measured command makes carries its name, and the answer what was used for it. */
import { Metadata } from '@grpc/grpc-js';
import { isMonitoring, Meter } from './meter.ts';

const commandHeader = 'opsframe-command';
const usageTrailer = 'opsframe-usage';

export function nameCommand(metadata: Metadata, meter: Meter | undefined): void {
  if (meter?.name) metadata.set(commandHeader, encodeURIComponent(meter.name));
}

export function takeUsage(trailers: Metadata, meter: Meter): void {
  const [cpuUs = 0, storageBytes = 0, ioCount = 0] = String(trailers.get(usageTrailer)[0] ?? '')
    .split(',')
    .map(Number);
  meter.add({ cpuUs, storageBytes, ioCount });
}

/** Stands for the caller's command in this service. */
export function meterOfCaller(metadata: Metadata): Meter | undefined {
  const [name] = isMonitoring() ? metadata.get(commandHeader) : [];
  if (typeof name !== 'string') return undefined;
  return new Meter(name.slice(0, 200).replace(/%(2[34]|40)/g, decodeURIComponent), '', undefined);
}

export function usageTrailers({ usage }: Meter): Metadata {
  const trailers = new Metadata();
  trailers.set(usageTrailer, [usage.cpuUs, usage.storageBytes, usage.ioCount].join());
  return trailers;
}
