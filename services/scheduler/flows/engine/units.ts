/** How one unit begins, ends, and is put back to begin again. */
import { doesWork } from '../../../../lib/flow/flow.ts';
import { tasksMax } from '../../../../lib/flow/schema.ts';
import type { TaskState, Unit } from '../store/records.ts';
import { itemKey, type Run } from './run.ts';
import { announce, notify, tellFailure } from './telling.ts';
import { filledIn, itemsOf, TaskFault } from './values.ts';

const earlierAttemptsMax = 10;
const awaitedLengthMax = 2000;

/** Names one wait of a unit, for the partitions that look for its file and for its prompt on the console. */
export function waitId(run: Run, key: string): string {
  const { attempt, wrongReplies = 0 } = run.unit(key);
  return `${run.head.id}:${run.head.nonce}:${attempt}.${wrongReplies}:${key}`;
}

export const hasJob = ({ phase }: Unit): boolean => phase === 'job' || phase === 'submitting';

export function stopWatching(run: Run, key: string): void {
  if (run.unit(key).phase !== 'watching') return;
  const { kind } = run.task(key);
  if (kind === 'file') run.changes.files.set(waitId(run, key), null);
  if (kind === 'ask') run.changes.errands.push({ kind: 'withdraw', prompt: waitId(run, key) });
}

/** For a failed job whose place something else has taken. An interrupted one must not be released later. */
export function dismissJob(run: Run, job: number | undefined, note: string, staysRestartable = false): void {
  if (job !== undefined)
    run.changes.errands.push({ kind: 'dismiss', owner: run.head.owner, job, note, staysRestartable });
}

/** The unit's job, or while it rests, the one that has failed. That one can still be restarted or queued again. */
export function lastJobOf({ job, earlier }: Unit): number | undefined {
  const before = earlier?.at(-1);
  return job ?? (before?.progress === undefined ? undefined : before.job);
}

/** The unit's earlier attempts, with its present one added if that has begun. */
export function withPresentAttempt(unit: Unit): NonNullable<Unit['earlier']> {
  const { state, attempt, job, progress, reason, startedAt, endedAt, earlier = [] } = unit;
  if (attempt === undefined || (job === undefined && endedAt === undefined)) return earlier;
  return [...earlier, { state, attempt, job, progress, reason, startedAt, endedAt }].slice(
    -earlierAttemptsMax,
  );
}

/** Forgets a unit's result, and a task's items, but not its history. */
export function reset(run: Run, key: string): void {
  const unit = run.unit(key);
  stopWatching(run, key);
  // The spool keeps the deck of a job that ended above return code 0, or was cancelled.
  for (const each of [key, ...run.itemKeys(key)])
    if (run.unit(each).state !== 'SUCCEEDED' || run.task(key).maxrc > 0)
      dismissJob(run, lastJobOf(run.unit(each)), 'Its task runs again');
  for (const each of run.itemKeys(key)) run.put(each, undefined);

  // Without its progress, an earlier job can no longer mend the unit by a restart.
  const earlier = withPresentAttempt(unit).map((attempt) => ({ ...attempt, progress: undefined }));
  run.put(key, {
    state: 'WAITING',
    attempt: unit.attempt,
    item: unit.item,
    earlier: earlier.length > 0 ? earlier : undefined,
  });
  if (unit.item === undefined) run.unsettled.add(key);
}

export function makeReady(run: Run, key: string, now: number): void {
  run.update(key, { state: 'WAITING', phase: 'ready', readyAt: now, reason: undefined, wakeAt: undefined });
}

export function end(run: Run, key: string, now: number, state: TaskState, fields: Partial<Unit> = {}): void {
  stopWatching(run, key);
  run.update(key, { state, phase: undefined, wakeAt: undefined, reason: undefined, endedAt: now, ...fields });
  announce(run, now, 'TASK_ENDED', { key });
  if (state === 'FAILED') tellFailure(run, now, key);
}

function expand(run: Run, task: string, now: number, items: readonly string[]): void {
  if (run.size - 1 + items.length > tasksMax)
    throw new TaskFault(
      `its ${items.length} items would give the run more than ${tasksMax} tasks and items: put more work in each`,
    );
  if (items.length === 0) {
    end(run, task, now, 'SUCCEEDED', { itemCount: 0, startedAt: now, reason: 'its list is empty' });
    return;
  }
  run.update(task, { state: 'RUNNING', phase: 'items', itemCount: items.length, startedAt: now });
  for (const [index, item] of items.entries())
    run.put(itemKey(task, index), { state: 'WAITING', phase: 'ready', readyAt: now, item });
}

function watch(run: Run, key: string, now: number): void {
  const { kind, text, timeoutSeconds, stableSeconds, spec, isForPreviousDate } = run.task(key);
  const awaits = kind === 'file' || kind === 'ask' ? filledIn(run, key, text) : text;
  if (awaits.length > awaitedLengthMax)
    throw new TaskFault(`its ${kind} is over ${awaitedLengthMax} characters`);
  if (kind === 'file' && !/^\/[^\0]*$/.test(awaits))
    throw new TaskFault(`its file, ${JSON.stringify(awaits)}, is not an absolute path`);

  const { date } = run.head;
  const reasons: Record<string, string> = {
    file: `waits for the file ${awaits}${spec.system && ` on ${spec.system}`} to exist and stop growing`,
    event: `waits for the event ${awaits} for ${date}`,
    flow: `waits for the run of ${awaits} ${isForPreviousDate ? 'before' : 'for'} ${date} to succeed`,
    ask: `waits for a yes or no: ${awaits}`,
  };
  const wakeAt = timeoutSeconds && now + timeoutSeconds * 1000;
  run.update(key, { phase: 'watching', awaits, wakeAt, startedAt: now, reason: reasons[kind] });
  announce(run, now, 'TASK_STARTED', { key });
  if (kind === 'file')
    run.changes.files.set(waitId(run, key), { system: spec.system, path: awaits, stableSeconds });
  if (kind !== 'ask') return;
  announce(run, now, 'ASKING', { key, text: awaits });
  notify(run, now, 'asking', awaits, key);
}

/** Starts a unit that is ready. */
export function begin(run: Run, key: string, now: number): void {
  const { kind, each, name } = run.task(key);
  run.update(key, { attempt: (run.unit(key).attempt ?? 0) + 1, generation: run.head.generation });
  try {
    if (!doesWork(kind)) watch(run, key, now);
    else if (each !== undefined && key === name) expand(run, key, now, itemsOf(run, key, each));
    else run.update(key, { state: 'QUEUED', phase: 'submitting', readyAt: now });
  } catch (error) {
    if (!(error instanceof TaskFault)) throw error;
    end(run, key, now, 'FAILED', { reason: error.message });
  }
}
