/** What becomes of a request when it is defined, redefined or cancelled. Does no I/O. */
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { dayNumber, isoDate } from '../../../lib/calendar/days.ts';
import {
  nextRun,
  type Schedule,
  ScheduleError,
  wallClock,
  withTimeOfDay,
} from '../../../lib/calendar/index.ts';
import { type Definition, defined } from '../../../lib/request/definition.ts';
import { isDependent, planRequest } from '../../../lib/request/rules.ts';
import { statusAfter } from '../initiation/runs.ts';
import { dueTriggers } from '../initiation/triggers.ts';
import type { SiteDefinitions } from '../site.ts';
import { historyIdOf, keyOfRecord, type RequestRecord } from './records.ts';
import { Revision } from './revision.ts';
import type { Loaded } from './store.ts';
import { isFinished, opensAt, resumeAfter, zoneOf } from './timetable.ts';

function comparable({ work, schedule, options }: Definition): object {
  return defined({ work: { ...work, text: undefined }, schedule, options });
}

export function isSameDefinition(one: Definition, other: Definition): boolean {
  return isDeepStrictEqual(comparable(one), comparable(other));
}

/** Has the scheduler look at the request's waiting run, or its predecessors, again. */
export function lookAgain({ record, now }: Revision): void {
  const waiting =
    record.waiting ??
    (record.definition.options.after && { obstacle: 'PREDECESSORS' as const, detail: '', since: now });
  record.waiting = waiting && { ...waiting, until: now };
}

/** Puts a run that DELAY FOR took from the future back in the sequence, so that new times neither lose it nor use it up. */
export function takeBackDelay({ record, site, now }: Revision): void {
  const { delayed } = record;
  if (!delayed || opensAt(record, delayed.slotAt, site) <= now || delayed.slotAt !== record.lastSlot) return;
  Object.assign(record, { delayed: undefined, nextSlot: delayed.slotAt, lastSlot: delayed.follows ?? now });
  if (record.runsLeft !== undefined) record.runsLeft++;
}

/** Slots that are due but have not started are given up, so that a change never fires a past slot. */
function dropDueSlots(revision: Revision, reason: string): void {
  for (const { dueAt, releasedBy } of dueTriggers(revision))
    if (!releasedBy) revision.skipped(dueAt, 'CHANGED', reason);
  Object.assign(revision.record, { waiting: undefined, delayed: undefined, outage: undefined });
}

function planAnew(revision: Revision): void {
  const { record, site, now } = revision;
  const { schedule, options } = record.definition;
  record.plan = planRequest(schedule, options, now, site.calendars, keyOfRecord(record));
  // Slots that SKIP took from the old plan mean nothing in a new one; but a class runs once in a day.
  if (!options.class) record.lastSlot = Math.min(record.lastSlot, now);
}

function dateWasAdjusted(record: RequestRecord, site: SiteDefinitions, now: number): boolean {
  const { plan, nextSlot, definition } = record;
  if (definition.schedule.from?.kind !== 'date' || !plan?.from || nextSlot === undefined) return false;
  const dateAt = (instant: number): string => isoDate(dayNumber(wallClock(instant, zoneOf(record, site))));
  return plan.from > dateAt(now) && plan.from !== dateAt(nextSlot);
}

/** A new request, in the place of any finished one of that name, whose history it keeps. */
export function create(
  place: Loaded,
  owner: string,
  definition: Definition,
  site: SiteDefinitions,
  now: number,
  actor: string,
): Revision {
  const { record: old, ...read } = place;
  const record: RequestRecord = {
    id: randomUUID(),
    historyId: old && historyIdOf(old),
    owner,
    definition,
    status: 'NOT_PREVIOUSLY_RUN',
    calendarsVersion: site.calendarsVersion,
    lastSlot: 0,
    runsLeft: definition.schedule.runs,
    predecessorsSince: now,
  };
  const revision = new Revision(read, record, site, now, actor);
  planAnew(revision);
  resumeAfter(record, now, site);
  if (dateWasAdjusted(record, site, now)) record.status = 'DATE_ADJUSTED';

  revision.deck = definition.work.kind === 'deck' ? definition.work.text : old && '';
  if (definition.options.after && definition.options.deadline) record.watchAt = now;
  revision.announce('SCHEDULED');
  return revision;
}

