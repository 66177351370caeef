import { Refusal } from '../../../lib/platform/refusal.ts';
import { checkedAddress } from '../names.ts';
import type { Disk, Floor } from '../store/floor.ts';
import type { Unit } from '../store/records.ts';

export function unitAt(floor: Floor, given: string): Unit {
  const address = checkedAddress(given);
  const unit = floor.units.find((each) => each.address === address);
  if (!unit)
    throw new Refusal('NOT_FOUND', `There is no device ${address}. VOLUME lists them, and ADD adds one.`);
  return unit;
}

export function diskAt(floor: Floor, given: string): Disk {
  const { address, type } = unitAt(floor, given);
  const disk = floor.disks.find((each) => each.address === address);
  if (!disk)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Device ${address} is a ${type}, not a disk. VOLUME lists the disks.`,
    );
  return disk;
}
