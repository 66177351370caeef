// The options of a request as fields, each with the least fluency level that shows it.
import { scheduleOptions } from '../../../../lib/calendar/index.ts';
import { DisplayLevel } from '../../../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { readRequestOptions, runOptions } from '../../../../lib/request/options.ts';
import type { FormField, Values } from '../dialogs/form.ts';

const { NOVICE, FLUENT, EXPERT } = DisplayLevel;
/** The one field for the options LOG, NOLOG and EXCEPT. */
const logMode = 'LOGMODE';

const table: [level: DisplayLevel, name: string, label: string, length: number, help: string][] = [
  [NOVICE, 'AT', 'Start at', 8, 'hh:mm:ss. Empty is now.'],
  [NOVICE, 'FROM', 'From', 16, 'mm/dd/yy: the day of the first run.'],
  [NOVICE, 'AGAIN', 'Repeat', 14, 'H, D, B (business day), W, M or Q.'],
  [NOVICE, 'UNTIL', 'Until', 16, 'mm/dd/yy: the day of the last run.'],
  [FLUENT, 'ON', 'On days', 34, 'Such as MON-FRI.'],
  [FLUENT, 'FROMTIME', 'Each day from', 8, 'hh:mm:ss.'],
  [FLUENT, 'TOTIME', '  to', 8, 'An earlier time is on the next day.'],
  [FLUENT, 'EVERY', '  every', 8, 'hh:mm:ss between runs in a day.'],
  [FLUENT, 'FOR', 'Number of runs', 6, 'It ends after so many.'],
  [FLUENT, 'INSIDE', 'Inside', 8, "One of the site's shifts or ranges."],
  [FLUENT, 'OUTSIDE', 'Outside', 8, "One of the site's shifts or ranges."],
  [FLUENT, 'WITHIN', 'Start within', 9, 'hh:mm:ss or *: how late a run may start.'],
  [EXPERT, 'DURING', 'During', 9, 'Weeks, M, a month, Q, or 1Q to 4Q.'],
  [EXPERT, 'CRON', 'Cron', 54, 'Five fields in quotes, in place of the times above.'],
  [EXPERT, 'ZONE', 'Zone', 32, 'Such as Europe/Berlin.'],
  [EXPERT, 'CALENDAR', 'Calendar', 16, 'Whose business days count.'],
  [EXPERT, 'ROLL', 'Roll', 4, 'NEXT or PREV: moves a run off a closed day.'],
  [EXPERT, 'CLASS', 'Class', 8, 'The scheduler class that limits it.'],
  [EXPERT, 'RELEASE', 'Released by', 8, 'A user who may release it.'],
  [EXPERT, 'AFTER', 'After', 54, 'Requests that must have run first, with commas between.'],
  [EXPERT, 'MAXRC', '  highest code', 4, 'Of those, that counts as success.'],
  [EXPERT, 'RETRY', 'Retries', 3, 'After a failure.'],
  [EXPERT, 'CATCHUP', 'Catch up', 4, 'NONE, LAST or ALL, after an outage.'],
  [EXPERT, 'DEADLINE', 'Deadline', 12, 'hh:mm:ss after the slot, or AT hh:mm:ss.'],
  [EXPERT, 'TIMEOUT', 'Elapsed time limit', 9, 'hh:mm:ss.'],
  [EXPERT, 'CPU', 'CPU limit', 8, 'Seconds.'],
  [EXPERT, 'STORAGE', 'Storage limit', 8, 'Such as 512M.'],
  [EXPERT, 'SIO', 'Disk limit', 10, 'Blocks read and written.'],
  [EXPERT, 'UIO', 'Print limit', 10, 'Lines.'],
  [EXPERT, 'SYSNAME', 'System', 8, 'The only one that may run it.'],
  [EXPERT, logMode, 'Log', 6, 'LOG, NOLOG or EXCEPT.'],
  [EXPERT, 'SPOOL', '  to', 8, 'The user who gets the log.'],
  [EXPERT, 'MONITOR', 'Monitor', 3, 'YES: a message at the end of every run.'],
  [EXPERT, 'LOGOFF', 'Log off', 3, 'YES or NO. YES implies Monitor.'],
  [EXPERT, 'CONSOLE', 'Console file', 3, 'YES or NO.'],
  [EXPERT, 'CONSTO', '  to', 8, 'The user who gets it.'],
  [EXPERT, 'DUMP', 'Dump', 2, 'CP, VM or N.'],
  [EXPERT, 'DUMPTO', '  to', 8, 'The user who gets it.'],
];

const moreHelp: Record<string, string> = {
  FROM: 'Also yyyy-mm-dd, the name of a day, or a form such as L B M for the last business day of the month.',
  AGAIN:
    'Hourly, daily, each business day, weekly, monthly or quarterly. Also YEARLY, BI WEEKLY, 3 DAYS or 2 BDAYS. Empty runs once.',
};

export function optionFields(level: DisplayLevel): FormField[] {
  return table
    .filter(([least]) => least <= level)
    .map(([, name, label, length, hint]) => ({
      name,
      label,
      length,
      help: moreHelp[name] ? `${hint}\n\n${moreHelp[name]}` : hint,
      ...(moreHelp[name] && { hint }),
    }));
}

/** Has every option, shown or not. */
export function valuesOf(text: string): Values {
  const { schedule, options } = readRequestOptions(text);
  const written = [
    ...scheduleOptions.map((each) => each.format(schedule)),
    ...runOptions.map((each) => each.format(options)),
  ];
  const values: Values = Object.fromEntries(table.map(([, name]) => [name, '']));
  for (const [name = '', ...operands] of written.flatMap((each) => (each ? [each.split(' ')] : [])))
    values[operands.length > 0 ? name : logMode] = operands.length > 0 ? operands.join(' ') : name;
  return values;
}

/** Of the options that a level above `beyond` shows. */
export function optionsOf(values: Values, beyond = DisplayLevel.UNSPECIFIED): string {
  return table
    .filter(([least, name]) => least > beyond && values[name]?.trim())
    .map(([, name]) => `${name === logMode ? '' : name} ${values[name]?.trim()}`.trim())
    .join(' ');
}
