/** A request as users are told of it. */
import { describe, formatInstant, ScheduleError } from '../../../lib/calendar/index.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { RunOptions } from '../../../lib/request/definition.ts';
import type { SiteDefinitions } from '../site.ts';
import type { RequestRecord } from './records.ts';
import { futureRuns, nextDueAt, optionsOf, zoneOf } from './timetable.ts';

const nextTimesShown = 3;

export interface View {
  readonly record: RequestRecord;
  readonly zone: string;
  /** With the defaults of its class and the site. */
  readonly options: RunOptions;
  readonly meaning: string;
  readonly nextTimes: number[];
  readonly explanation: string;
}

function meaningOf({ plan, definition }: RequestRecord): string {
  const { class: name, after, maxrc = 0, release } = definition.options;
  const chain = `${after?.join(' and ')} ${after?.length === 1 ? 'has' : 'have'} ended with a return code of ${maxrc}${maxrc ? ' or less' : ''}`;
  if (release) return `Runs when ${release} or its owner releases it, and has no times of its own.`;
  if (!plan) return `Runs whenever ${chain}.`;

  const sentence = name
    ? describe(plan).replace('at 23:59:59', `when class ${name} is started`)
    : describe(plan);
  return after ? `${sentence} Each run waits until ${chain}.` : sentence;
}

function explanationOf(record: RequestRecord, site: SiteDefinitions): string {
  const { run, waiting, held, cancelled, definition } = record;
  const time = (instant: number): string => formatInstant(instant, zoneOf(record, site));
  const job = run?.jobNumber && `job ${formatJobNumber(run.jobNumber)}`;

  if (run?.phase === 'running')
    return `It is in the spool as ${job}; \`opsframe why ${run.jobNumber}\` tells more.`;
  if (run?.phase === 'submitting')
    return 'Its job is being submitted. If this lasts, the spool is full, or it or the security service is away.';
  if (run) return `Its last attempt failed, and attempt ${run.attempt} is due at ${time(run.checkAt)}.`;
  if (cancelled) return 'It is cancelled. CHANGE revives it.';
  if (held) return `It is on hold: ${held}. HOLD OFF ${definition.name} lets it run.`;
  if (waiting?.obstacle === 'CLASS')
    return `It waits for class ${definition.options.class} to be started, or to have room.`;
  if (record.blockedBy)
    return `It is blocked, because ${record.awaited}. Restart that job, or RELEASE that request.`;
  if (waiting?.detail) return `Its run of ${time(waiting.since)} waits, because ${waiting.detail}.`;

  const next = nextDueAt(record, site);
  if (next !== undefined) return `It waits for its next run, at ${time(next)}.`;
  if (record.plan) return 'It has no run left.';
  const { after } = definition.options;
  if (after && record.awaited) return `It waits, because ${record.awaited}.`;
  return after ? `It waits for ${after.join(' and ')} to end well.` : 'It waits for a RELEASE.';
}

/** Up to `count` run times. A request that is on hold, or whose calendar is gone, has none. */
export function timesOf(
  record: RequestRecord,
  site: SiteDefinitions,
  from: number,
  until: number,
  count: number,
): number[] {
  const times: number[] = [];
  if (record.held) return times;
  try {
    for (const time of futureRuns(record, from, site)) {
      if (time > until || times.length >= count) break;
      times.push(time);
    }
  } catch (error) {
    if (!(error instanceof ScheduleError)) throw error;
  }
  return times;
}

export function viewOf(record: RequestRecord, site: SiteDefinitions): View {
  return {
    record,
    zone: zoneOf(record, site),
    options: optionsOf(record, site),
    meaning: meaningOf(record),
    nextTimes: timesOf(record, site, 0, Number.POSITIVE_INFINITY, nextTimesShown),
    explanation: explanationOf(record, site),
  };
}
