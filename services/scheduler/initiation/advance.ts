/** Brings a request up to the present: decides which of its slots start, wait or are skipped. Does no I/O. */

import { ScheduleError } from '../../../lib/calendar/index.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Obstacle, RequestRecord, SkipReason } from '../requests/records.ts';
import { historyIdOf } from '../requests/records.ts';
import type { Revision } from '../requests/revision.ts';
import { deadlineOf, earliest, isFinished, nextDueAt, resumeAfter } from '../requests/timetable.ts';
import { busyDescendant, noteAwaited, unmetPredecessors, watchDeadline } from './predecessors.ts';
import { predecessorsOf, type Relatives, roundOf } from './rounds.ts';
import { alertIfLate, checkLater, type Ending, endRun, holdForFault } from './runs.ts';
import { dueTriggers, type Trigger } from './triggers.ts';

/** Coming to a request later than this is an outage, rather than a busy moment or a replica's death. */
const latenessMsMax = 4500;
/** A longer backlog is worked off in several revisions. */
const slotsPerRevisionMax = 500;
const spoolAwayCheckMs = 2000;
const chainCheckMs = 500;

/** What the request cannot know by itself. */
export interface Facts {
  /** The state of the current run's job, or else of the last run's if that failed, if the spool was asked. */
  readonly job?: Ending | 'going' | 'no answer' | undefined;
  /** The requests named by AFTER. For a join or a deadline, also those above them up to the roots. While it catches up, also those below it. */
  readonly relatives: Relatives;
  /** Free seats by class. A run that starts takes one. */
  readonly seats: Record<string, number>;
}

interface Blockage {
  readonly obstacle: Obstacle;
  readonly detail: string;
}

function blockageOf(revision: Revision, trigger: Trigger, facts: Facts): Blockage | undefined {
  const { record } = revision;
  const { run, held, definition } = record;
  if (held && !trigger.releasedBy) return { obstacle: 'HELD', detail: 'the request was on hold' };
  if (run) {
    const job = run.jobNumber ? `, job ${formatJobNumber(run.jobNumber)},` : '';
    return { obstacle: 'BUSY', detail: `its previous run${job} was still going` };
  }
  if (trigger.releasedBy) return undefined;

  const unmet = unmetPredecessors(revision, facts.relatives).map(({ name }) => name);
  if (unmet.length > 0) return { obstacle: 'PREDECESSORS', detail: `${unmet.join(', ')} had not ended well` };
  // A successor knows only its predecessors' latest runs, so each night that is caught up goes through the chain before the next.
  const successor =
    trigger.missed && revision.options.catchup === 'ALL' && busyDescendant(revision, facts.relatives);
  if (successor) {
    record.watchAt = revision.now + chainCheckMs;
    return { obstacle: 'BUSY', detail: `${successor} was still working on the run before` };
  }
  const name = definition.options.class;
  return name && !facts.seats[name]
    ? { obstacle: 'CLASS', detail: `class ${name} was stopped or full` }
    : undefined;
}

/** When the trigger is to be given up, if nothing changes. */
function endOf(revision: Revision, trigger: Trigger, obstacle: Obstacle | undefined): number | undefined {
  const { catchup, after } = revision.options;
  const waitsForOthers =
    obstacle === 'HELD' || obstacle === 'CLASS' || (obstacle === 'PREDECESSORS' && after !== undefined);
  const onlyLatest = trigger.missed ? catchup === 'NONE' || catchup === 'LAST' : false;
  const backlog = trigger.missed && catchup === 'ALL' && obstacle !== 'HELD';
  // A class or a chain runs a missed day once, not once for each day.
  const unlimited = trigger.expiresAt === undefined && revision.record.definition.options.within !== '*';
  const givesWay = !backlog && (waitsForOthers || onlyLatest || unlimited);
  return earliest(trigger.expiresAt, givesWay ? trigger.supersededAt : undefined);
}

