/** A security profile, as it is checked in a file and in a call. */
import { isIP } from 'node:net';
import { z } from 'zod';
import { listOf, oneLine, upperText, wordOf } from '../../text/schemas.ts';
import { userNamePattern } from './principal.ts';
import { functionNames, type Names, queueActions } from './scope.ts';

export const defaultProfileName = 'PROFILE';

const pattern = upperText.pipe(
  z.string().regex(/^([\w$#@.+-]{1,44}\*?|\*)$/, 'expected a name, or the start of names and *'),
);

const terminal = z.string().refine((text) => {
  const [address = '', bits = '0', ...rest] = text.split('/');
  const version = isIP(address);
  return version > 0 && rest.length === 0 && /^\d+$/.test(bits) && Number(bits) <= (version === 4 ? 32 : 128);
}, 'expected an address, or a range such as 10.1.0.0/16');

/** A plain list is what is allowed. An empty one would allow everything, which is seldom what was meant. */
function namesOf(item: z.ZodType<string>): z.ZodOptional<z.ZodType<Names>> {
  const rule = z
    .strictObject({ allow: listOf(item, 100), deny: listOf(item, 100) })
    .refine(
      ({ allow, deny }) => allow.length + deny.length > 0,
      'it names nothing: list what to allow or deny',
    );
  return z
    .preprocess(
      (value) => (Array.isArray(value) || typeof value === 'string' ? { allow: value } : value),
      rule,
    )
    .optional();
}

const name = upperText.pipe(z.string().regex(userNamePattern, 'expected 1 to 8 letters, digits or $#@'));

export const profileSchema = z
  .strictObject({
    name,
    description: oneLine(200).default(''),
    admin: z.boolean().default(false),
    interfaces: namesOf(wordOf(['API', 'CLI', 'WEB', 'TN3270'])),
    terminals: namesOf(terminal),
    signOnCommand: oneLine(200).default(''),
    redisplay: z
      .strictObject({
        seconds: z.int().min(1).max(99).default(4),
        secondsMin: z.int().min(1).max(99).default(2),
        idleMinutes: z.int().min(1).max(1440).default(5),
      })
      .refine(({ seconds, secondsMin }) => seconds >= secondsMin, 'seconds is below secondsMin: raise it')
      .prefault({}),
    password: z
      .strictObject({
        daysMax: z.int().min(0).max(3650).default(0),
        fixed: z.boolean().default(false),
        attemptsMax: z.int().min(1).max(1000).default(10),
        lockMinutes: z.int().min(1).max(525_600).default(5),
      })
      .prefault({}),
    filter: name.default(''),
    commands: namesOf(pattern),
    partitions: namesOf(pattern),
    queues: listOf(
      z.strictObject({
        queue: upperText
          .pipe(z.enum(['', 'RDR', 'LST', 'PUN', 'XMT'], 'expected RDR, LST, PUN or XMT'))
          .default(''),
        classes: upperText
          .pipe(z.string().regex(/^[A-Z0-9]{1,36}$/, 'expected classes, such as AB'))
          .default(''),
        job: pattern.default(''),
        actions: listOf(wordOf(queueActions), 3).refine(
          (list) => list.length > 0,
          'give DISPLAY, ALTER or EDIT',
        ),
      }),
      50,
    ),
    functions: namesOf(wordOf(functionNames)),
    libraries: namesOf(pattern),
    dataSets: namesOf(pattern),
  })
  .refine((profile) => !profile.admin || profile.name !== defaultProfileName, {
    path: ['admin'],
    message: 'every new user gets PROFILE, so it gives no administration: use a profile of another name',
  });

export type ProfileRecord = z.infer<typeof profileSchema>;

export const profilesFile = z.strictObject({ profiles: listOf(profileSchema, 500) });
