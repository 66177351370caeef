/** What a request with AFTER waits for, and the deadline of one that has no times of its own. Does no I/O. */
import { nextRun } from '../../../lib/calendar/index.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { resultText } from '../messages.ts';
import type { RequestRecord } from '../requests/records.ts';
import type { Revision } from '../requests/revision.ts';
import { deadlineOf, earliest, opensAt } from '../requests/timetable.ts';
import { hasSucceeded, outOfStep, predecessorsOf, type Relatives, rootsOf } from './rounds.ts';
import { alertIfLate, statusAfter } from './runs.ts';

/** A root far up the chain does not wake a request when its times change, so the request looks for itself. */
const watchMsMax = 300_000;

export interface Unmet {
  readonly name: string;
  readonly detail: string;
  /** The requests whose failure is the cause, and when the predecessor's own run failed. */
  readonly blockedBy: string[];
  readonly failedAt?: number | undefined;
}

function unmetOf(name: string, predecessor: RequestRecord | undefined, since: number, maxrc: number): Unmet {
  const { run, lastRun, blockedBy = [] } = predecessor ?? {};
  if (run) return { name, detail: `${name} is still running`, blockedBy: [] };
  if (blockedBy.length > 0)
    return { name, detail: `${name} is blocked by ${blockedBy.join(' and ')}`, blockedBy };
  if (!lastRun || hasSucceeded(lastRun, maxrc) || (lastRun.endedAt ?? 0) <= since)
    return { name, detail: `${name} has yet to run`, blockedBy: [] };

  const job = lastRun.jobNumber ? ` as job ${formatJobNumber(lastRun.jobNumber)}` : '';
  return {
    name,
    detail: `${name} failed${job} (${resultText(lastRun)})`,
    blockedBy: [name],
    failedAt: lastRun.endedAt,
  };
}

/** The predecessors that have not ended well, for this round, since they last counted. */
export function unmetPredecessors(
  { record, site }: Pick<Revision, 'record' | 'site'>,
  relatives: Relatives,
): Unmet[] {
  const { after = [], maxrc = 0 } = record.definition.options;
  const since = record.predecessorsSince;
  const succeeded = predecessorsOf(record, relatives).filter(
    ({ run, lastRun }) =>
      run?.phase !== 'resting' && hasSucceeded(lastRun, maxrc) && (lastRun?.endedAt ?? 0) > since,
  );
  const early = outOfStep(record, succeeded, relatives, site);
  const met = succeeded.filter((each) => !early.has(each)).map(({ definition }) => definition.name);
  return after
    .filter((name) => !met.includes(name))
    .map((name) => unmetOf(name, relatives.get(name), since, maxrc));
}

/** A request further down the chain that runs, or is about to, if there is one. */
export function busyDescendant({ record, site }: Revision, stored: Relatives): string | undefined {
  // Its own run may have ended in this very revision.
  const relatives = new Map([...stored, [record.definition.name, record]]);
  const names = new Set([record.definition.name]);
  for (const name of names) {
    for (const other of [...relatives.values()].filter(
      (each) => !each.plan && each.definition.options.after?.includes(name),
    )) {
      const isKeptBack = other.held !== undefined || other.cancelled || other.waiting?.obstacle === 'CLASS';
      if (other.run || (!isKeptBack && unmetPredecessors({ record: other, site }, relatives).length === 0))
        return other.definition.name;
      names.add(other.definition.name);
    }
  }
  return undefined;
}

/** Keeps in the record what the request waits for, so that displays can say it and its own successors can hear of it. */
export function noteAwaited(revision: Revision, unmet: readonly Unmet[]): void {
  const { record } = revision;
  const causes = record.run ? [] : unmet.filter(({ blockedBy }) => blockedBy.length > 0);
  const names = [...new Set(causes.flatMap(({ blockedBy }) => blockedBy))];
  const before = record.blockedBy ?? [];
  record.awaited =
    (causes.length > 0 ? causes : unmet).map(({ detail }) => detail).join(' and ') || undefined;
  record.blockedBy = names.length > 0 ? names : undefined;
  if (names.join() === before.join()) return;

  revision.ended = true;
  if (names.length > 0) revision.setStatus('INITIATION_DELAYED');
  else if (record.status === 'INITIATION_DELAYED')
    revision.setStatus(record.lastRun ? statusAfter(record.lastRun) : 'NOT_PREVIOUSLY_RUN');
}

/** The slot of the root's next run that the request has neither used nor alerted of. */
function awaitedSlot({ record, site }: Revision, root: RequestRecord): number | undefined {
  const { predecessorsSince: since, lateThrough = 0 } = record;
  const { plan, run, lastRun, nextSlot } = root;
  const planned = plan && nextRun(plan, Math.max(since, lateThrough), site.calendars);
  const slot =
    planned !== undefined && planned <= root.lastSlot
      ? planned
      : Math.max(planned ?? 0, nextSlot ?? Infinity);
  const begun = [run, (lastRun?.endedAt ?? 0) > since ? lastRun : undefined].map((each) => each?.slotAt ?? 0);
  return earliest(
    slot < Infinity ? opensAt(root, slot, site) : undefined,
    ...begun.filter((time) => time > lateThrough),
  );
}

/**
 * A request without times is due when its predecessors have ended, which may be never. So DEADLINE AT counts from when
 * its roots are due, and a DEADLINE that is a length counts from a predecessor's failure.
 */
export function watchDeadline(revision: Revision, unmet: readonly Unmet[], relatives: Relatives): void {
  const { record, site, now } = revision;
  const { deadline } = record.definition.options;
  if (!deadline || record.plan || record.cancelled || unmet.length === 0) return;

  const failures = unmet
    .map(({ failedAt = 0 }) => failedAt)
    .filter((time) => time > (record.lateThrough ?? 0));
  const slots = rootsOf(record, relatives).map((root) => awaitedSlot(revision, root) ?? Infinity);
  const dueAt = deadline.clock ? Math.max(...slots) : Math.min(...failures);
  const lateAt = Number.isFinite(dueAt) ? deadlineOf(record, dueAt, site) : undefined;
  if (lateAt === undefined || lateAt > now) {
    record.watchAt = earliest(record.watchAt, lateAt, now + watchMsMax);
    return;
  }

  if (!record.held && !record.run) alertIfLate(revision, `round-${dueAt}`, { slotAt: dueAt, attempt: 0 });
  record.lateThrough = lateAt;
  record.watchAt = now;
}
