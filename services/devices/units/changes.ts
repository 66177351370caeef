/** What an operator does to devices. Each change returns what it did, in words. */

import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { classOfType } from '../../../lib/records/device-types.ts';
import { isExpired } from '../disks/vtoc.ts';
import { checkedAddress, checkedSerial, checkedType } from '../names.ts';
import type { Floor } from '../store/floor.ts';
import { diskAt, unitAt } from './addresses.ts';

const devicesMax = 256;

function requireOperator(floor: Floor): void {
  requireRight(floor.principal, 'OPERATOR', 'to change a device');
}

/** The serial, if its volume can go on a device of that type. */
async function mountable(floor: Floor, serial: string, type: string): Promise<string> {
  const mounted = floor.disks.find((disk) => disk.serial === serial);
  if (mounted)
    throw new Refusal(
      'ALREADY_EXISTS',
      `Volume ${serial} is on device ${mounted.address}. Choose another serial.`,
    );

  const stored = await floor.storedVolume(serial);
  if (!stored?.dataSets.length || stored.type === type) return serial;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `Volume ${serial} is a ${stored.type} with files on it. Give that type, or another serial.`,
  );
}

export async function addDevice(
  floor: Floor,
  given: { address: string; type: string; volume: string },
): Promise<string> {
  requireOperator(floor);
  const [address, type] = [checkedAddress(given.address), checkedType(given.type)];
  if (floor.units.some((unit) => unit.address === address))
    throw new Refusal(
      'ALREADY_EXISTS',
      `There is a device ${address}. Choose another address, or DEL it first.`,
    );
  if (floor.units.length >= devicesMax)
    throw new Refusal('RESOURCE_EXHAUSTED', `A site has at most ${devicesMax} devices. DEL one first.`);

  const isDisk = classOfType(type) === 'DISK';
  if (given.volume && !isDisk)
    throw new Refusal('INVALID_ARGUMENT', 'Only a disk is added with a volume. Leave it out.');

  const volume = isDisk ? await mountable(floor, checkedSerial(given.volume || `VOL${address}`), type) : '';
  const text = `device ${address} added, a ${type}${volume && ` with volume ${volume}`}`;
  floor.setUnit(address, { address, type, volume, down: false }, text);
  return text;
}

export function deleteDevice(floor: Floor, given: string): string {
  requireOperator(floor);
  const { address, volume } = unitAt(floor, given);
  const user = floor.leases.find(({ devices }) => devices.some((each) => each.address === address));
  if (user)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Device ${address} is assigned to ${user.description}. Delete it when that has ended.`,
    );
  const text = `device ${address} deleted${volume && `; volume ${volume} keeps its files`}`;
  floor.setUnit(address, null, text);
  return text;
}

export function setDeviceState(floor: Floor, given: string, down: boolean): string {
  requireOperator(floor);
  const unit = unitAt(floor, given);
  const text = `device ${unit.address} is ${down ? 'down' : 'up'}`;
  floor.setUnit(unit.address, { ...unit, down }, text);
  return text;
}

export async function initializeVolume(
  floor: Floor,
  given: { address: string; serial: string; purge: boolean },
): Promise<string> {
  requireOperator(floor);
  const disk = diskAt(floor, given.address);
  const live = disk.dataSets.find((dataSet) => !isExpired(dataSet, floor.now));
  if (live && !given.purge) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Volume ${disk.serial} has unexpired files, such as ${live.fileId}. Add PURGE to delete them all.`,
    );
  }

  const volume = checkedSerial(given.serial || disk.serial);
  if (
    volume !== disk.serial &&
    (await floor.storedVolume(await mountable(floor, volume, disk.type)))?.dataSets.length
  )
    throw new Refusal(
      'ALREADY_EXISTS',
      `There is a volume ${volume} with files on it. Choose another serial.`,
    );

  for (const { fileId } of disk.dataSets) floor.scratch(disk, fileId);
  const text = `device ${disk.address} has the empty volume ${volume}`;
  floor.setUnit(disk.address, { ...unitAt(floor, disk.address), volume }, text);
  return text;
}
