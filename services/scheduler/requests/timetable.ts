/** A request's times: its slots, when each is due, and when the request next needs looking at. */
import { instantOf, nextRun, wallClock } from '../../../lib/calendar/index.ts';
import { defined, type RunOptions } from '../../../lib/request/definition.ts';
import type { SiteDefinitions } from '../site.ts';
import type { RequestRecord } from './records.ts';

const dayMs = 86_400_000;
export const withinSecondsDefault = 120;

export function zoneOf({ definition }: RequestRecord, site: SiteDefinitions): string {
  return definition.schedule.zone ?? site.zone;
}

/** The request's options over those of its class and of the site. */
export function optionsOf({ definition }: RequestRecord, { settings }: SiteDefinitions): RunOptions {
  const { options } = definition;
  return { ...settings.defaults, ...settings.classes[options.class ?? '']?.limits, ...defined(options) };
}

/** When a slot's run is due. A classed request may start at any time of its day. */
export function opensAt(record: RequestRecord, slot: number, site: SiteDefinitions): number {
  if (!record.definition.options.class) return slot;
  const zone = zoneOf(record, site);
  return instantOf(wallClock(slot, zone), 0, zone);
}

/** The slot that follows `nextSlot`. */
export function followingSlot(
  { plan, nextSlot, runsLeft }: RequestRecord,
  site: SiteDefinitions,
): number | undefined {
  return plan && nextSlot !== undefined && runsLeft !== 1
    ? nextRun(plan, nextSlot, site.calendars)
    : undefined;
}

/** Takes `nextSlot` out of the sequence. */
export function passSlot(record: RequestRecord, site: SiteDefinitions): void {
  const following = followingSlot(record, site);
  record.lastSlot = record.nextSlot ?? record.lastSlot;
  record.nextSlot = following;
  if (record.runsLeft !== undefined) record.runsLeft--;
}

/** Goes on with the plan's first slot after `time`, and never with one that has been dealt with. */
export function resumeAfter(record: RequestRecord, time: number, site: SiteDefinitions): void {
  const { plan, lastSlot, runsLeft, cancelled } = record;
  record.calendarsVersion = site.calendarsVersion;
  record.nextSlot =
    plan && runsLeft !== 0 && !cancelled
      ? nextRun(plan, Math.max(time, lastSlot), site.calendars)
      : undefined;
}

function* slotsFrom(record: RequestRecord, from: number, site: SiteDefinitions): Generator<number> {
  const { plan } = record;
  let { nextSlot: slot, runsLeft = Number.POSITIVE_INFINITY } = record;
  // Only a count makes it necessary to walk through the slots before `from`.
  if (plan && slot !== undefined && slot < from && record.runsLeft === undefined)
    slot = nextRun(plan, from - 1, site.calendars);

  for (; plan && slot !== undefined && runsLeft-- > 0; slot = nextRun(plan, slot, site.calendars)) {
    if (slot >= from) yield opensAt(record, slot, site);
  }
}

/** The times at which its runs are due, from `from` on and in order. */
export function* futureRuns(record: RequestRecord, from: number, site: SiteDefinitions): Generator<number> {
  let delayed = record.delayed && record.delayed.dueAt >= from ? record.delayed.dueAt : undefined;
  for (const time of slotsFrom(record, from, site)) {
    if (delayed !== undefined && delayed <= time) {
      yield delayed;
      delayed = undefined;
    }
    yield time;
  }
  if (delayed !== undefined) yield delayed;
}

/** When the next run is due, which is in the past while it waits. */
export function nextDueAt(record: RequestRecord, site: SiteDefinitions): number | undefined {
  const { nextSlot, delayed } = record;
  return earliest(nextSlot === undefined ? undefined : opensAt(record, nextSlot, site), delayed?.dueAt);
}

/** By when a run that is due at `dueAt` must be over. */
export function deadlineOf(record: RequestRecord, dueAt: number, site: SiteDefinitions): number | undefined {
  const { deadline } = record.definition.options;
  if (!deadline?.clock) return deadline && dueAt + deadline.seconds * 1000;

  const zone = zoneOf(record, site);
  const day = wallClock(dueAt, zone);
  const sameDay = instantOf(day, deadline.seconds, zone);
  if (sameDay > dueAt) return sameDay;
  return instantOf(wallClock(instantOf(day, 43_200, zone) + dayMs, zone), deadline.seconds, zone);
}

export function earliest(...times: (number | undefined)[]): number | undefined {
  const known = times.filter((time) => time !== undefined);
  return known.length > 0 ? Math.min(...known) : undefined;
}

/** Whether nothing will ever run again unless someone changes or releases the request. */
export function isFinished(record: RequestRecord): boolean {
  if (record.run || record.released) return false;
  if (record.cancelled) return true;
  return record.plan !== undefined && !record.held && record.nextSlot === undefined && !record.delayed;
}

/** Sets `purgeAt` and `wakeAt` from the rest of the record. */
export function settle(record: RequestRecord, now: number, site: SiteDefinitions): void {
  record.purgeAt = isFinished(record)
    ? (record.purgeAt ?? now + Math.round(site.settings.purgeDays * dayMs))
    : undefined;

  const { run, waiting, released } = record;
  const late = run && record.lateTrigger !== run.trigger ? deadlineOf(record, run.slotAt, site) : undefined;
  const trigger = waiting ? waiting.until : earliest(nextDueAt(record, site), released?.at);
  // A slot that is late only because it stood behind this run has met no outage.
  const attendedAt = (run ?? record.lastRun)?.startedAt ?? 0;
  // While the spool has yet to take a job, the later slots are in an outage rather than behind a run.
  const pending = run?.phase === 'submitting' ? undefined : trigger && Math.max(trigger, attendedAt);
  record.wakeAt = earliest(run?.checkAt, late, pending, record.watchAt, record.purgeAt);
}
