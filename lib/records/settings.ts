/** The `devices:` part of the site file. */
import { z } from 'zod';
import { addressOf, classOfType, deviceTypes, isVolumeSerial } from './device-types.ts';
import { readerSettings } from './reader-settings.ts';

const word = z.union([z.string(), z.number()]).transform((value) => String(value).trim().toUpperCase());

const deviceSetting = z.strictObject({
  // YAML reads 010 as a number, and 1E2 as a hundred, which is why an address is best quoted.
  address: word
    .transform((text) => addressOf(text.padStart(3, '0')) ?? '')
    .pipe(z.string().min(3, 'expected three hex digits in quotes, such as "00E"')),
  type: word.refine(
    (type) => classOfType(type) !== undefined,
    `expected one of ${Object.values(deviceTypes).flat().join(', ')}`,
  ),
  /** For a disk: its volume's serial, until the disk is initialized with another. */
  volume: word.refine(isVolumeSerial, 'expected 1 to 6 letters or digits').optional(),
});
export type DeviceSetting = z.infer<typeof deviceSetting>;

const defaultUnits: DeviceSetting[] = [
  { address: '00C', type: '2540R' },
  { address: '00D', type: '2540P' },
  { address: '00E', type: '1403' },
  { address: '130', type: '2314', volume: 'WORK14' },
  { address: '140', type: '3390', volume: 'DOSRES' },
  { address: '141', type: '3390-54', volume: 'SYSWK1' },
  { address: '142', type: '3390-54', volume: 'SYSWK2' },
  { address: '280', type: '3420' },
  { address: '281', type: '3420' },
];

function isUnique(values: readonly (string | undefined)[]): boolean {
  const given = values.filter((value) => value !== undefined);
  return new Set(given).size === given.length;
}

export const deviceSettings = z.strictObject({
  ...readerSettings,
  units: z
    .array(deviceSetting)
    .max(256)
    .refine((units) => isUnique(units.map(({ address }) => address)), 'an address is used twice')
    .refine((units) => isUnique(units.map(({ volume }) => volume)), 'a volume is used twice')
    .default(defaultUnits),
  /** Where a file goes that names no volume, in order. Then any other disk. */
  workVolumes: z.array(word).default(['SYSWK1', 'SYSWK2']),
});
export type DeviceSettings = z.infer<typeof deviceSettings>;