/** The plan with a new time of day, if that is all that changed and the plan goes on. It keeps the cycle of BI and n DAYS. */
function retimed({ record, site, now }: Revision, old: Schedule): RequestRecord['plan'] {
  const { plan, definition } = record;
  const { at, fromTime: _, ...days } = definition.schedule;
  const { at: _at, fromTime: _fromTime, ...oldDays } = old;
  if (!plan || at === undefined || !days.again || !isDeepStrictEqual(defined(days), defined(oldDays)))
    return undefined;
  return withTimeOfDay(plan, at, now, site.calendars);
}

export function redefine(revision: Revision, definition: Definition): void {
  const { record, site, now } = revision;
  const old = record.definition;
  const revived = record.cancelled || isFinished(record);
  const sameKind =
    old.options.class === definition.options.class &&
    isDependent(old.schedule, old.options) === isDependent(definition.schedule, definition.options);
  const sameTimes = sameKind && isDeepStrictEqual(defined(old.schedule), defined(definition.schedule));

  if (!sameTimes) {
    takeBackDelay(revision);
    dropDueSlots(revision, 'the request was changed');
  }
  record.definition = definition;
  if (definition.work.kind === 'deck') revision.deck = definition.work.text;
  else if (old.work.kind === 'deck') revision.deck = '';
  if (old.schedule.runs !== definition.schedule.runs || record.runsLeft === 0)
    record.runsLeft = definition.schedule.runs;
  if (revived || old.options.after?.join() !== definition.options.after?.join())
    record.predecessorsSince = now;

  if (revived) {
    record.cancelled = undefined;
    const run = record.run ?? record.lastRun;
    record.status = record.held ? 'USER_REQUEST_ON_HOLD' : run ? statusAfter(run) : 'NOT_PREVIOUSLY_RUN';
  }
  if (!sameTimes || revived) {
    const kept = sameTimes ? record.plan : sameKind ? retimed(revision, old.schedule) : undefined;
    if (kept && nextRun(kept, Math.max(now, record.lastSlot), site.calendars) !== undefined)
      record.plan = kept;
    else planAnew(revision);
    resumeAfter(record, now, site);
    if (record.plan && record.nextSlot === undefined)
      throw new ScheduleError('the request would have no run left: give it a later time or date');
  }
  lookAgain(revision);
  revision.announce('CHANGED');
}

export function cancel(revision: Revision): void {
  const { record } = revision;
  dropDueSlots(revision, 'the request was cancelled');
  Object.assign(record, { cancelled: true, nextSlot: undefined, released: undefined });
  record.status = record.held ? 'CANCELED_ON_HOLD' : 'REQUEST_CANCELED';
  revision.announce('CANCELLED');
}

/** A request that took its time of day from the moment it was entered keeps that time through a CHANGE of its days. */
export function withOldTimeOfDay({ record, site }: Revision, definition: Definition): Definition {
  const { schedule, options } = definition;
  const { at, fromTime, cron, every, inside, outside } = schedule;
  const timed = [
    at,
    fromTime,
    cron,
    every,
    inside,
    outside,
    options.class,
    record.definition.options.class,
  ].some((value) => value !== undefined);
  const sameDays = isDeepStrictEqual(defined(schedule), defined(record.definition.schedule));
  if (timed || sameDays || record.nextSlot === undefined || isDependent(schedule, options)) return definition;
  return {
    ...definition,
    schedule: { ...schedule, at: wallClock(record.nextSlot, zoneOf(record, site)).seconds },
  };
}
