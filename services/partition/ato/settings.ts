// The hosts that a job's dialog may reach, and the secrets that it may type there.
import { isAbsolute } from 'node:path';
import { z } from 'zod';

const name = z.string().regex(/^[A-Z0-9$#@_-]{1,16}$/, 'expected 1 to 16 capital letters or digits');
const path = z.string().refine(isAbsolute, 'expected an absolute path');
const users = z.array(z.string().trim().min(1).toUpperCase());

const address = z.string().refine((text) => {
  const port = Number(/^(?:\w[\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(text)?.[1]);
  return port >= 1 && port <= 65_535;
}, 'expected host:port');

/** Each has all of Latin-1; from 1140 on, with the euro sign in place of the currency sign. */
const codePages = [
  37, 273, 277, 278, 280, 284, 285, 297, 500, 871, 1047, 1140, 1141, 1142, 1143, 1144, 1145, 1146, 1147, 1148,
  1149,
];

const host = z
  .strictObject({
    address,
    /** Those whose jobs may connect. `*` is everyone. */
    users,
    tls: z.boolean().default(true),
    /** The authority of the host's certificate, if the system does not know it. */
    caFile: path.optional(),
    /** The name in that certificate, if it is not the address's. */
    serverName: z
      .string()
      .regex(/^\w[\w.-]*$/, 'expected a host name')
      .optional(),
    /** The logical unit: the terminal's name to ask for. */
    lu: z
      .string()
      .regex(/^[\w$#]{1,8}$/, 'expected 1 to 8 letters or digits')
      .optional(),
    codePage: z.literal(codePages, `expected one of ${codePages.join(', ')}`).default(37),
    secrets: z.record(name, z.strictObject({ file: path, users })).default({}),
  })
  .refine(({ tls, caFile, serverName }) => tls || !(caFile || serverName), 'caFile and serverName need tls');

export const atoSettings = z.strictObject({ hosts: z.record(name, host).default({}) });

export type AtoHost = z.infer<typeof host>;
