// The part `flows` of site.yaml.
import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { userNamePattern } from '../platform/auth/principal.ts';
import { upperCase } from '../platform/config/site.ts';

const absolutePath = z.string().refine(isAbsolute, 'expected an absolute path');

const mail = z
  .strictObject({
    host: z.string().min(1),
    /** Default: 587, 465 or 25, by `tls`. */
    port: z.int().min(1).max(65_535).optional(),
    tls: z.enum(['starttls', 'implicit', 'none']).default('starttls'),
    /** For a server whose certificate no public authority has signed. */
    caFile: absolutePath.optional(),
    user: z.string().min(1).optional(),
    passwordFile: absolutePath.optional(),
    from: z.string().regex(/^[\w.+=-]+@[\w.-]+$/, 'expected an address such as opsframe@example.com'),
    /** The addresses that flows may notify. Default: those in the domain of `from`. */
    allow: z
      .array(z.string().regex(/^(\*|(\*|[\w.+=-]+)@[\w.-]+)$/, 'expected an address, *@domain or *'))
      .optional(),
  })
  .refine(
    ({ user, passwordFile }) => (user === undefined) === (passwordFile === undefined),
    'give both user and passwordFile, or neither',
  )
  .refine(
    ({ user, tls }) => user === undefined || tls !== 'none',
    'a login needs TLS: set tls to starttls or implicit',
  );
export type MailSettings = z.infer<typeof mail>;

export const flowSettings = z.strictObject({
  mail: mail.optional(),
  /** How many ended runs of each flow are kept. */
  runsKept: z.int().min(1).max(100_000).default(500),
  /** For each of the site's `subscribers` that may send events by NATS: the users whose flows they may reach. */
  natsSignals: z
    .record(z.string(), z.array(upperCase.pipe(z.string().regex(userNamePattern, "expected a user's name"))))
    .default({}),
});
