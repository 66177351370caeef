/** Brings a run from one state to the next. `apply` takes one fact, and `advance` then draws all the consequences. */
import { doesWork } from '../../../../lib/flow/flow.ts';
import { counted } from '../../../../lib/text/counted.ts';
import { durationText } from '../../../../lib/text/durations.ts';
import { flowMessages } from '../messages.ts';
import { hasEnded, type Measures, type RunHead } from '../store/records.ts';
import { failAttempt, type JobNews, onJobNews, onQueued } from './jobs.ts';
import { answer } from './mending.ts';
import { type Run, standingOf } from './run.ts';
import { announce, labelOf, notify, say } from './telling.ts';
import { begin, dismissJob, end, lastJobOf, makeReady, reset, waitId } from './units.ts';

/** How many jobs one call to the spool carries. A cancel can hold back only those that are not yet in such a call. */
export const submittingMax = 200;

export type Fact =
  /** The run has its turn among the flow's runs, or else waits behind another. */
  | { kind: 'admitted' }
  | { kind: 'behind'; run: number }
  | { kind: 'queued'; key: string; job: number }
  | { kind: 'refused'; key: string; reason: string }
  | { kind: 'job'; key: string; news: JobNews }
  /** The job is no longer in the reader queue, and did not run. */
  | { kind: 'job-gone'; key: string; job: number; reason: string }
  /** What a unit waited for has come. `wait` is from `waitId`. */
  | { kind: 'arrived'; key: string; wait: string; outputs: Record<string, string> }
  | { kind: 'reply'; key: string; wait: string; reply: string; actor: string }
  | { kind: 'at-risk'; expectedAt: number };

function onReply(run: Run, now: number, { key, reply, actor }: Extract<Fact, { kind: 'reply' }>): void {
  const word = reply.trim().toUpperCase();
  if (['YES', 'Y', 'NO', 'N'].includes(word)) answer(run, now, actor, key, word.startsWith('Y'));
  else run.update(key, { wrongReplies: (run.unit(key).wrongReplies ?? 0) + 1 });
}

function onRisk(run: Run, now: number, expectedAt: number): void {
  const { head } = run;
  if (head.isAtRisk || head.isLate || head.deadlineAt === undefined) return;
  const cause = `it is expected to end at ${run.timeText(expectedAt)}, and its deadline is ${run.timeText(head.deadlineAt)}`;
  head.isAtRisk = true;
  announce(run, now, 'AT_RISK', { text: cause });
  say(run, now, 'ACTION', flowMessages.atRisk(head, cause));
  notify(run, now, 'at-risk', cause);
}

/** A fact that no longer fits the run, or that it has had before, changes nothing. */
export function apply(run: Run, fact: Fact, now: number): void {
  const { head } = run;
  if (fact.kind === 'admitted') head.isAdmitted = !hasEnded(head) || undefined;
  else if (fact.kind === 'behind') head.reason = `it waits for run ${fact.run} of the flow to end`;
  else if (fact.kind === 'at-risk') onRisk(run, now, fact.expectedAt);
  if (!('key' in fact) || !run.stored(fact.key)) return;

  const { key } = fact;
  const unit = run.unit(key);
  const isAwaited = 'wait' in fact && unit.phase === 'watching' && fact.wait === waitId(run, key);
  if (fact.kind === 'queued') onQueued(run, key, fact.job);
  else if (fact.kind === 'job') onJobNews(run, key, now, fact.news);
  else if (fact.kind === 'refused' && unit.phase === 'submitting') failAttempt(run, key, now, fact.reason);
  else if (fact.kind === 'job-gone' && unit.phase === 'job' && unit.job === fact.job)
    failAttempt(run, key, now, fact.reason);
  else if (fact.kind === 'arrived' && isAwaited) end(run, key, now, 'SUCCEEDED', { outputs: fact.outputs });
  else if (fact.kind === 'reply' && isAwaited) onReply(run, now, fact);
}

function retry(run: Run, key: string, now: number): void {
  dismissJob(run, lastJobOf(run.unit(key)), 'Its task is retried');
  makeReady(run, key, now);
}

