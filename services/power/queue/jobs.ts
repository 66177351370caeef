import { formatJobNumber, jobTitle } from '../../../lib/displays/job-number.ts';
import { verdictOf } from '../../../lib/displays/return-codes.ts';
import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { mayInQueue, requireInQueue, requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { nameMatches } from '../../../lib/text/generic-names.ts';
import type { JobRecord, StepRecord } from '../store/records.ts';
import { scanCountMax, wrongPageToken } from './selection.ts';
import type { Spool } from './spool.ts';

export interface JobWithSteps {
  readonly job: JobRecord;
  readonly steps: StepRecord[];
}

export interface JobFilter {
  readonly name: string | undefined;
  readonly owner: string | undefined;
  readonly state: JobRecord['state'] | undefined;
  readonly failed?: boolean | undefined;
  readonly since?: number | undefined;
  readonly labels?: Record<string, string> | undefined;
}

/** Whoever some of a job's output is addressed to may look at the job, but not act on it. */
function maySee(principal: Principal, job: JobRecord): boolean {
  const isTheirs =
    mayAccess(principal, job.owner) || (job.recipients?.includes(`,${principal.name},`) ?? false);
  return isTheirs && mayDisplay(principal, job);
}

/** A job's output may be of another class than the job, so the class counts only in the reader queue. */
export function mayDisplay(principal: Principal, job: { name: string; class: string }): boolean {
  const grants = principal.scope?.queues;
  if (!grants) return true;
  const forOutput = grants.filter(({ queue }) => queue === 'LST' || queue === 'PUN');
  return (
    mayInQueue(principal, 'DISPLAY', { ...job, queue: 'RDR' }) ||
    forOutput.some((grant) => nameMatches(grant.job || '*', job.name))
  );
}

function hasFailed({ state, outcome, maxReturnCode = 0, isCommand }: JobRecord): boolean {
  if (state !== 'ENDED' || outcome === 'TRANSMITTED') return false;
  return outcome !== 'COMPLETED' || verdictOf(maxReturnCode, isCommand) === 'FAILED';
}

function hasLabels({ labels = {} }: JobRecord, wanted: Record<string, string>): boolean {
  return Object.entries(wanted).every(
    ([key, value]) => Object.hasOwn(labels, key) && [labels[key], ''].includes(value),
  );
}

function matches(filter: JobFilter, job: JobRecord): boolean {
  const { name, since } = filter;
  const held = job.state === 'ENDED' && job.disposition !== undefined && job.disposition !== 'K';
  return (
    (name === undefined ||
      nameMatches(name, job.name) ||
      (job.title !== undefined && nameMatches(name, job.title.toUpperCase()))) &&
    (!filter.failed || hasFailed(job)) &&
    (since === undefined || job.state !== 'ENDED' || (job.endedAt ?? job.submittedAt) >= since) &&
    hasLabels(job, filter.labels ?? {}) &&
    (filter.owner === undefined || filter.owner === job.owner) &&
    (filter.state === undefined || filter.state === job.state || (filter.state === 'HELD' && held))
  );
}

/** Finds, awaits and cancels jobs for a caller. */
export class Jobs {
  private readonly spool: Spool;

  constructor(spool: Spool) {
    this.spool = spool;
  }

  /** Another user's job is refused exactly as a missing one is. */
  async get(principal: Principal, number: number, purpose: 'look' | 'act' = 'look'): Promise<JobRecord> {
    const job = await this.spool.store.job(number);
    if (job && maySee(principal, job) && purpose === 'look') return job;
    if (job && maySee(principal, job) && mayAccess(principal, job.owner)) {
      requireInQueue(principal, 'ALTER', { ...job, queue: 'RDR' });
      if (job.state === 'RUNNING' && job.partition) requireScope(principal, 'partitions', job.partition);
      return job;
    }
    throw new Refusal(
      'NOT_FOUND',
      `There is no job ${formatJobNumber(number)} that ${principal.name} may see. \`opsframe jobs\` lists them.`,
    );
  }

  async withSteps(principal: Principal, number: number): Promise<JobWithSteps> {
    const { store } = this.spool;
    const [job, steps] = await Promise.all([this.get(principal, number), store.steps(number)]);
    return { job, steps };
  }

  async waitForEnd(principal: Principal, number: number, signal: AbortSignal): Promise<JobWithSteps> {
    const watch = this.spool.store.notifications.watch([`ended:${number}`], signal);
    try {
      for (;;) {
        const found = await this.withSteps(principal, number);
        if (found.job.state === 'ENDED') return found;
        await watch.changed();
      }
    } finally {
      watch.close();
    }
  }

  /** Newest first. The cursor is the last number looked at, and is empty at either end. */
  async list(
    principal: Principal,
    filter: JobFilter,
    size: number,
    start: string,
  ): Promise<{ jobs: JobRecord[]; cursor: string }> {
    if (!/^\d{0,15}$/.test(start)) throw wrongPageToken();

    const { store } = this.spool;
    const jobs: JobRecord[] = [];
    let cursor = start;
    let scanned = 0;
    do {
      const count = scanned === 0 ? size : 500;
      const numbers = await store.jobNumbers(cursor === '' ? undefined : Number(cursor), count + 1);
      const found = await store.jobs(numbers.slice(0, count));
      jobs.push(...found.filter((job) => maySee(principal, job) && matches(filter, job)));
      cursor = numbers.length > count ? String(numbers[count - 1]) : '';
      scanned += count;
    } while (cursor !== '' && scanned < scanCountMax && jobs.length < size);

    return {
      jobs: jobs.slice(0, size),
      cursor: jobs.length > size ? String(jobs[size - 1]?.number) : cursor,
    };
  }

  /**
   * Has a running job's partition stop it. `find` is asked for the job only when the request is new, since
   * by the time of a repeat that job may be gone and its partition running another.
   */
  async flush(
    principal: Principal,
    requestId: string,
    hold: boolean,
    find: () => Promise<number>,
    { jobOnly = false } = {},
  ): Promise<JobRecord> {
    const request = requestKey(principal, 'flush', requestId);
    const input = { request, actor: principal.name, hold, jobOnly };
    const earlier = await this.spool.store.scripts.flush(input);
    if (earlier) return earlier;

    const job = await this.get(principal, await find(), 'act');
    const marked = await this.spool.store.scripts.flush({ ...input, number: job.number });
    if (marked) return marked;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${jobTitle(job)} is not running. PDELETE removes a job that waits.`,
    );
  }
}