function lastEndOf(record: RequestRecord, { relatives }: Facts): number {
  return Math.max(0, ...predecessorsOf(record, relatives).map(({ lastRun }) => lastRun?.endedAt ?? 0));
}

function start(revision: Revision, trigger: Trigger, facts: Facts): void {
  const { record, now } = revision;
  const { id, dueAt, releasedBy } = trigger;
  const round = roundOf(record, trigger, facts.relatives, revision.site);
  trigger.consume();
  revision.ended = true;
  record.run = {
    round,
    trigger: id,
    owner: record.owner,
    slotAt: dueAt,
    releasedBy,
    attempt: 1,
    phase: 'submitting',
    startedAt: now,
    checkAt: now,
  };
  if (releasedBy) return;

  // By the predecessors' own times, since the spool's clock need not agree with ours.
  record.predecessorsSince = Math.max(record.predecessorsSince, lastEndOf(record, facts));
  const name = record.definition.options.class;
  if (name === undefined) return;
  facts.seats[name] = (facts.seats[name] ?? 1) - 1;
  revision.takesSeat = true;
}

function skip(revision: Revision, trigger: Trigger, blockage: Blockage | undefined): void {
  const outage = trigger.missed && blockage?.obstacle !== 'HELD';
  const reason: SkipReason = outage || !blockage ? 'OUTAGE' : blockage.obstacle;
  trigger.consume();
  revision.skipped(
    trigger.dueAt,
    reason,
    outage || !blockage ? 'the scheduler or the spool was away' : blockage.detail,
  );

  const alerted = revision.events.some(({ type }) => type === 'LATE');
  if (reason !== 'HELD' && !alerted)
    alertIfLate(revision, trigger.id, { slotAt: trigger.dueAt, attempt: 0 }, true);
}

function wait(revision: Revision, trigger: Trigger, blockage: Blockage, giveUpAt: number | undefined): void {
  const { record, site, now } = revision;
  const alerts = blockage.obstacle !== 'HELD' && !record.run;
  if (alerts) alertIfLate(revision, trigger.id, { slotAt: trigger.dueAt, attempt: 0 });

  const deadline =
    alerts && record.lateTrigger !== trigger.id ? deadlineOf(record, trigger.dueAt, site) : undefined;
  const slot = nextDueAt(record, site);
  record.waiting = {
    ...blockage,
    since: trigger.dueAt,
    until: earliest(giveUpAt, deadline, slot && slot > now ? slot : undefined),
  };
}

/** For a request without times: due once all its predecessors have ended well. */
function chainTrigger(revision: Revision, facts: Facts): Trigger | undefined {
  const { record } = revision;
  if (record.plan || record.cancelled || !record.definition.options.after) return undefined;
  if (unmetPredecessors(revision, facts.relatives).length > 0) return undefined;
  const dueAt = lastEndOf(record, facts);
  return { id: `after-${dueAt}`, dueAt, expiresAt: undefined, missed: false, consume: () => undefined };
}

function workOffTriggers(revision: Revision, facts: Facts): void {
  const { record, now } = revision;
  const earlier = record.waiting;
  record.waiting = undefined;

  for (let count = 0; count < slotsPerRevisionMax && record.run?.phase !== 'submitting'; count++) {
    const trigger = dueTriggers(revision)[0] ?? chainTrigger(revision, facts);
    if (!trigger) return;

    const wasOvertaken =
      count === 0 &&
      !record.plan &&
      earlier?.obstacle === 'BUSY' &&
      earlier.until === undefined &&
      !trigger.releasedBy &&
      earlier.since < trigger.dueAt;
    if (wasOvertaken)
      revision.skipped(earlier.since, 'BUSY', `${earlier.detail} when its predecessors ended again`);

    const blockage = blockageOf(revision, trigger, facts);
    const giveUpAt = endOf(revision, trigger, blockage?.obstacle);
    if (giveUpAt !== undefined && giveUpAt <= now) {
      // The obstacle may have gone a moment too late.
      skip(revision, trigger, blockage ?? (earlier && earlier.since <= trigger.dueAt ? earlier : undefined));
    } else if (blockage) {
      wait(revision, trigger, blockage, giveUpAt);
      return;
    } else {
      start(revision, trigger, facts);
    }
  }
}

