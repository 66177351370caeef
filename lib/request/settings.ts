/** The `scheduler:` part of the site file. */
import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { calendarSettings } from '../calendar/settings.ts';
import { messageOf } from '../platform/refusal.ts';
import { limitNames, type RunOptions } from './definition.ts';
import { readRequestOptions } from './options.ts';
import { checkOptions } from './rules.ts';

function optionText(allowed: readonly (keyof RunOptions)[]): z.ZodType<RunOptions, string> {
  return z.string().transform((text, context) => {
    try {
      const { schedule, options, clear, ...owner } = readRequestOptions(text);
      checkOptions({}, options);
      const others = Object.keys({ ...schedule, ...options, ...owner }).filter(
        (key) => !allowed.some((field) => field === key),
      );
      if (others.length + clear.length === 0) return options;
      context.addIssue(`only these options are allowed here: ${allowed.join(', ').toUpperCase()}`);
    } catch (error) {
      context.addIssue(messageOf(error));
    }
    return z.NEVER;
  });
}

function byName<T>(pattern: RegExp, expected: string, value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return z
    .record(z.string().regex(pattern, expected), value)
    .transform((entries) =>
      Object.fromEntries(Object.entries(entries).map(([name, each]) => [name.toUpperCase(), each])),
    );
}

const requestClass = z.strictObject({
  /** How many of its requests run at once. */
  limit: z.int().min(1).max(1000).default(1),
  /** Until an operator says otherwise. */
  started: z.boolean().default(false),
  /** Both the defaults and the ceilings of its requests. */
  limits: optionText(limitNames).default({}),
});

const siteExec = z
  .strictObject({
    /** The program and its first arguments. The request's parameters follow as further arguments. */
    command: z.array(z.coerce.string()).min(1).optional(),
    /** Or a REXX exec in the libraries, which gets the parameters as its argument. */
    rexx: z
      .string()
      .toUpperCase()
      .regex(
        /^([\w$#@-]{1,16}\.){0,2}[\w$#@-]{1,16}$/,
        'expected MEMBER, LIBRARY.MEMBER or LIBRARY.SUBLIB.MEMBER',
      )
      .optional(),
    /** Without it, every user who has the EXEC right. */
    users: z.array(z.string().toUpperCase()).optional(),
  })
  .refine(({ command, rexx }) => !command !== !rexx, 'expected either command or rexx');

export const schedulerSettings = calendarSettings.extend({
  defaults: optionText([
    'within',
    ...limitNames,
    'log',
    'monitor',
    'logoff',
    'console',
    'dump',
    'catchup',
    'retry',
  ]).default({}),
  purgeDays: z.number().min(0).max(3650).default(3),
  retrySeconds: z.int().min(0).max(86_400).default(5),
  classes: byName(/^[A-Z0-9]$/i, 'expected one letter or digit', requestClass).default({}),
  execs: byName(
    /^(?!VMDMSG$|VMDDOS$)[A-Z0-9$#@_-]{1,8}$/i,
    'expected a new name of up to 8 characters',
    siteExec,
  ).default({}),
  /** Where VMDDOS finds a deck by name. */
  deckDirectory: z.string().refine(isAbsolute, 'expected an absolute path').optional(),
});

export type SchedulerSettings = z.infer<typeof schedulerSettings>;
