/** The scheduler's displays. */
import { formatInstant, formatSchedule, formatTime } from '../../../lib/calendar/index.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { formatRequestOptions, formatSize } from '../../../lib/request/options.ts';
import { formatWork } from '../../../lib/request/work.ts';
import { table } from '../../../lib/text/table.ts';
import type { Config } from '../configuration.ts';
import { messages, resultText } from '../messages.ts';
import type { FutureRun } from '../requests/queries.ts';
import type { RunRecord, Status } from '../requests/records.ts';
import { withinSecondsDefault } from '../requests/timetable.ts';
import type { View } from '../requests/views.ts';
import type { Answer } from './command.ts';

const none = 'N/A';

function statusText(status: Status): string {
  return status.replace(/^CANCELED_/, 'CANCELED- ').replaceAll('_', ' ');
}

/** A `*` marks a run that a RELEASE started. */
function lastText({ record, zone }: View): string {
  const run = record.run?.startedAt ? record.run : record.lastRun;
  return run?.startedAt === undefined
    ? none
    : `${formatInstant(run.startedAt, zone)}${run.releasedBy ? '*' : ''}`;
}

function nextText({ record, zone, nextTimes: [next], options }: View): string {
  if (next !== undefined) return formatInstant(next, zone);
  if (record.held && !record.cancelled) return 'ON HOLD';
  if (record.plan || record.cancelled) return 'NOT RESCHEDULED';
  return options.after ? `AFTER ${options.after.join()}` : 'WHEN RELEASED';
}

/** What a request now means, and its next three runs. */
export function confirmation(view: View, what: string): Answer {
  const { record, meaning, nextTimes, zone } = view;
  const runs = nextTimes.map(
    (time, index) => `${index === 0 ? 'NEXT RUN:' : 'THEN:    '} ${formatInstant(time, zone)}`,
  );
  const closing =
    record.plan && runs.length === 0 ? [record.held ? 'IT IS ON HOLD' : 'IT HAS NO RUN LEFT'] : runs;
  return {
    lines: [messages.done(`REQUEST ${record.definition.name} ${what}`), meaning, ...closing],
    views: [view],
  };
}

export function shortLines(views: readonly View[]): string[] {
  const systems = views.some(({ options }) => options.sysname);
  const rows = views.map((view) => {
    const { definition, status, owner } = view.record;
    return [
      definition.name,
      statusText(status),
      lastText(view),
      nextText(view),
      owner,
      systems ? (view.options.sysname ?? '*') : '',
    ];
  });
  return table([
    ['REQUEST', 'EXECUTION STATUS', 'LAST DATE/TIME', 'NEXT DATE/TIME', 'USERID', systems ? 'SYSNAME' : ''],
    ...rows,
  ]);
}

function fields(values: Record<string, string | number | boolean | undefined>): string {
  const shown = (value: string | number | boolean | undefined): string =>
    typeof value === 'boolean' ? (value ? 'YES' : 'NO') : String(value === '' ? none : (value ?? none));
  return Object.entries(values)
    .map(([label, value]) => `${label}: ${shown(value)}`)
    .join('  ');
}

function timeText(seconds: number | '*' | undefined): string | undefined {
  return typeof seconds === 'number' ? formatTime(seconds) : seconds;
}

function usageLines(usage: RunRecord['usage']): string[] {
  if (!usage) return [];
  const { cpuUs, sioCount, uioCount, storageBytes, elapsedMs } = usage;
  // An exec or a utility has no process of its own to measure.
  const measured = {
    CPU: (cpuUs / 1e6).toFixed(3),
    SIO: sioCount,
    UIO: uioCount,
    STORAGE: `${storageBytes / 1024}K`,
  };
  return [
    `RESOURCE USAGE:   ${fields(storageBytes > 0 ? measured : { UIO: uioCount })}`,
    fields({ 'ELAPSED RUN TIME': formatTime(Math.round(elapsedMs / 1000)) }),
  ];
}

