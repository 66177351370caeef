/** The FAQS functions that tell what partitions are doing. */

import type { Partition } from '../contracts/gen/opsframe/power/v1/power.ts';
import type { Caller, HostFunction } from '../rexx/index.ts';
import { asUser, returnCodes, type Site, wrongCall } from './site.ts';

const noName = 'NO NAME';

export function durationText(durationMs: number): string {
  const seconds = Math.max(durationMs, 0) / 1000;
  return [seconds / 3600, (seconds / 60) % 60, seconds % 60]
    .map((part) => String(Math.floor(part)).padStart(2, '0'))
    .join('.');
}

export function partitionFunctions(site: Site): Record<string, HostFunction> {
  const { power } = site.services;
  const all = async (caller: Caller): Promise<Partition[]> => {
    const { partitions } = await power.listPartitions({}, await asUser(site, caller));
    return partitions.filter(({ system }) => system === site.system);
  };

  /** Of several with one name, a busy one. */
  const about =
    (describe: (partition: Partition, caller: Caller) => string | Promise<string>): HostFunction =>
    async ([id = ''], caller) => {
      const named = (await all(caller)).filter(({ name }) => name === id.trim().toUpperCase());
      const partition = named.find(({ job }) => job) ?? named[0];
      const isHidden = partition?.busy && !partition.job;
      caller.set('RC', !partition ? returnCodes.refused : isHidden ? returnCodes.nothing : returnCodes.done);
      return partition && !isHidden ? describe(partition, caller) : '';
    };

  async function accounting({ job, phase, phaseStartTime }: Partition, caller: Caller): Promise<string> {
    if (!job) return `${noName}  ${noName}`;
    const { steps = [] } = (await power.getJob({ number: job.number }, await asUser(site, caller))).job ?? {};
    const since = (time: Date | undefined): string =>
      time ? durationText(site.now() - time.getTime()) : '-';
    const cpuSeconds = steps.reduce((sum, { cpuUs }) => sum + cpuUs, 0) / 1e6;
    const ioBlocks = steps.reduce((sum, step) => sum + step.ioBlocks, 0);
    const isMeasured = steps.some(({ peakStorageBytes }) => peakStorageBytes > 0);
    const texts = [
      job.name,
      phase || noName,
      since(job.startTime),
      since(phaseStartTime),
      isMeasured ? cpuSeconds.toFixed(2) : '-',
    ];
    return `${texts.map((text) => text.padEnd(8)).join(' ')} ${isMeasured ? ioBlocks : '-'}`;
  }

  return {
    async PIDLIST([option = 'B'], caller) {
      const wanted: Record<string, (partition: Partition) => boolean> = {
        A: ({ busy }) => busy,
        B: ({ dynamic, busy }) => !dynamic || busy,
        D: ({ dynamic, busy }) => dynamic && busy,
        S: ({ dynamic }) => !dynamic,
      };
      const isWanted = wanted[option.charAt(0).toUpperCase()];
      if (!isWanted)
        throw wrongCall('Give S for static, D for dynamic, B for both, or A for active partitions.');
      const names = (await all(caller)).filter(isWanted).map(({ name }) => name);
      return [...new Set(names)].filter((name) => name.length === 2).join('');
    },
    JOBNAME: about(({ job }) => job?.name ?? noName),
    PHASE: about(({ phase }) => phase || noName),
    JOBACCT: about(accounting),
  };
}