function fireTimers(run: Run, now: number): void {
  if (now < run.timersFrom) return;
  run.timersFrom = Infinity;
  for (const key of [...run.inPhase.resting, ...run.inPhase.watching]) {
    const { phase, wakeAt = Infinity, reason = '' } = run.unit(key);
    const waited = durationText(run.task(key).timeoutSeconds ?? 0);
    if (wakeAt > now) run.timersFrom = Math.min(run.timersFrom, wakeAt);
    else if (phase === 'resting') retry(run, key, now);
    else
      end(run, key, now, 'FAILED', {
        reason: `it timed out after ${waited}: it ${reason.replace('waits', 'waited')}`,
      });
  }
}

function settleItems(run: Run, task: string, now: number): void {
  const { active, bad } = run.items(task);
  const { isStale, itemCount = 0 } = run.unit(task);
  if (active > 0) return;
  if (isStale) reset(run, task);
  else if (bad === 0) run.update(task, { state: 'SUCCEEDED', phase: undefined, endedAt: now });
  else {
    const reason = `${bad} of its ${counted(itemCount, 'item')} did not succeed`;
    run.update(task, {
      state: run.head.cancelled ? 'CANCELLED' : 'FAILED',
      phase: undefined,
      endedAt: now,
      reason,
    });
  }
}

function block(run: Run, task: string): void {
  const cause = run.task(task).after.find((name) => standingOf(run.unit(name)) === 'bad') ?? '';
  const blockedBy = run.unit(cause).blockedBy ?? cause;
  run.update(task, {
    state: 'BLOCKED',
    blockedBy,
    reason: `blocked by ${blockedBy}, which ${run.unit(blockedBy).state === 'FAILED' ? 'has failed' : 'was cancelled'}`,
  });
}

/** Decides about a task that has not begun, by its predecessors and its `when`. */
function settleTask(run: Run, task: string, now: number): void {
  const { when, after } = run.task(task);
  const { pending, active, bad, passed } = run.predecessors(task);
  const skip = (reason: string): void => run.update(task, { state: 'SKIPPED', reason });

  if (run.head.cancelled) run.update(task, { state: 'CANCELLED', reason: run.head.cancelled });
  else if (when === 'succeeded' && bad > 0) block(run, task);
  else if (pending + active > 0) return;
  else if (when === 'failed' && bad === 0) skip('no task before it has failed');
  else if (when === 'succeeded' && passed > 0 && passed === after.length)
    skip('every task before it was skipped');
  else makeReady(run, task, now);
}

function settle(run: Run, now: number): void {
  const { unsettled, inPhase } = run;
  do {
    for (const task of unsettled) {
      unsettled.delete(task);
      const unit = run.unit(task);
      if (unit.phase === 'items') settleItems(run, task, now);
      else if (standingOf(unit) === 'pending') settleTask(run, task, now);
    }
    for (const key of run.head.isAdmitted ? inPhase.ready : []) {
      if (inPhase.submitting.size >= submittingMax) break;
      begin(run, key, now);
    }
  } while (unsettled.size > 0);
}

function stateOf(run: Run): Pick<RunHead, 'state' | 'reason'> {
  const { head, inPhase, failed } = run;
  const [firstFailed] = failed;
  const more = failed.size > 1 ? ` and ${failed.size - 1} more have` : ' has';
  const failure =
    firstFailed && `${labelOf(run, firstFailed)}${more} failed: ${run.unit(firstFailed).reason}`;
  if (!run.isUnderWay) {
    if (head.cancelled) return { state: 'CANCELLED', reason: head.cancelled };
    // A task stays cancelled if a person cancels a run and then mends only another part of it.
    const isWhole = !failure && !head.counts.CANCELLED;
    return isWhole
      ? { state: 'SUCCEEDED', reason: undefined }
      : { state: 'FAILED', reason: failure ?? 'some of its tasks were cancelled' };
  }

  if (inPhase.job.size + inPhase.submitting.size + inPhase.resting.size > 0)
    return { state: 'RUNNING', reason: head.cancelled ?? failure };
  const [watching] = inPhase.watching;
  if (watching === undefined) return { state: 'WAITING', reason: hasEnded(head) ? undefined : head.reason };
  return {
    state: 'WAITING',
    reason: [failure, `${watching} ${run.unit(watching).reason}`].filter(Boolean).join('; '),
  };
}