export function longLines(view: View): string[] {
  const { record, options, zone } = view;
  const { owner, plan, lastRun, purgeAt, definition } = record;
  const { name, schedule, work } = definition;
  const { on, again, during, cron, inside, outside, calendar, roll } = schedule;
  const instant = (time: number | undefined): string | undefined =>
    time === undefined ? undefined : formatInstant(time, zone);

  return [
    fields({
      USERID: owner,
      REQUEST: name,
      SYSNAME: options.sysname ?? '*',
      AT: timeText(schedule.fromTime ?? schedule.at),
      ZONE: zone,
    }),
    fields({
      WITHIN: timeText(options.within ?? (options.class || options.after ? undefined : withinSecondsDefault)),
      EVERY: timeText(schedule.every),
      FOR: schedule.runs && `${schedule.runs} (${record.runsLeft} LEFT)`,
    }),
    fields({ TO: timeText(schedule.toTime), FROM: plan?.from, UNTIL: plan?.until }),
    fields({
      'ON DAYS': formatSchedule({ on }).replace(/\bON /gi, ''),
      'SHIFT/RANGE': formatSchedule({ inside, outside }),
    }),
    fields({ 'REPEAT INTERVAL': formatSchedule({ again, during, cron }), CALENDAR: calendar, ROLL: roll }),
    fields({
      'RELEASE BY': options.release,
      'SPOOL TO': options.spool ?? owner,
      LOG: options.log ?? 'EXCEPT',
      CLASS: options.class,
    }),
    fields({
      'REQUEST MONITOR': options.monitor ?? false,
      'SPOOL CONSOLE': options.console ?? options.consto !== undefined,
      'DUMP TYPE': options.dump ?? (options.dumpto ? 'VM' : 'N'),
    }),
    fields({
      'SEND CONSOLE TO': options.consto ?? owner,
      'SEND DUMP TO': options.dumpto ?? owner,
      LOGOFF: options.logoff ?? false,
    }),
    fields({
      AFTER: options.after?.join(),
      MAXRC: options.maxrc,
      CATCHUP: options.catchup,
      RETRY: options.retry,
      DEADLINE:
        options.deadline && `${options.deadline.clock ? 'AT ' : ''}${formatTime(options.deadline.seconds)}`,
    }),
    fields({
      'LAST RUN': lastText(view),
      'END TIME': record.run ? undefined : instant(lastRun?.endedAt),
      RC: record.run ? undefined : lastRun?.returnCode,
    }),
    fields({
      'NEXT RUN': nextText(view),
      STATUS: statusText(record.status),
      ...(purgeAt ? { 'PURGE SCHEDULED': instant(purgeAt) } : {}),
    }),
    fields({ [work.kind === 'exec' ? 'SYS-EXEC' : 'COMMAND']: formatWork(work) }),
    `RESOURCE LIMITS:  ${fields({ CPU: options.cpu, SIO: options.sio, UIO: options.uio, STORAGE: options.storage && formatSize(options.storage), TIMEOUT: timeText(options.timeout) })}`,
    ...usageLines(lastRun?.usage),
    ...(lastRun?.reason ? [fields({ 'LAST RESULT': resultText(lastRun) })] : []),
    view.meaning,
    view.explanation,
  ];
}

export function futureRunLines(runs: readonly FutureRun[]): string[] {
  const rows = runs.map(({ name, time, zone, owner }) => [name, formatInstant(time, zone), zone, owner]);
  return table([['REQUEST', 'DATE/TIME', 'ZONE', 'USERID'], ...rows]);
}

export function historyLines(runs: readonly RunRecord[], zone: string): string[] {
  const rows = runs.map((run) => [
    `${formatInstant(run.slotAt, zone)}${run.releasedBy ? '*' : ''}`,
    run.attempt > 0 ? String(run.attempt) : '',
    run.jobNumber ? formatJobNumber(run.jobNumber) : '',
    run.usage ? formatTime(Math.round(run.usage.elapsedMs / 1000)) : '',
    resultText(run),
  ]);
  return table([['DUE', 'TRY', 'JOB', 'ELAPSED', 'RESULT'], ...rows]);
}

export function configLines({
  zone,
  purgeDays,
  retrySeconds,
  defaults,
  classes,
  calendarLines,
  display,
}: Config): string[] {
  const classLines = classes.map(({ name, started, limit, running, waiting, limits }) => {
    const load = `${running} OF AT MOST ${limit} RUNNING, ${waiting} WAITING`;
    return `CLASS ${name} IS ${started ? 'STARTED' : 'STOPPED'}: ${load}. LIMITS: ${formatRequestOptions({}, limits) || 'NONE'}`;
  });
  return [
    `TIMES ARE IN THE ZONE ${zone}`,
    `DEFAULT OPTIONS: ${formatRequestOptions({}, defaults)}`,
    `A FAILED RUN WITH RETRY IS TRIED AGAIN AFTER ${retrySeconds} SECONDS`,
    `A FINISHED OR CANCELED REQUEST IS PURGED AFTER ${purgeDays} DAYS`,
    ...calendarLines,
    ...(classLines.length > 0 ? classLines : ['THE SITE HAS NO CLASSES']),
    `YOUR DISPLAY LEVEL IS ${display}`,
  ];
}
