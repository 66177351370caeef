/** `readers` and `startUp`, in the `devices:` part of the site file. */
import { z } from 'zod';
import { addressOf } from './device-types.ts';

const name = z
  .string()
  .toUpperCase()
  .regex(/^[A-Z$#@][A-Z0-9$#@]{0,7}$/, 'expected 1 to 8 letters or digits');

const readerSetting = z.strictObject({
  address: z
    .string()
    .transform((text) => addressOf(text) ?? '')
    .pipe(z.string().min(3, 'expected three hex digits in quotes, such as "00C"')),
  /** Who owns the jobs that it reads. */
  user: name,
  /** Default: `readers/<address>` of the devices volume. */
  folder: z.string().startsWith('/', 'expected an absolute path').optional(),
  /** Switches its socket on, on loopback. */
  port: z.int().min(1).max(65_535).optional(),
});
export type ReaderSetting = z.infer<typeof readerSetting>;

export const readerSettings = {
  readers: z
    .array(readerSetting)
    .max(16)
    .refine(
      (all) => new Set(all.map(({ address }) => address)).size === all.length,
      'an address is used twice',
    )
    .refine(
      (all) => new Set(all.map(({ folder, address }) => folder ?? address)).size === all.length,
      'a folder is used twice',
    )
    .default([]),
  startUp: z.strictObject({ procedure: name, user: name }).optional(),
};
