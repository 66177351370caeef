/** What becomes of a unit as its job is queued, runs, ends, and is perhaps restarted by a person. */
import { formatJobNumber } from '../../../../lib/displays/job-number.ts';
import { reopenAfter } from './mending.ts';
import type { Run } from './run.ts';
import { announce, labelOf, tellMended } from './telling.ts';
import { dismissJob, end, reset, withPresentAttempt } from './units.ts';

/** The exit status of a command that was ended by SIGPIPE. */
const brokenPipe = 141;

/** A job as the spool has told of it. */
export interface JobNews {
  readonly number: number;
  /** How often it has started. */
  readonly run: number;
  readonly state: 'waiting' | 'running' | 'ended';
  readonly outcome?: 'COMPLETED' | 'ABENDED' | 'CANCELLED' | 'INTERRUPTED' | 'TRANSMITTED' | undefined;
  readonly returnCode?: number;
  readonly reason?: string;
  readonly outputs?: Record<string, string> | undefined;
  readonly startedAt?: number | undefined;
  readonly endedAt?: number | undefined;
}

/** Grows with each turn of a job's life: queued, running, ended, queued again, and so on. So news may come twice, or late. */
export function progressOf({ run, state }: Pick<JobNews, 'run' | 'state'>): number {
  return 3 * run + { running: 0, ended: 1, waiting: 2 }[state];
}

/** Whether the news is about the unit's job and is new. A failed unit also listens to the jobs of its earlier retries. */
export function isNews(run: Run, key: string, news: JobNews): boolean {
  const unit = run.unit(key);
  const isMendable = unit.state === 'FAILED' || unit.phase === 'resting';
  const known =
    unit.job === news.number ? unit : isMendable && unit.earlier?.find(({ job }) => job === news.number);
  return Boolean(known && known.progress !== undefined && progressOf(news) > known.progress);
}

export function onQueued(run: Run, key: string, job: number): void {
  if (run.unit(key).phase !== 'submitting') return;
  run.update(key, { phase: 'job', job, progress: progressOf({ run: 0, state: 'waiting' }) });
  if (run.head.cancelled) run.changes.errands.push({ kind: 'dismiss', owner: run.head.owner, job });
}

/** Ends the unit's attempt badly. It rests and tries again if it may. */
export function failAttempt(
  run: Run,
  key: string,
  now: number,
  reason: string,
  mayRetry = false,
  endedAt = now,
): void {
  const unit = run.unit(key);
  const { times, pauseSeconds } = run.task(key).retry;
  const { retries = 0 } = unit;
  if (unit.isStale) dropStale(run, key, now);
  else if (run.head.cancelled) end(run, key, now, 'CANCELLED', { reason: run.head.cancelled, endedAt });
  else if (!mayRetry || retries >= times) end(run, key, now, 'FAILED', { reason, endedAt });
  else {
    const wakeAt = now + pauseSeconds * 1000;
    const earlier = withPresentAttempt({ ...unit, state: 'FAILED', reason, endedAt });
    const rest = `retry ${retries + 1} of ${times} is due at ${run.timeText(wakeAt)}, since ${reason}`;
    const { attempt, item } = unit;
    run.put(key, {
      state: 'WAITING',
      phase: 'resting',
      attempt,
      item,
      earlier,
      retries: retries + 1,
      wakeAt,
      reason: rest,
    });
  }
}

/** A stale item waits for its fellows, and then its whole task is put back. */
function dropStale(run: Run, key: string, now: number): void {
  run.update(key, {
    state: 'CANCELLED',
    phase: undefined,
    endedAt: now,
    reason: 'a task before it was mended meanwhile',
  });
  if (run.unit(key).item === undefined) reset(run, key);
}

function faultOf(
  run: Run,
  key: string,
  { number, outcome, returnCode = 0, reason, outputs = {} }: JobNews,
): string | undefined {
  const task = run.task(key);
  const job = `job ${formatJobNumber(number)}`;
  if (outcome === 'INTERRUPTED')
    return `${job} was interrupted: ${reason}. Check what it did, then release it or rerun the task`;
  if (outcome === 'TRANSMITTED')
    return `${job} went to another node, where its end cannot be seen: remove XDEST from its deck`;
  if (outcome !== 'COMPLETED')
    return `${job} ${outcome === 'ABENDED' ? 'abended' : 'was cancelled'}: ${reason}`;

  const hint = returnCode === brokenPipe && task.kind === 'run' ? ', as when `head` closes a pipe early' : '';
  if (returnCode > task.maxrc) return `${job} ended with return code ${returnCode}${hint}`;
  const missing = task.outputs?.find((name) => !Object.hasOwn(outputs, name));
  return missing && `${job} did not give its output ${missing}`;
}

function onEnded(run: Run, key: string, now: number, news: JobNews): void {
  const { outcome, outputs, returnCode, endedAt = now } = news;
  const fault = faultOf(run, key, news);
  // A cancelled job was stopped on purpose, or cannot start. An interrupted one may have done its work.
  const mayRetry =
    outcome === 'COMPLETED' ||
    outcome === 'ABENDED' ||
    (outcome === 'INTERRUPTED' && run.task(key).retry.interrupted);
  if (fault !== undefined || run.unit(key).isStale) {
    failAttempt(run, key, now, fault ?? '', mayRetry, endedAt);
    return;
  }
  if (returnCode) dismissJob(run, news.number, 'Its task allows that return code', true);
  const stop = run.task(key).kind === 'run' ? ', and its script stopped there' : '';
  const reason = returnCode
    ? `its job ended with return code ${returnCode}, which maxrc allows${stop}`
    : undefined;
  end(run, key, now, 'SUCCEEDED', { outputs, endedAt, reason });
}

/** A person has restarted or released a job that had ended. The unit follows it, and all that depends on it starts afresh. */
function adopt(run: Run, key: string, now: number, job: number): void {
  const unit = run.unit(key);
  if (unit.job !== job && unit.state === 'FAILED')
    dismissJob(run, unit.job, 'An earlier job of its task was restarted');
  const { attempt = 0, item, readyAt, retries } = unit;
  const earlier = withPresentAttempt(unit).map((each) =>
    each.job === job ? { ...each, progress: undefined } : each,
  );
  run.put(key, { state: 'QUEUED', phase: 'job', job, attempt: attempt + 1, item, readyAt, retries, earlier });
  reopenAfter(run, key);
  tellMended(run, now, `job ${formatJobNumber(job)} of task ${labelOf(run, key)} runs again`, { key });
}

export function onJobNews(run: Run, key: string, now: number, news: JobNews): void {
  if (!isNews(run, key, news)) return;
  if (run.unit(key).phase !== 'job') adopt(run, key, now, news.number);

  const isStart = news.state !== 'waiting' && run.unit(key).state !== 'RUNNING';
  const startedAt = news.state === 'waiting' ? undefined : news.startedAt;
  run.update(key, {
    state: news.state === 'waiting' ? 'QUEUED' : 'RUNNING',
    progress: progressOf(news),
    startedAt,
  });
  if (isStart) announce(run, now, 'TASK_STARTED', { key });
  if (news.state === 'ended') onEnded(run, key, now, news);
}
