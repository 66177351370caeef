/** What people can do to a run: rerun, mark, answer and cancel. Each refuses before it changes anything. */
import { formatJobNumber } from '../../../../lib/displays/job-number.ts';
import { type Flow, reachable } from '../../../../lib/flow/flow.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { hasEnded, type Unit } from '../store/records.ts';
import { Run, standingOf, taskOfKey } from './run.ts';
import { labelOf, tellMended } from './telling.ts';
import { dismissJob, end, hasJob, lastJobOf, makeReady, reset, stopWatching } from './units.ts';

export interface Mark {
  readonly task: string;
  readonly item?: string | undefined;
  readonly state: 'SUCCEEDED' | 'SKIPPED';
  readonly reason: string;
  readonly outputs: Record<string, string>;
}

const refusal = (run: Run, cause: string): Refusal =>
  new Refusal('FAILED_PRECONDITION', `Run ${run.head.id} of ${run.head.flow} ${cause}.`);

export const isBroken = ({ state }: Unit): boolean => state === 'FAILED' || state === 'CANCELLED';

function requireTask(run: Run, name: string): void {
  if (run.flow.tasks.has(name)) return;
  const names = [...run.flow.tasks.keys()].slice(0, 20).join(', ');
  throw new Refusal(
    'NOT_FOUND',
    `Run ${run.head.id} of ${run.head.flow} has no task ${name.slice(0, 100)}. Its tasks are ${names}.`,
  );
}

function requireNoJob(run: Run, keys: Iterable<string>): void {
  for (const key of keys) {
    const { job } = run.unit(key);
    if (!hasJob(run.unit(key))) continue;
    const remedy =
      job === undefined ? 'Try again in a moment' : `Wait for it, or end it with: opsframe cancel ${job}`;
    throw refusal(
      run,
      `has task ${labelOf(run, key)} under way${job === undefined ? '' : ` as job ${formatJobNumber(job)}`}. ${remedy}`,
    );
  }
}

function reopen(run: Run): void {
  Object.assign(run.head, {
    generation: run.head.generation + 1,
    cancelled: undefined,
    isSkipped: undefined,
    failuresTold: undefined,
  });
}

/** Puts a task back. If jobs of it are under way, that waits until they have ended. */
function resetWhenFree(run: Run, task: string): void {
  const leaves = run.leafKeys(task);
  if (!leaves.some((key) => hasJob(run.unit(key)))) {
    reset(run, task);
    return;
  }
  for (const key of new Set([task, ...leaves])) {
    const isDropped = key !== task && !hasJob(run.unit(key));
    run.update(
      key,
      isDropped ? { state: 'CANCELLED', phase: undefined, wakeAt: undefined } : { isStale: true },
    );
  }
}

/** The tasks that depend on these, as far as a task that a person has marked, whose mark stands. */
function tasksAfter(run: Run, tasks: readonly string[]): string[] {
  const direct = tasks.flatMap((task) => run.task(task).dependents);
  const isUnmarked = (name: string): boolean => !run.unit(name).markedBy;
  return [...reachable(run.flow, direct.filter(isUnmarked), 'dependents', isUnmarked)];
}

function reopenParent(run: Run, key: string): void {
  if (key !== taskOfKey(key))
    run.update(taskOfKey(key), {
      state: 'RUNNING',
      phase: 'items',
      endedAt: undefined,
      reason: undefined,
      markedBy: undefined,
    });
}

/** The unit's result has changed, so whatever followed from the old one is void. */
export function reopenAfter(run: Run, key: string): void {
  reopen(run);
  reopenParent(run, key);
  for (const task of tasksAfter(run, [taskOfKey(key)])) resetWhenFree(run, task);
}

/** The same run under a newer definition. A task that has gone loses its record, and a new one has yet to run. */
export function withFlow(run: Run, flow: Flow, digest: string): Run {
  if (run.isUnderWay)
    throw refusal(run, 'is under way, so it cannot take a newer definition. Wait for it, or cancel it');
  const params = Object.entries(flow.params).map(([name, value]) => [name, run.head.params[name] ?? value]);
  const [missing] = params.find(([, value]) => value === null) ?? [];
  if (missing)
    throw refusal(
      run,
      `has no value for the new parameter ${missing}. Give that a default, or start a new run`,
    );

  const keys = run.storedKeys();
  const isKept = (key: string): boolean => {
    const [old, fresh] = [run.task(key), flow.tasks.get(taskOfKey(key))];
    const isPartlyDone =
      standingOf(run.unit(old.name)) !== 'good' && JSON.stringify(old.each) !== JSON.stringify(fresh?.each);
    return fresh !== undefined && !isPartlyDone;
  };
  const head = { ...run.head, digest, params: Object.fromEntries(params) };
  const next = new Run(
    head,
    flow,
    run.version,
    keys.filter(isKept).map((key) => [key, run.unit(key)]),
  );
  next.changes = run.changes;
  for (const key of keys.filter((each) => !isKept(each))) {
    next.changes.keys.add(key);
    if (run.failed.has(key)) dismissJob(next, run.unit(key).job, 'Its task has changed');
  }
  return next;
}

