/**
 * Keeps the nights of an AFTER chain apart. A root is a request that starts by its own times or by a release, and a round
 * is one run of each root with all that follows from them. Does no I/O.
 */
import { dayNumber, isoDate } from '../../../lib/calendar/days.ts';
import { nextRun, wallClock } from '../../../lib/calendar/index.ts';
import type { RequestRecord, Round, RunRecord } from '../requests/records.ts';
import { zoneOf } from '../requests/timetable.ts';
import type { SiteDefinitions } from '../site.ts';
import type { Trigger } from './triggers.ts';

const dayMs = 86_400_000;
/** Roots whose slots are further apart than this factor, as a weekly one's and a daily one's are, share no rhythm. */
const rhythmFactorMax = 4;

/** Some of the owner's requests, by name. */
export type Relatives = ReadonlyMap<string, RequestRecord>;

export const isRoot = ({ plan, definition }: RequestRecord): boolean =>
  plan !== undefined || !definition.options.after;

export function predecessorsOf(record: RequestRecord, relatives: Relatives): RequestRecord[] {
  return (record.definition.options.after ?? []).flatMap((name) => relatives.get(name) ?? []);
}

/** The roots that a request's runs come from: itself, if it is one. */
export function rootsOf(record: RequestRecord, relatives: Relatives): RequestRecord[] {
  const found = new Set([record]);
  for (const each of found)
    if (!isRoot(each)) for (const other of predecessorsOf(each, relatives)) found.add(other);
  return [...found].filter(isRoot);
}

export const hasSucceeded = (run: RunRecord | undefined, maxrc = 0): boolean =>
  run?.result === 'COMPLETED' && (run.returnCode ?? 0) <= maxrc;

/** A release after a failure is taken as the repair of that night. Any other release starts a round of its own. */
function slotOfRoot(record: RequestRecord, trigger: Trigger): number {
  const { lastRun, lastSlot, plan, definition } = record;
  if (!trigger.releasedBy) return trigger.slotAt ?? trigger.dueAt;
  const failedAt =
    lastRun && !hasSucceeded(lastRun) ? (lastRun.round?.roots[definition.name] ?? lastRun.slotAt) : undefined;
  return plan && failedAt !== undefined && failedAt >= lastSlot ? failedAt : trigger.dueAt;
}

/** The round of a run that is about to start. Of roots on either side of midnight, the earlier gives the date. */
export function roundOf(
  record: RequestRecord,
  trigger: Trigger,
  relatives: Relatives,
  site: SiteDefinitions,
): Round {
  const { name, options } = record.definition;
  const slotAt = slotOfRoot(record, trigger);
  const date = isoDate(dayNumber(wallClock(slotAt, zoneOf(record, site))));
  const own = { roots: { [name]: slotAt }, slotAt, date };
  const inherited = predecessorsOf(record, relatives).flatMap(
    ({ run, lastRun }) => (trigger.releasedBy ? (run ?? lastRun) : lastRun)?.round ?? [],
  );

  const candidates = isRoot(record) || inherited.length === 0 ? [own, ...inherited] : inherited;
  const latest = Math.max(...candidates.map((round) => round.slotAt));
  const [first = own] = candidates
    .filter((round) => latest - round.slotAt < dayMs)
    .sort((one, other) => one.slotAt - other.slotAt);
  const roots: Round['roots'] = {};
  for (const [root, slot] of (isRoot(record) ? [own] : candidates).flatMap((round) =>
    Object.entries(round.roots),
  ))
    roots[root] = Math.max(roots[root] ?? 0, slot);
  return { roots, slotAt: first.slotAt, date: options.date ?? first.date };
}

/** A root's slot, as one predecessor's latest run has it. */
interface Source {
  readonly predecessor: RequestRecord;
  readonly root: RequestRecord;
  readonly slotAt: number;
}

function sourcesOf(predecessor: RequestRecord, relatives: Relatives): Source[] {
  const { lastRun } = predecessor;
  if (!lastRun) return [];
  return rootsOf(predecessor, relatives).map((root) => ({
    predecessor,
    root,
    slotAt: lastRun.round?.roots[root.definition.name] ?? lastRun.slotAt,
  }));
}

/** Whether `one` is of an earlier round than `other`, so that its root has yet to give the run that goes with `other`. */
function isBehind(one: Source, other: Source, since: number, site: SiteDefinitions): boolean {
  if (one.root === other.root)
    return other.predecessor.lastRun?.round !== undefined && one.slotAt < other.slotAt;

  const after = ({ root }: Source, time: number): number =>
    (root.plan && nextRun(root.plan, time, site.calendars)) ?? Infinity;
  if (!one.root.plan || !other.root.plan) return false;
  const next = after(one, one.slotAt);
  if (
    next <= other.slotAt &&
    one.root.nextSlot !== undefined &&
    other.slotAt === after(other, other.slotAt - 1)
  )
    return true;

  // Where `one` usually comes second in a round, its run for this round is still ahead. While every round goes well,
  // each success counts once and that keeps them in step. A missed round or an extra run would put them out of step.
  const comesSecond = after(one, since) >= after(other, since);
  const isIrregular = other.slotAt > after(other, since) || one.slotAt !== after(one, one.slotAt - 1);
  const nextOfOther = after(other, other.slotAt);
  const sharesRhythm =
    next < nextOfOther && nextOfOther - other.slotAt < rhythmFactorMax * (after(one, next) - next);
  return one.slotAt < other.slotAt && comesSecond && isIrregular && sharesRhythm;
}

/** Of a join's predecessors that have succeeded, those whose success must not be combined with the others'. */
export function outOfStep(
  record: RequestRecord,
  succeeded: readonly RequestRecord[],
  relatives: Relatives,
  site: SiteDefinitions,
): Set<RequestRecord> {
  if ((record.definition.options.after?.length ?? 0) < 2) return new Set();
  const sources = succeeded.flatMap((predecessor) => sourcesOf(predecessor, relatives));
  const behind = sources.filter((one) =>
    sources.some(
      (other) =>
        other.predecessor !== one.predecessor && isBehind(one, other, record.predecessorsSince, site),
    ),
  );
  // One that is running the same round again may yet fail.
  const repeating = succeeded.filter(
    ({ run, lastRun }) => run && JSON.stringify(run.round?.roots) === JSON.stringify(lastRun?.round?.roots),
  );
  return new Set([...behind.map(({ predecessor }) => predecessor), ...repeating]);
}
