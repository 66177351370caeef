/** Carries out what people, and partitions that have found a file, do to a run. Each gives the run's id. */
import { z } from 'zod';
import { outputNamePattern, outputsBytesMax } from '../../../../lib/job/spec.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { lookAtJob } from '../driving/job-news.ts';
import { advance, apply } from '../engine/advance.ts';
import * as mending from '../engine/mending.ts';
import type { Run } from '../engine/run.ts';
import type { FlowParts } from '../parts.ts';
import { flowKey } from '../store/records.ts';
import type { FlowWrite } from '../store/writes.ts';
import { findFlow, findRun, type RunName, requireMayChange } from './names.ts';
import { type Order, once } from './once.ts';

type Parts = Pick<FlowParts, 'store' | 'runs' | 'power' | 'delegateOf' | 'clock'>;
type Change = (run: Run) => Promise<{ run?: Run; guard?: FlowWrite } | undefined>;

export interface RunOrder extends Order {
  readonly name: RunName | undefined;
}

const failedJobsLookedAtMax = 200;
const reasonLengthMax = 200;

function commitChange(
  { store, runs, clock }: Parts,
  id: number,
  change: Change,
  request?: string,
): Promise<string | undefined> {
  const work = async (stored: Run | undefined): Promise<string | undefined> => {
    if (!stored) throw new Refusal('NOT_FOUND', `Run ${id} is no longer kept.`);
    const { run = stored, guard } = (await change(stored)) ?? {};
    advance(run, clock.now());
    const answer = await store.commit({
      runs: [run],
      flows: guard ? [guard] : [],
      request,
      answer: request && String(id),
    });
    if (answer !== undefined) runs.keep(run);
    return answer;
  };
  return runs.withRun(id, work, 0);
}

function changeRun(parts: Parts, order: RunOrder, operation: string, change: Change): Promise<number> {
  return once(parts.store, order, operation, z.number(), async (request) => {
    const { id, owner } = await findRun(parts.store, order.principal, order.name);
    requireMayChange(order.principal, owner);
    return commitChange(parts, id, change, request);
  });
}

/** Somebody may have restarted a failed job a moment ago, and its task must not run a second time beside it. */
async function learnOfRestarts(parts: Parts, run: Run): Promise<void> {
  const looks = [...run.failed].slice(0, failedJobsLookedAtMax).flatMap((key) => {
    const { job } = run.unit(key);
    return job === undefined ? [] : lookAtJob(parts, run, key, job);
  });
  for (const fact of await Promise.all(looks)) apply(run, fact, parts.clock.now());
  advance(run, parts.clock.now());
}

export function rerun(
  parts: Parts,
  order: RunOrder,
  from: string | undefined,
  takesLatest: boolean,
): Promise<number> {
  const { store, clock } = parts;
  return changeRun(parts, order, 'rerun', async (stored) => {
    await learnOfRestarts(parts, stored);
    const latest = takesLatest
      ? await findFlow(store, order.principal, flowKey(stored.head.owner, stored.head.flow))
      : undefined;
    if (!latest || latest.record.digest === stored.head.digest) {
      mending.rerun(stored, clock.now(), order.principal.name, from);
      return undefined;
    }
    const { key, record, version } = latest;
    const run = mending.withFlow(stored, await store.definition(key, record.digest), record.digest);
    mending.rerun(run, clock.now(), order.principal.name, from, true);
    return { run, guard: { record, version, isGuard: true } };
  });
}

export function markTask(parts: Parts, order: RunOrder, mark: mending.Mark): Promise<number> {
  const { reason, outputs } = mark;
  if (reason.trim() === '' || reason.length > reasonLengthMax || /\p{C}/u.test(reason))
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A mark needs its reason, for the log: one line of at most ${reasonLengthMax} characters.`,
      { field: 'reason' },
    );
  const entries = Object.entries(outputs);
  if (
    entries.some(([name, value]) => !outputNamePattern.test(name) || value.includes('\0')) ||
    Buffer.byteLength(entries.flat().join('')) > outputsBytesMax
  )
    throw new Refusal(
      'INVALID_ARGUMENT',
      `Outputs have names of letters, digits, _ and -, and are at most ${outputsBytesMax / 1024} KiB together.`,
      { field: 'outputs' },
    );

  return changeRun(parts, order, 'mark', async (run) => {
    await learnOfRestarts(parts, run);
    return void mending.mark(run, parts.clock.now(), order.principal.name, mark);
  });
}

export function answerTask(
  parts: Parts,
  order: RunOrder,
  given: { task: string; yes: boolean; question?: string | undefined },
): Promise<number> {
  return changeRun(parts, order, 'answer', async (run) => {
    const key = mending.askingTask(run, given.task || undefined, given.question);
    return void mending.answer(run, parts.clock.now(), order.principal.name, key, given.yes);
  });
}

export function cancelRun(parts: Parts, order: RunOrder): Promise<number> {
  return changeRun(
    parts,
    order,
    'cancel',
    async (run) => void mending.cancel(run, parts.clock.now(), order.principal.name),
  );
}

/** If the run has changed meanwhile, the file is still awaited, and the partition reports it again. */
export async function reportFile(parts: Parts, wait: string): Promise<void> {
  const file = (await parts.store.awaitedFiles()).find(({ id }) => id === wait);
  const [id, , , key] = wait.split(':');
  if (!file || key === undefined) return;
  await commitChange(
    parts,
    Number(id),
    async (run) =>
      void apply(run, { kind: 'arrived', key, wait, outputs: { path: file.path } }, parts.clock.now()),
  );
}
