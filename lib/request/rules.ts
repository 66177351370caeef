/** What a request's options may be, alone and together, whatever the site. */

import {
  ambiguityOf,
  type Calendars,
  calendarUse,
  forbid,
  type Plan,
  planSchedule,
  type Schedule,
  spreadCron,
} from '../calendar/index.ts';
import { checkedName, commandLengthMax, type Definition, type RunOptions, type Work } from './definition.ts';
import { checkJobOptions, jobOptionFields } from './job-options.ts';

const durationSecondsMax = 1000 * 3600 - 1;
const predecessorsMax = 32;
/** A classed request has days, not times. Its slots stand at each day's end, and open at its start. */
const classSlotSeconds = 86_399;

const ranges = {
  cpu: [0, durationSecondsMax],
  sio: [0, 1e12],
  uio: [0, 1e12],
  storage: [1024, 2 ** 44],
  maxrc: [0, 4095],
  retry: [0, 99],
  timeout: [1, durationSecondsMax],
} as const;

function checkValues(options: RunOptions): void {
  for (const field of ['cpu', 'sio', 'uio', 'storage', 'maxrc', 'retry', 'timeout'] as const) {
    const [least, most] = ranges[field];
    const value = options[field] ?? least;
    forbid(
      value < least || value > most,
      `${field.toUpperCase()} ${value} is out of range: give ${least} to ${most}`,
    );
  }
  for (const field of ['release', 'spool', 'consto', 'dumpto', 'sysname'] as const) {
    const value = options[field];
    if (value !== undefined) checkedName(value, `a name for ${field.toUpperCase()}`);
  }
  checkJobOptions(options);
  for (const name of options.after ?? []) checkedName(name, 'a request name for AFTER');

  const { within = 0, deadline, after = [] } = options;
  forbid(
    within !== '*' && !(within >= 0 && within <= durationSecondsMax),
    'WITHIN is out of range: give under 1000 hours, or *',
  );
  forbid(
    deadline && deadline.seconds > (deadline.clock ? 86_399 : durationSecondsMax),
    'DEADLINE is out of range',
  );
  forbid(after.length > predecessorsMax, `AFTER names too many requests: give at most ${predecessorsMax}`);
}

function checkCombinations(schedule: Schedule, options: RunOptions): void {
  const notWithClass = {
    'AGAIN HOURLY': schedule.again?.unit === 'HOURLY' || undefined,
    AT: schedule.at,
    EVERY: schedule.every,
    FROMTIME: schedule.fromTime,
    TOTIME: schedule.toTime,
    INSIDE: schedule.inside,
    OUTSIDE: schedule.outside,
    CRON: schedule.cron,
    RELEASE: options.release,
    WITHIN: options.within,
  };
  for (const [name, value] of Object.entries(notWithClass)) {
    forbid(
      options.class && value !== undefined,
      `${name} cannot go with CLASS, since an operator decides when a class runs: leave one out`,
    );
  }
  forbid(options.dumpto && options.dump === 'N', 'DUMPTO cannot go with DUMP N: leave one out');
  forbid(
    options.maxrc !== undefined && !options.after,
    'MAXRC is about the requests named by AFTER: add AFTER, or leave it out',
  );
  forbid(options.release && options.after, 'AFTER cannot go with RELEASE: leave one out');
}

function checkWork({ work, options }: Definition): void {
  const text = work.kind === 'command' ? work.line : work.kind === 'exec' ? work.parameters.join(' ') : '';
  forbid(work.kind === 'command' && text.trim() === '', 'the command is empty: give one to run');
  forbid(
    text.length > commandLengthMax,
    `the command is over ${commandLengthMax} characters: put it in a deck`,
  );
  forbid(text.includes('\0'), 'the command holds a NUL character: remove it');

  const notFor: Partial<Record<Work['kind'], [string, (keyof RunOptions)[]]>> = {
    kept: [
      'a kept job, which runs as it was submitted',
      ['cpu', 'sio', 'uio', 'storage', 'timeout', 'sysname', ...jobOptionFields],
    ],
    exec: [
      'EXEC',
      [
        'class',
        'release',
        'cpu',
        'sio',
        'uio',
        'storage',
        'monitor',
        'logoff',
        'console',
        'consto',
        'dump',
        'dumpto',
        // The site's exec runs with rights that the user lacks, so the user must not steer its programs.
        'env',
        'secret',
        'secretfile',
        'workdir',
      ],
    ],
  };
  const [what, fields = []] = notFor[work.kind] ?? [];
  for (const field of fields) {
    forbid(options[field] !== undefined, `${field.toUpperCase()} is not an option for ${what}: leave it out`);
  }
}

export function checkOptions(schedule: Schedule, options: RunOptions): void {
  checkValues(options);
  checkCombinations(schedule, options);
}

export function checkDefinition(definition: Definition): void {
  checkOptions(definition.schedule, definition.options);
  checkWork(definition);
  forbid(definition.options.after?.includes(definition.name), `${definition.name} cannot run AFTER itself`);
}

/** Whether it runs only when it is released or its predecessors end. */
export function isDependent(schedule: Schedule, options: RunOptions): boolean {
  const { zone: _zone, ...times } = schedule;
  const timeless = Object.values(times).every((value) => value === undefined);
  return options.release !== undefined || (options.after !== undefined && timeless);
}

/** Undefined for a dependent request. `seed` decides the times of a cron line with `H` or `~`. */
export function planRequest(
  schedule: Schedule,
  options: RunOptions,
  now: number,
  calendars: Calendars,
  seed = '',
): Plan | undefined {
  if (!isDependent(schedule, options)) {
    const { calendar, cron } = schedule;
    const spread = cron === undefined ? schedule : { ...schedule, cron: spreadCron(cron, seed) };
    const plan = planSchedule(options.class ? { ...spread, at: classSlotSeconds } : spread, now, calendars);
    const ambiguity = calendar && ambiguityOf(calendars.settings, calendar);
    forbid(ambiguity, ambiguity ?? '');
    forbid(
      calendarUse(schedule) === 'nothing',
      `CALENDAR ${calendar} does not say what becomes of a run on a holiday: add ROLL NEXT or ROLL PREV, or leave CALENDAR out to run on holidays too`,
    );
    return plan;
  }
  // Its zone still dates its messages, so a wrong one must be refused.
  planSchedule({ zone: schedule.zone }, now, calendars);
  return undefined;
}
