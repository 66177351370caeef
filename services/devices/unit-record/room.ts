import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { classOfType, type DeviceClass } from '../../../lib/records/device-types.ts';
import type { Recorder } from '../errors/recorder.ts';
import type { Floor } from '../store/floor.ts';
import type { Unit } from '../store/records.ts';
import { unitAt } from '../units/addresses.ts';

/** What the unit-record devices (readers, punches and printers) work with. */
export interface Room {
  /** The service's directory. */
  readonly volume: string;
  readonly store: Store;
  readonly recorder: Recorder;
  floor(): Promise<Floor>;
}

export async function unitOfClass(room: Room, address: string, wanted: DeviceClass): Promise<Unit> {
  const unit = unitAt(await room.floor(), address);
  if (classOfType(unit.type) === wanted) return unit;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `Device ${unit.address} is a ${unit.type}, not a ${wanted.toLowerCase()}. VOLUME lists the devices.`,
  );
}

export async function requireReady(room: Room, address: string, wanted: DeviceClass): Promise<void> {
  if ((await unitOfClass(room, address, wanted)).down)
    throw new Refusal('FAILED_PRECONDITION', `Device ${address} is down. Enter DVCUP ${address}.`);
}
