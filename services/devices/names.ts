import { Refusal } from '../../lib/platform/refusal.ts';
import { addressOf, classOfType, deviceTypes, isVolumeSerial } from '../../lib/records/device-types.ts';

function wrong(what: string, given: string, remedy: string): Refusal {
  return new Refusal('INVALID_ARGUMENT', `"${given.slice(0, 50)}" is not ${what}: ${remedy}.`);
}

export function checkedFileId(given: string): string {
  const fileId = given.trimEnd().toUpperCase();
  if (/^[^\p{C}*]{1,44}$/u.test(fileId)) return fileId;
  throw wrong('a file id', given, 'use 1 to 44 printable characters, and no *');
}

export function checkedSerial(given: string): string {
  if (isVolumeSerial(given.toUpperCase())) return given.toUpperCase();
  throw wrong('a volume serial', given, 'use 1 to 6 letters or digits');
}

export function checkedAddress(given: string): string {
  const address = addressOf(given);
  if (address === undefined) throw wrong('a device address', given, 'use three hex digits, such as 141');
  return address;
}

export function checkedType(given: string): string {
  if (classOfType(given.toUpperCase())) return given.toUpperCase();
  throw wrong(
    'a type of device that Opsframe has',
    given,
    `use one of ${Object.values(deviceTypes).flat().join(', ')}`,
  );
}

export function checkedExpiry(given: Date | undefined): number | undefined {
  if (!Number.isNaN(given?.getTime())) return given?.getTime();
  throw new Refusal('INVALID_ARGUMENT', 'The expiry is not a time. Give one before the year 10000.');
}

/** The name of a cluster's component, which may have none. */
export function checkedComponent(given: string | undefined): string | undefined {
  return given && checkedFileId(given);
}