/** Without `from`, repeats the units that have failed or were cancelled. Either way, all that depends on them follows. */
export function rerun(
  run: Run,
  now: number,
  actor: string,
  from: string | undefined,
  isRedefined = false,
): void {
  if (from !== undefined) requireTask(run, from);
  const names = [...run.flow.tasks.keys()];
  // A newer definition may have added tasks, or taken away what blocked one.
  const isOpen = (task: string): boolean =>
    isRedefined && ['WAITING', 'BLOCKED'].includes(run.unit(task).state);
  const broken = names
    .flatMap((task) => run.leafKeys(task))
    .filter((key) => isBroken(run.unit(key)) && !run.unit(taskOfKey(key)).isStale);
  const keys = [...(from === undefined ? broken : [from]), ...names.filter(isOpen)];
  if (keys.length === 0 && !isRedefined && !run.head.isSkipped)
    throw refusal(run, 'has no failed task. To repeat one that succeeded, name it with --from');

  const tasks = [...new Set(keys.map(taskOfKey))];
  const later = new Set([
    ...tasksAfter(run, tasks),
    ...(from === undefined ? [] : reachable(run.flow, [from], 'dependents')),
  ]);
  requireNoJob(
    run,
    [...later].flatMap((task) => run.leafKeys(task)),
  );
  if (run.head.cancelled && run.isUnderWay)
    throw refusal(run, 'is still being cancelled. Try again in a moment');

  reopen(run);
  for (const key of keys.filter((each) => !later.has(taskOfKey(each)))) {
    reset(run, key);
    reopenParent(run, key);
    if (key !== taskOfKey(key)) makeReady(run, key, now);
  }
  for (const task of later) reset(run, task);
  const what = from === undefined ? 'its failed tasks' : `it from task ${from}`;
  tellMended(run, now, `${actor} reruns ${what}${isRedefined ? ' with the latest definition' : ''}`, {
    actor,
  });
}

function keysToMark(run: Run, { task, item }: Mark): string[] {
  requireTask(run, task);
  // The tasks after it would start at once, ahead of those that it stands between.
  const earlier = reachable(run.flow, run.task(task).after, 'after');
  const open = [...earlier].find((name) => ['pending', 'active'].includes(standingOf(run.unit(name))));
  if (open)
    throw refusal(run, `has not reached task ${task}, since ${open} has yet to end. Mark it once it has`);

  const leaves = run.leafKeys(task);
  const named = item === undefined ? leaves : leaves.filter((key) => run.unit(key).item === item);
  if (named.length === 0)
    throw new Refusal('NOT_FOUND', `Task ${task} has no item ${item?.slice(0, 60)} in this run.`);
  const keys = named.filter((key) => run.unit(key).state !== 'SUCCEEDED' || run.unit(key).markedBy);
  if (keys.length === 0) throw refusal(run, `has task ${task} as succeeded already`);
  requireNoJob(run, keys);
  return keys;
}

export function mark(run: Run, now: number, actor: string, given: Mark): void {
  const keys = keysToMark(run, given);
  const { state, outputs } = given;
  if (run.head.cancelled && run.isUnderWay)
    throw refusal(run, 'is still being cancelled. Try again in a moment');
  const reason = `${actor} marked it ${state === 'SUCCEEDED' ? 'done' : 'skipped'}: ${given.reason}`;
  for (const key of keys) {
    dismissJob(run, lastJobOf(run.unit(key)), reason);
    const fields = {
      reason,
      markedBy: actor,
      blockedBy: undefined,
      outputs: Object.keys(outputs).length > 0 ? outputs : undefined,
    };
    end(run, key, now, state, fields);
  }
  const [key = given.task] = keys;
  reopenAfter(run, key);
  tellMended(run, now, `task ${keys.length > 1 ? given.task : labelOf(run, key)}: ${reason}`, { key, actor });
}

/** The key of the task that a person's answer is for. */
export function askingTask(run: Run, task: string | undefined, question: string | undefined): string {
  if (task !== undefined) requireTask(run, task);
  const asking = [...run.inPhase.watching].filter(
    (key) => run.task(key).kind === 'ask' && (task ?? key) === key,
  );
  const [key] = asking;
  if (key === undefined)
    throw refusal(
      run,
      task === undefined ? 'has no task that waits for an answer' : `does not wait for an answer to ${task}`,
    );
  if (asking.length > 1) throw refusal(run, `has several questions open. Name one of ${asking.join(', ')}`);
  if (question !== undefined && question !== run.unit(key).awaits)
    throw new Refusal('ABORTED', `Task ${key} now asks another question. Read it again.`, {
      reason: 'CHANGED_SINCE_READ',
    });
  return key;
}

export function answer(run: Run, now: number, actor: string, key: string, isYes: boolean): void {
  const reason = `${actor} answered ${isYes ? 'yes' : 'no'} to: ${run.unit(key).awaits}`;
  end(run, key, now, isYes ? 'SUCCEEDED' : 'FAILED', { reason, outputs: isYes ? { by: actor } : undefined });
  tellMended(run, now, `task ${key}: ${reason}`, { key, actor });
}

export function cancel(run: Run, now: number, actor: string): void {
  const { head } = run;
  if (hasEnded(head) && head.state !== 'FAILED')
    throw refusal(run, `has ended as ${head.state}, so there is nothing to cancel`);
  const reason = `${actor} cancelled the run`;
  head.cancelled = reason;
  for (const key of [...run.flow.tasks.keys()].flatMap((task) => run.leafKeys(task))) {
    const unit = run.unit(key);
    if (unit.phase === 'job' && unit.job !== undefined)
      run.changes.errands.push({ kind: 'dismiss', owner: head.owner, job: unit.job });
    if (unit.state === 'FAILED' || unit.phase === 'resting')
      dismissJob(run, lastJobOf(unit), reason, unit.state === 'FAILED');
    if (unit.state !== 'WAITING' && unit.state !== 'BLOCKED') continue;
    stopWatching(run, key);
    run.update(key, {
      state: 'CANCELLED',
      phase: undefined,
      wakeAt: undefined,
      blockedBy: undefined,
      reason,
    });
  }
  tellMended(run, now, reason, { actor });
}
