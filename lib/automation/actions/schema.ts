/** An action: what to look for on the console, and what to do about it. */
import { z } from 'zod';
import { messageOf } from '../../platform/refusal.ts';
import { anyText, listOf, oneLine, upperText } from '../../text/schemas.ts';
import { durationMs } from '../durations.ts';
import { finderOf, type Pattern } from './patterns.ts';
import { factNames, namesIn } from './templates.ts';

export const dayNames = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'] as const;
/** The conditions on where a message comes from. */
export const placeFields = ['partition', 'job', 'phase', 'system', 'user', 'origin'] as const;
const durationMsMax = 31 * 86_400_000;

export const flag = z.boolean().default(false);

export const shortName = upperText.pipe(
  z.string().regex(/^[A-Z0-9$#@]{1,8}$/, 'expected 1 to 8 letters, digits or $#@'),
);

const duration = z
  .string('expected a duration, such as 90s, 5m or 01:30:00')
  .refine(
    (text) => durationMs(text) <= durationMsMax,
    'expected a duration of up to 31 days, such as 90s, 5m or 01:30:00',
  )
  .transform((text) => (durationMs(text) === 0 ? '' : text))
  .default('');

const place = upperText
  .pipe(
    z
      .string()
      .regex(/^[\^¬]?([\w$#@.:+-]{1,64}\*?|\*)$/, 'expected a name or NAME*, with ^ in front for any other'),
  )
  .default('');

const pattern: z.ZodType<Pattern> = z.preprocess(
  (value) => (typeof value === 'object' ? value : { text: value }),
  z
    .strictObject({
      text: oneLine(200).default(''),
      regex: oneLine(500).default(''),
      scan: listOf(z.int().min(1).max(4096), 2),
      not: flag,
    })
    .superRefine((given, context) => {
      if (!given.text === !given.regex)
        return context.addIssue('give the text to look for, or else { regex: ... }');
      if (given.regex && given.scan.length > 0)
        return context.addIssue('scan is for text: anchor a regex with ^');
      try {
        finderOf(given, false);
      } catch (error) {
        context.addIssue({
          code: 'custom',
          path: ['regex'],
          message: `${messageOf(error)}; the syntax is RE2's`,
        });
      }
    }),
);

/** Seven signs as on the panel, MTWRFSS with `_` for a day left out; or a list of names. */
const days = z.preprocess(
  (value) =>
    typeof value === 'string' && /^[M_][T_][W_][R_][F_][S_][S_]$/i.test(value) && value !== '_______'
      ? dayNames.filter((_, index) => value[index] !== '_')
      : value,
  listOf(upperText.pipe(z.enum(dayNames, 'expected days such as [MON, FRI], or MTWRF__')), 7),
);

const fields = z.strictObject({
  name: upperText.pipe(z.string().regex(/^[\w$#@=.-]{1,32}$/, 'expected 1 to 32 letters, digits or $#@=.-_')),
  description: oneLine(200).default(''),
  disabled: flag,

  message: pattern,
  message2: pattern.optional(),
  disableGenerics: flag,
  partition: place,
  job: place,
  phase: place,
  system: place,
  user: place,
  origin: place,
  time: anyText
    .pipe(
      z.string().regex(/^([01]\d|2[0-3]):[0-5]\d-(([01]\d|2[0-3]):[0-5]\d|24:00)$/, 'expected hh:mm-hh:mm'),
    )
    .default(''),
  days: days.default([]),

  occurrences: z.int().min(0).max(1000).default(0),
  within: duration,
  frequency: duration,
  key: oneLine(200).default(''),
  expect: pattern.optional(),
  perMinuteMax: z.int().min(0).max(1_000_000).default(0),

  highlight: flag,
  hold: flag,
  unhold: flag,
  suppress: flag,
  delete: flag,
  route: listOf(
    z
      .int()
      .min(1)
      .max(128)
      .refine((code) => code !== 9, '9 is for the security audit: use another'),
    8,
  ),
  mask: z
    .preprocess(
      (value) => (value === true ? {} : value),
      z.strictObject({
        character: oneLine(1).default(''),
        length: z.int().min(0).max(4096).default(0),
        offset: z.int().min(0).max(4096).optional(),
      }),
    )
    .optional(),
  maskReply: flag,

  imod: shortName.default(''),
  oldStyleArgs: flag,
  reply: oneLine(1000).optional(),
  command: oneLine(1000).default(''),
  delay: duration,
  notify: z
    .strictObject({
      user: shortName.default(''),
      node: upperText.default(''),
      webhook: oneLine(32).default(''),
      text: oneLine(1000).default(''),
    })
    .refine(({ user, node, webhook }) => user || node || webhook, 'give a user, a node or a webhook')
    .optional(),

  simulate: flag,
  stopAfterMatch: flag,
});

export type Action = z.infer<typeof fields>;

/** Whether it does anything beyond changing how the message is shown. */
export function hasEffects(action: Action): boolean {
  return Boolean(action.imod || action.command || action.notify) || action.reply !== undefined;
}

function groupsOf(...patterns: (Pattern | undefined)[]): string[] {
  return patterns.flatMap((each) => (each?.regex && !each.not ? finderOf(each, false).groupNames : []));
}

/** Fields that would have no effect, or contradict each other. */
function conflictsOf(action: Action): [field: string, isWrong: unknown, message: string][] {
  const { expect, within, occurrences, frequency, hold } = action;
  const counts = occurrences > 1;
  const governs = 'governs reply, command, imod and notify: add one of them';
  return [
    ['occurrences', counts && !hasEffects(action), `it ${governs}`],
    ['frequency', frequency && !hasEffects(action), `it ${governs}`],
    ['expect', expect && !hasEffects(action), `it ${governs}`],
    ['expect', expect && !within, 'add within, the time in which the message must come'],
    ['expect', expect?.not, 'the action waits for a message that fits: leave out not'],
    [
      'expect',
      expect && (counts || frequency),
      'it does not go with occurrences or frequency: use two actions',
    ],
    [
      'within',
      within && !expect && !counts,
      'it is the time for expect, or for occurrences above 1: add one of them',
    ],
    [
      'key',
      action.key && !expect && !counts && !frequency,
      'it is for occurrences, frequency or expect: add one',
    ],
    ['delay', action.delay && !action.command, 'it delays the command: add one'],
    ['oldStyleArgs', action.oldStyleArgs && !action.imod, 'it is for an IMOD: add one'],
    [
      'hold',
      hold && (action.unhold || action.suppress || action.delete),
      'a held line stays in view: leave out unhold, suppress and delete',
    ],
    ['mask', action.mask && action.message.not, 'it hides what the message pattern finds: leave out not'],
    [
      'command',
      /^\s*\S*\$\{/.test(action.command),
      "write the command's verb out; to answer a prompt, use reply",
    ],
  ];
}

export const actionSchema = fields.superRefine(
  (action, context) => {
    const fault = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    for (const [field, isWrong, message] of conflictsOf(action)) if (isWrong) fault(field, message);

    const known = [...factNames, ...groupsOf(action.message, action.message2)];
    const { key, reply = '', command, notify } = action;
    for (const [field, template] of Object.entries({ key, reply, command, notify: notify?.text ?? '' })) {
      const unknown = namesIn(template).find((name) => !known.includes(name));
      if (unknown !== undefined)
        fault(field, `\${${unknown}} is no group of its regex, and none of ${factNames.join(', ')}`);
    }
    const unshared =
      action.expect &&
      namesIn(key).find((name) => ![...factNames, ...groupsOf(action.expect)].includes(name));
    if (unshared) fault('expect', `the key has \${${unshared}}, so give this regex a group of that name too`);
  },
  { when: ({ issues }) => issues.length === 0 },
);