/** What the tasks that did their own work took, for forecasts. */
function measure(run: Run): Measures {
  const { trigger, slotAt } = run.head;
  const measures: Measures = {};
  for (const { name, kind } of run.flow.tasks.values()) {
    const units = run.leafKeys(name).map((key) => run.unit(key));
    const timed = units.filter(({ state, markedBy }) => state === 'SUCCEEDED' && !markedBy);
    if (timed.length === 0) continue;
    const total = timed.reduce(
      (sum, { startedAt, endedAt = 0 }) => sum + Math.max(endedAt - (startedAt ?? endedAt), 0),
      0,
    );
    const followsClock = trigger === 'SCHEDULE' && !doesWork(kind) && kind !== 'ask';
    measures[name] = {
      ms: Math.round(total / timed.length),
      count: run.unit(name).itemCount,
      afterSlotMs: followsClock ? (run.unit(name).endedAt ?? 0) - slotAt : undefined,
    };
  }
  return measures;
}

function onRunEnded(run: Run, now: number): void {
  const { head } = run;
  Object.assign(head, { endedAt: now, isAdmitted: undefined });
  announce(run, now, 'RUN_ENDED', { text: head.reason ?? '' });
  if (head.isSkipped) say(run, now, 'WARNING', flowMessages.skipped(head));
  else say(run, now, head.state === 'SUCCEEDED' ? 'INFORMATION' : 'WARNING', flowMessages.ended(head));
  if (head.state !== 'SUCCEEDED') return;

  if (head.hasFailed) notify(run, now, 'recovered', 'the run has been mended, and has succeeded');
  notify(run, now, 'succeeded', 'the run has succeeded');
  if (!head.isMeasured) run.changes.measures = measure(run);
  Object.assign(head, { hasFailed: undefined, isMeasured: true });
}

/** The deadline, while the run can still miss it. One that a person has cancelled, or that has succeeded once, cannot. */
export function openDeadline({
  deadlineAt,
  isLate,
  isMeasured,
  state,
  isSkipped,
}: RunHead): number | undefined {
  return isLate || isMeasured || (state === 'CANCELLED' && !isSkipped) ? undefined : deadlineAt;
}

function watchDeadline(run: Run, now: number, deadlineAt = Infinity): void {
  const { head } = run;
  // After an outage, the run may turn out to have ended in time.
  const isMet =
    head.state === 'SUCCEEDED' &&
    run
      .storedKeys()
      .every((key) => (run.unit(key).itemCount ? 0 : (run.unit(key).endedAt ?? 0)) <= deadlineAt);
  if (now < deadlineAt || isMet) return;
  const cause = `it had not succeeded by its deadline of ${run.timeText(deadlineAt)}${head.reason ? `: ${head.reason}` : ''}`;
  const [key] = [...run.failed, ...run.inPhase.job, ...run.inPhase.watching];
  head.isLate = true;
  announce(run, now, 'LATE', { text: cause });
  say(run, now, 'ACTION', flowMessages.late(head, cause));
  notify(run, now, 'late', cause, key);
}

export function advance(run: Run, now: number): void {
  const { head } = run;
  const before = head.state;
  const deadlineAt = openDeadline(head);
  fireTimers(run, now);
  if (head.isAdmitted && head.startedAt === undefined) {
    head.startedAt = now;
    announce(run, now, 'RUN_STARTED');
    say(run, now, 'INFORMATION', flowMessages.started(head));
  }
  const hasMoved = run.changes.keys.size > 0;
  settle(run, now);

  Object.assign(head, stateOf(run));
  if (!hasEnded(head)) head.endedAt = undefined;
  else if (head.state !== before || hasMoved) onRunEnded(run, now);
  watchDeadline(run, now, deadlineAt);
}
