import { z } from 'zod';

/** What `init` was told. It is kept in the site's directory for later runs. */
export const planRecord = z.object({
  overlay: z.enum(['dev', 'production'], 'expected dev or production').default('dev'),
  namespace: z.string().default('opsframe'),
  image: z
    .string()
    .regex(/^[\w][\w./:@-]*$/, 'expected a name such as example.com/opsframe:1.0')
    .optional(),
  redisUrl: z.string().optional(),
  natsUrl: z.string().optional(),
  names: z
    .array(z.string().regex(/^[\w*.:-]+$/, 'expected host names and addresses, with commas between'))
    .default([]),
});

export type Plan = z.infer<typeof planRecord>;
