/** The reasons for which a request may be due, each with how long it stays good. */
import type { Revision } from '../requests/revision.ts';
import { followingSlot, opensAt, passSlot, withinSecondsDefault } from '../requests/timetable.ts';

/** Nothing is punctual to the millisecond, so even WITHIN 0 allows this much. */
const withinMsMin = 2000;

export interface Trigger {
  /** Unique within the request. */
  readonly id: string;
  readonly dueAt: number;
  /** The slot that DELAY FOR has moved. */
  readonly slotAt?: number;
  /** When WITHIN runs out. */
  readonly expiresAt: number | undefined;
  /** When the next slot is due. */
  readonly supersededAt?: number | undefined;
  readonly releasedBy?: string;
  /** It fell due while the scheduler or the spool was away. */
  readonly missed: boolean;
  /** Marks it as dealt with. */
  consume(): void;
}

function expiryOf(revision: Revision, dueAt: number): number | undefined {
  const { within: own, class: inClass, after } = revision.record.definition.options;
  // What waits for an operator or for other requests waits until its next slot, unless it says otherwise.
  const within = own ?? (inClass || after ? '*' : (revision.options.within ?? withinSecondsDefault));
  return within === '*' ? undefined : dueAt + Math.max(within * 1000, withinMsMin);
}

function timed(revision: Revision, dueAt: number): Pick<Trigger, 'dueAt' | 'expiresAt' | 'missed'> {
  const { outage } = revision.record;
  const { catchup } = revision.options;
  const missed = outage !== undefined && dueAt >= outage.from && dueAt <= outage.through;
  const caughtUp = missed && (catchup === 'LAST' || catchup === 'ALL');
  return { dueAt, missed, expiresAt: caughtUp ? undefined : expiryOf(revision, dueAt) };
}

/** The triggers that are due now, the earliest first; but a release goes before all. */
export function dueTriggers(revision: Revision): Trigger[] {
  const { record, site, now } = revision;
  const { released, delayed, nextSlot } = record;
  const triggers: Trigger[] = [];

  if (delayed && delayed.dueAt <= now) {
    const consume = (): void => void Object.assign(record, { delayed: undefined });
    triggers.push({
      ...timed(revision, delayed.dueAt),
      id: String(delayed.slotAt),
      slotAt: delayed.slotAt,
      consume,
    });
  }
  if (nextSlot !== undefined && opensAt(record, nextSlot, site) <= now) {
    const following = followingSlot(record, site);
    triggers.push({
      ...timed(revision, opensAt(record, nextSlot, site)),
      id: String(nextSlot),
      supersededAt: following === undefined ? undefined : opensAt(record, following, site),
      consume: () => passSlot(record, site),
    });
  }
  triggers.sort((one, other) => one.dueAt - other.dueAt);

  if (released) {
    const consume = (): void => void Object.assign(record, { released: undefined });
    triggers.unshift({ ...timed(revision, released.at), id: released.id, releasedBy: released.by, consume });
  }
  return triggers;
}