/** A person has restarted or released the last run's failed job. That is a further attempt of the same run. */
function followRepair(revision: Revision, job: Facts['job']): void {
  const { record, now } = revision;
  const { lastRun, owner } = record;
  if (record.run || !lastRun || job === undefined) return;
  if (job === 'no answer') record.watchAt = now + spoolAwayCheckMs;
  const isNews = job === 'going' || (typeof job === 'object' && (job.endedAt ?? 0) > (lastRun.endedAt ?? 0));
  if (!isNews) return;

  const { slotAt, round, releasedBy, jobNumber, jobNumbers, attempt } = lastRun;
  const trigger = `repair-${slotAt}`;
  const same = { slotAt, round, releasedBy, jobNumber, jobNumbers, owner, trigger };
  record.run = { ...same, attempt: attempt + 1, phase: 'running', startedAt: now, checkAt: now };
  // Its deadline has been judged already.
  record.lateTrigger = trigger;
  revision.setStatus('NORMAL_INITIATION');
  revision.ended = true;
}

function superviseRun(revision: Revision, job: Facts['job']): void {
  const { record, now } = revision;
  const { run } = record;
  if (!run) return;

  if (typeof job === 'object') {
    endRun(revision, run, job);
    return;
  }
  if (job === 'going') checkLater(revision, run);
  if (job === 'no answer') run.checkAt = now + spoolAwayCheckMs;
  alertIfLate(revision, run.trigger, run);

  if (run.phase !== 'resting') return;
  if (record.cancelled || record.held) {
    record.run = undefined;
    revision.ended = true;
  } else if (run.checkAt <= now) {
    Object.assign(run, { phase: 'submitting', startedAt: now });
  }
}

function noteOutage({ record, now }: Revision, job: Facts['job']): void {
  const { wakeAt, outage, nextSlot, waiting } = record;
  const away = (wakeAt !== undefined && now - wakeAt > latenessMsMax) || job === 'no answer';
  const unfinished = outage && nextSlot !== undefined && nextSlot <= outage.through ? outage : undefined;
  // A slot that was waiting when the outage began has lost its chance to it too.
  const from = earliest(unfinished?.from, waiting?.since, wakeAt, now) ?? now;
  record.outage = away ? { from, through: now } : (unfinished ?? (record.delayed ? outage : undefined));
}

export function advance(revision: Revision, facts: Facts): void {
  const { record, site, now } = revision;
  noteOutage(revision, record.run && facts.job);
  record.watchAt = undefined;
  followRepair(revision, facts.job);
  superviseRun(revision, facts.job);

  try {
    if (record.calendarsVersion !== site.calendarsVersion) {
      // Slots that were already due stay due; otherwise the new calendars hold from now.
      resumeAfter(record, Math.min((record.nextSlot ?? Number.POSITIVE_INFINITY) - 1, now), site);
    }
    if (facts.job === 'no answer' && record.run) {
      record.waiting = {
        obstacle: 'BUSY',
        detail: 'the spool was away',
        since: now,
        until: record.run.checkAt,
      };
    } else {
      workOffTriggers(revision, facts);
    }
    const unmet = unmetPredecessors(revision, facts.relatives);
    noteAwaited(revision, unmet);
    watchDeadline(revision, unmet, facts.relatives);
  } catch (error) {
    if (!(error instanceof ScheduleError)) throw error;
    record.nextSlot = undefined;
    holdForFault(revision, error.message);
  }

  if (isFinished(record) && record.purgeAt !== undefined && record.purgeAt <= now) {
    revision.removed = true;
    revision.forget = historyIdOf(record);
    revision.announce('PURGED');
  }
}
