/** Makes the runs of a flow's slots as they come due. */

import { type Calendars, nextRun, type Plan, ScheduleError } from '../../../../lib/calendar/index.ts';
import { backupKeys } from '../../../../lib/contracts/backups.ts';
import type { Flow } from '../../../../lib/flow/flow.ts';
import { createRun } from '../engine/creation.ts';
import { flowMessages } from '../messages.ts';
import type { FlowParts } from '../parts.ts';
import { type ErrandRow, type FlowRecord, openRunsMax } from '../store/records.ts';
import { deletedFlowKeptMs } from '../store/writes.ts';
import { timingOf } from '../timing.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'clock'>;

/** A slot that is dealt with later than this was missed in an outage, and `catchup` decides about it. */
const missedAfterMs = 120_000;
const slotsPerStep = 100;

/** Takes the slots that are due out of the record. */
function takeDueSlots(record: FlowRecord, plan: Plan, calendars: Calendars, now: number): number[] {
  const slots: number[] = [];
  while (record.nextSlot !== undefined && record.nextSlot <= now && slots.length < slotsPerStep) {
    slots.push(record.nextSlot);
    record.lastSlot = record.nextSlot;
    record.nextSlot = nextRun(plan, record.lastSlot, calendars);
  }
  return slots;
}

/** For each slot, why it gets no run, or undefined if it does. `open` are the runs that were under way before. */
export function skipReasons(
  { catchup, overlap }: Pick<Flow, 'catchup' | 'overlap'>,
  slots: readonly number[],
  open: readonly number[],
  now: number,
  restoredAt = 0,
): (string | undefined)[] {
  return slots.map((slot, index) => {
    if (slot <= restoredAt) return 'a backup from before its slot was restored, so it may have run already';
    const isCaughtUp = catchup === 'all' || (catchup === 'last' && index === slots.length - 1);
    if (now - slot > missedAfterMs && !isCaughtUp)
      return `its slot passed in an outage, and the flow has catchup: ${catchup}`;
    if (overlap === 'skip' && open.length > 0)
      return `run ${open[0]} was still under way, and the flow has overlap: skip`;
    return open.length + index >= openRunsMax
      ? `${openRunsMax} runs of the flow were waiting already`
      : undefined;
  });
}

/** Also works out the next slot again if the calendars have changed. If the flow has changed meanwhile, it comes due again. */
export async function runDueSlots(parts: Parts, key: string, isDue: boolean): Promise<void> {
  const { store, clock } = parts;
  const stored = await store.flow(key);
  if (!stored) return;
  const { record, version } = stored;
  const { plan, owner, digest, deletedAt } = record;
  if (deletedAt !== undefined) {
    await store.commit({
      flows: [{ record, version, isPurged: clock.now() >= deletedAt + deletedFlowKeptMs }],
    });
    return;
  }
  if (!plan || (!isDue && record.calendarsVersion === parts.siteFile.current.calendarsVersion)) return;

  const { flow, zone, site } = await timingOf(parts, record);
  const now = clock.now();
  const errands: ErrandRow[] = [];
  let slots: number[] = [];
  try {
    if (record.calendarsVersion !== site.calendarsVersion)
      record.nextSlot = nextRun(
        plan,
        Math.max(record.lastSlot, Math.min(now, (record.nextSlot ?? Infinity) - 1)),
        site.calendars,
      );
    record.fault = undefined;
    slots = takeDueSlots(record, plan, site.calendars, now);
  } catch (error) {
    if (!(error instanceof ScheduleError)) throw error;
    Object.assign(record, { nextSlot: undefined, fault: error.message });
    errands.push({
      kind: 'console',
      user: owner,
      at: now,
      level: 'ACTION',
      lines: [flowMessages.scheduleFault(key, error.message)],
    });
  }
  record.calendarsVersion = site.calendarsVersion;

  // Of a very long outage, only the last step's missed slots are recorded.
  const isFarBehind =
    flow.catchup !== 'all' &&
    (record.nextSlot ?? Infinity) <= now &&
    now - (slots.at(-1) ?? now) > missedAfterMs;
  if (record.pausedBy || isFarBehind) slots = [];
  const [open, restoredAt] = await Promise.all([store.openRunIds(key), store.mark(backupKeys.restored)]);
  const reasons = skipReasons(flow, slots, open, now, restoredAt);
  const firstId = slots.length > 0 ? await store.newRunIds(slots.length) : 0;
  const runs = slots.map((slotAt, index) =>
    createRun(
      flow,
      { id: firstId + index, owner, digest, zone, slotAt, trigger: 'SCHEDULE', skipped: reasons[index] },
      now,
    ),
  );
  await store.commit({ flows: [{ record, version }], runs, errands });
}
