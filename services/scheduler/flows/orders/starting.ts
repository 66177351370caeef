/** Makes runs by hand: one, or a backfill of many. */
import { z } from 'zod';
import type { Flow } from '../../../../lib/flow/flow.ts';
import { slotsOfDates } from '../../../../lib/flow/timing.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { createRun, type NewRun } from '../engine/creation.ts';
import type { FlowParts } from '../parts.ts';
import { openRunsMax } from '../store/records.ts';
import { timingOf } from '../timing.ts';
import { checkedDate, type FoundFlow, findFlow, requireMayChange } from './names.ts';
import { type Order, once } from './once.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'clock'>;
type Wanted = Pick<NewRun, 'slotAt' | 'trigger' | 'date' | 'parallel' | 'params'>;
type Timing = Awaited<ReturnType<typeof timingOf>>;

const backfillRunsMax = 400;
const parallelMax = 100;

function start(
  parts: Parts,
  order: Order,
  operation: string,
  name: string,
  choose: (found: FoundFlow, timing: Timing) => Wanted[],
): Promise<number[]> {
  const { store, clock } = parts;
  return once(store, order, operation, z.array(z.number()), async (request) => {
    const found = await findFlow(store, order.principal, name);
    const { key, record, version } = found;
    requireMayChange(order.principal, record.owner);
    const timing = await timingOf(parts, record);
    const wanted = choose(found, timing);
    if ((await store.openRunIds(key)).length + wanted.length > openRunsMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `A flow has at most ${openRunsMax} runs that have not ended. Wait for some, or cancel them.`,
      );

    const shared = {
      owner: record.owner,
      digest: record.digest,
      zone: timing.zone,
      actor: order.principal.name,
    };
    const firstId = await store.newRunIds(wanted.length);
    const runs = wanted.map((each, index) =>
      createRun(timing.flow, { ...shared, ...each, id: firstId + index }, clock.now()),
    );
    const answer = JSON.stringify(runs.map(({ head }) => head.id));
    return store.commit({ flows: [{ record, version, isGuard: true }], runs, request, answer });
  });
}

/** Gives the run's id. A run that is started by hand waits for its turn even under `overlap: skip`. */
export async function startRun(
  parts: Parts,
  order: Order,
  given: { flow: string; date: string; params: Record<string, string> },
): Promise<number> {
  const date = given.date ? checkedDate(given.date, 'date') : undefined;
  const [id = 0] = await start(parts, order, 'start', given.flow, () => [
    { slotAt: parts.clock.now(), trigger: 'MANUAL', date, params: given.params },
  ]);
  return id;
}

export interface Backfill {
  readonly flow: string;
  readonly fromDate: string;
  readonly toDate: string;
  readonly parallel: number;
  readonly params: Record<string, string>;
}

function slotsToFill(flow: Flow, slots: Iterable<number>, { fromDate, toDate }: Backfill): number[] {
  const taken: number[] = [];
  for (const slot of slots) {
    if (taken.push(slot) > backfillRunsMax)
      throw new Refusal(
        'INVALID_ARGUMENT',
        `One backfill makes at most ${backfillRunsMax} runs. Give a shorter span.`,
        { field: 'to_date' },
      );
  }
  if (taken.length > 0) return taken;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `Flow ${flow.name} has no slot from ${fromDate} to ${toDate}. For a date outside its schedule, use \`flow run --date\`.`,
  );
}

/** Gives the runs' ids, oldest slot first. */
export function backfill(parts: Parts, order: Order, given: Backfill): Promise<number[]> {
  const span = { from: checkedDate(given.fromDate, 'from_date'), to: checkedDate(given.toDate, 'to_date') };
  const { params, parallel } = given;
  if (span.from > span.to)
    throw new Refusal('INVALID_ARGUMENT', `The span ends on ${span.to}, before its start. Swap the dates.`, {
      field: 'to_date',
    });
  if (parallel > parallelMax)
    throw new Refusal('INVALID_ARGUMENT', `At most ${parallelMax} runs can be under way at once.`, {
      field: 'parallel',
    });

  return start(parts, order, 'backfill', given.flow, ({ record }, { flow, zone, site }) =>
    slotsToFill(flow, slotsOfDates(flow, record.plan, span, zone, site.calendars), given).map((slotAt) => ({
      slotAt,
      trigger: 'BACKFILL',
      parallel: parallel || 1,
      params,
    })),
  );
}
