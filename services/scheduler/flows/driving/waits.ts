/** Looks whether the event, or the other flow's run, that a unit waits for has come. */
import { ScheduleError } from '../../../../lib/calendar/index.ts';
import { addDays, dateBefore } from '../../../../lib/flow/timing.ts';
import type { Fact } from '../engine/advance.ts';
import type { Run } from '../engine/run.ts';
import { waitId } from '../engine/units.ts';
import type { FlowParts } from '../parts.ts';
import { flowKey } from '../store/records.ts';
import { timingOf } from '../timing.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile'>;

async function previousDateOf(parts: Parts, key: string, date: string): Promise<string | undefined> {
  const stored = await parts.store.flow(key);
  if (!stored) return addDays(date, -1);
  const { flow, zone, site } = await timingOf(parts, stored.record);
  try {
    return dateBefore(flow, stored.record.plan, date, zone, site.calendars);
  } catch (error) {
    // The other flow's schedule is at fault, which the console has been told. The unit waits until that is mended.
    if (error instanceof ScheduleError) return undefined;
    throw error;
  }
}

async function outputsOfFlowWait(
  parts: Parts,
  run: Run,
  key: string,
): Promise<Record<string, string> | undefined> {
  const { id, owner, flow, date } = run.head;
  const { text: name, isForPreviousDate } = run.task(key);
  const other = flowKey(owner, name);
  // A flow's very first run has none before it to wait for.
  if (name === flow && !(await parts.store.hasRunBefore(other, date))) return { run: '' };

  const wanted = isForPreviousDate ? await previousDateOf(parts, other, date) : date;
  const found =
    wanted && (await parts.store.scripts.awaitFlow({ key: other, date: wanted, waiter: String(id) }));
  return found ? { run: String(found) } : undefined;
}

/** Gives the arrival, if it has come. */
export async function lookAtWait(parts: Parts, run: Run, key: string): Promise<Fact[]> {
  const { owner, flow, date } = run.head;
  const { kind, text } = run.task(key);
  const by = kind === 'event' && (await parts.store.signaller(flowKey(owner, flow), date, text));
  const outputs = kind === 'flow' ? await outputsOfFlowWait(parts, run, key) : by && { by };
  return outputs ? [{ kind: 'arrived', key, wait: waitId(run, key), outputs }] : [];
}
