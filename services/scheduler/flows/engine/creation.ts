/** Makes runs. */
import { randomUUID } from 'node:crypto';
import type { Flow } from '../../../../lib/flow/flow.ts';
import { businessDateOf, deadlineAfter } from '../../../../lib/flow/timing.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import type { RunHead } from '../store/records.ts';
import { advance } from './advance.ts';
import { Run } from './run.ts';
import { announce } from './telling.ts';

const paramBytesMax = 4096;

export interface NewRun
  extends Pick<RunHead, 'id' | 'owner' | 'digest' | 'zone' | 'slotAt' | 'trigger' | 'actor'> {
  /** Default: that of its slot. */
  readonly date?: string | undefined;
  readonly params?: Record<string, string>;
  /** For a backfill, in the place of the flow's `overlap`. */
  readonly parallel?: number;
  /** Why it is not to run. It is recorded all the same, so that the gap shows and can be filled. */
  readonly skipped?: string | undefined;
}

function paramsOf({ name: flow, params }: Flow, given: Record<string, string>): Record<string, string> {
  const refusal = (cause: string): Refusal =>
    new Refusal('INVALID_ARGUMENT', `Flow ${flow} ${cause}.`, { field: 'params' });
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(params, name))
      throw refusal(
        `has no parameter ${name.slice(0, 64)}. It has ${Object.keys(params).join(', ') || 'none'}`,
      );
    if (value.includes('\0') || Buffer.byteLength(value) > paramBytesMax)
      throw refusal(`takes at most ${paramBytesMax} bytes of text for ${name}`);
  }
  const values = Object.entries({ ...params, ...given }).map(([name, value]) => {
    if (value === null) throw refusal(`needs its parameter ${name}. Give it with --param ${name}=VALUE`);
    return [name, value];
  });
  return Object.fromEntries(values);
}

export function createRun(
  flow: Flow,
  { date, params = {}, parallel, skipped, ...given }: NewRun,
  now: number,
): Run {
  const { zone, slotAt, trigger } = given;
  const head: RunHead = {
    ...given,
    nonce: randomUUID().slice(0, 8),
    flow: flow.name,
    date: date ?? businessDateOf(flow, slotAt, zone),
    params: paramsOf(flow, params),
    parallel: parallel ?? (flow.overlap === 'allow' ? undefined : 1),
    state: 'WAITING',
    counts: {},
    generation: 0,
    createdAt: now,
    // A backfill's deadlines have all passed, and say nothing.
    deadlineAt:
      trigger === 'BACKFILL' ? undefined : deadlineAfter(flow, trigger === 'SCHEDULE' ? slotAt : now, zone),
    cancelled: skipped,
    isSkipped: skipped !== undefined || undefined,
  };
  const run = new Run(head, flow, 0);
  for (const task of flow.tasks.keys()) run.unsettled.add(task);
  announce(run, now, 'RUN_CREATED', { actor: given.actor });
  advance(run, now);
  return run;
}
