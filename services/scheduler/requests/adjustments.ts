/** HOLD, SKIP, DELAY and RELEASE: changes to a request's runs rather than to its definition. No I/O. */
import { randomUUID } from 'node:crypto';
import { ScheduleError } from '../../../lib/calendar/index.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { defined } from '../../../lib/request/definition.ts';
import { lookAgain, redefine, takeBackDelay } from './definitions.ts';
import type { Revision } from './revision.ts';
import { followingSlot, isFinished, nextDueAt, opensAt, passSlot, resumeAfter } from './timetable.ts';

const skipsMax = 999;
const delaySecondsMax = 1000 * 3600;

function refuse(holds: unknown, { name }: Revision, message: string): void {
  if (holds) throw new Refusal('FAILED_PRECONDITION', `${name} ${message}.`);
}

function requireTimes(revision: Revision, verb: string): void {
  const { record, site } = revision;
  refuse(record.cancelled, revision, 'is cancelled. CHANGE revives it');
  refuse(record.held, revision, `is on hold, so it cannot be ${verb}. Remove the hold first`);
  refuse(
    !record.plan,
    revision,
    `has no times of its own, so it cannot be ${verb}. HOLD keeps it from running`,
  );
  refuse(nextDueAt(record, site) === undefined, revision, 'has no run left. CHANGE gives it more');
}

function isDelayedNext({ record, site }: Revision): boolean {
  return record.delayed !== undefined && record.delayed.dueAt === nextDueAt(record, site);
}

export function hold(revision: Revision, on: boolean): void {
  const { record, site, now } = revision;
  if (on) {
    refuse(isFinished(record) && !record.cancelled, revision, 'has no run left to hold');
    revision.hold(`${revision.actor} put it on hold`);
  } else if (record.held) {
    // A hold for a fault of the calendar leaves it without a slot.
    if (record.nextSlot === undefined) resumeAfter(record, now, site);
    record.held = undefined;
    record.status = record.cancelled ? 'REQUEST_CANCELED' : 'USER_HOLD_REMOVED';
    revision.announce('RESUMED');
  }
  lookAgain(revision);
}

export function skip(revision: Revision, count: number): void {
  const { record, site } = revision;
  if (count < 1 || count > skipsMax)
    throw new ScheduleError(`${count} is not a number of runs to skip: give 1 to ${skipsMax}`);
  requireTimes(revision, 'skipped');
  const { again, every, cron, on, during } = record.definition.schedule;
  const repeats =
    again || every || cron || during || (on && (record.lastSlot > 0 || followingSlot(record, site)));
  refuse(!repeats, revision, 'runs only once, so it cannot be skipped. DELAY or CANCEL it');

  for (
    let left = count, dueAt = nextDueAt(record, site);
    left > 0 && dueAt !== undefined;
    left--, dueAt = nextDueAt(record, site)
  ) {
    if (isDelayedNext(revision)) record.delayed = undefined;
    else passSlot(record, site);
    revision.skipped(dueAt, 'COMMAND', `${revision.actor} skipped it`);
  }
  record.waiting = undefined;
  if (nextDueAt(record, site) === undefined) record.status = 'SKIPPED_TO_COMPLETION';
}

/** Takes the next run out of the sequence, so that the later ones keep their times. */
export function delayFor(revision: Revision, seconds: number): void {
  const { record, site, now } = revision;
  if (seconds < 1 || seconds > delaySecondsMax)
    throw new ScheduleError('FOR is out of range: give from a second to under 1000 hours');
  requireTimes(revision, 'delayed');

  if (!isDelayedNext(revision) && record.nextSlot !== undefined) {
    refuse(
      record.delayed,
      revision,
      'already has a delayed run that has yet to start. SKIP the next run instead',
    );
    record.delayed = {
      slotAt: record.nextSlot,
      dueAt: opensAt(record, record.nextSlot, site),
      follows: record.lastSlot,
    };
    passSlot(record, site);
  }
  if (record.delayed) record.delayed.dueAt = Math.max(record.delayed.dueAt, now) + seconds * 1000;
  record.waiting = undefined;
  record.status = 'INITIATION_DELAYED';
  revision.announce('DELAYED');
}

export function delayUntil(revision: Revision, at: number): void {
  const { record } = revision;
  const { schedule, options } = record.definition;
  requireTimes(revision, 'delayed');
  refuse(options.class, revision, 'runs when its class does, so it has no time of day. Use DELAY FOR');
  refuse(schedule.cron, revision, 'takes its times from CRON. CHANGE that, or use DELAY FOR');

  takeBackDelay(revision);
  redefine(revision, { ...record.definition, schedule: defined({ ...schedule, at, fromTime: undefined }) });
  record.status = 'INITIATION_DELAYED';
  revision.announce('DELAYED');
}

export function release(revision: Revision, by: string): void {
  const { record, now } = revision;
  refuse(record.cancelled, revision, 'is cancelled. CHANGE revives it');
  refuse(record.released, revision, 'has been released already, and that run has yet to start');
  record.released = { id: `release-${randomUUID()}`, at: now, by };
  lookAgain(revision);
  revision.announce('RELEASED');
}
