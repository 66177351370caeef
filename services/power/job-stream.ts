import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type {
  RunJobsRequest,
  RunJobsResponse,
  RunJobsResult,
  SubmitRequest,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { batchSubmissionsMax } from '../../lib/contracts/limits.ts';
import { refusalToAnswer } from '../../lib/platform/auth/refusal-reports.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Call } from '../../lib/platform/rpc/handlers.ts';
import { statusOf } from '../../lib/platform/rpc/status.ts';
import { Wakeup } from '../../lib/platform/waiting.ts';
import { submissionFrom } from './decoding.ts';
import { jobMessage } from './encoding.ts';
import type { Power } from './power.ts';

/** Of jobs and steps in one response, which keeps it well under gRPC's 4 MiB. */
const partsPerResponseMax = 400;
/** What a job's 64 KiB of outputs count for. */
const partsOfOutputs = 8;
const idleMs = 60_000;

function partsOf({ stage }: RunJobsResult): number {
  if (stage?.$case === 'ended')
    return stage.value.jobs.reduce(
      (sum, job) => sum + 1 + job.steps.length + (job.hasOutputs ? partsOfOutputs : 0),
      0,
    );
  return stage?.$case === 'queued' ? stage.value.jobs.length : 1;
}

/** The spool's end of one RunJobs stream. */
export class JobStream {
  private readonly power: Power;
  private readonly call: Call;
  private readonly left = new AbortController();
  private readonly news = new Wakeup();
  private readonly room = new Wakeup();
  private readonly unsent: RunJobsResult[] = [];
  /** Submissions whose last result is yet to be sent. */
  private openCount = 0;
  private isAllRead = false;

  constructor(power: Power, call: Call) {
    this.power = power;
    this.call = call;
    setMaxListeners(0, this.left.signal);
  }

  async *run(requests: AsyncIterable<RunJobsRequest>): AsyncGenerator<RunJobsResponse> {
    const { signal } = this.call;
    signal.addEventListener('abort', () => this.stop(signal.reason));
    this.receive(requests).catch(this.stop);
    try {
      while (!this.isAllRead || this.openCount > 0) {
        if (this.unsent.length === 0) await this.news.wait(idleMs);
        // Lets the answers that Redis sent together share a message.
        await nextTurn();
        this.left.signal.throwIfAborted();
        if (this.unsent.length > 0) yield { results: this.takeResults() };
      }
    } finally {
      this.stop(new Refusal('CANCELLED', 'The stream is over.'));
    }
  }

  private readonly stop = (reason: unknown): void => {
    this.left.abort(reason);
    this.news.notify();
    this.room.notify();
  };

  private takeResults(): RunJobsResult[] {
    let parts = 0;
    const beyond = this.unsent.findIndex((result) => {
      parts += partsOf(result);
      return parts > partsPerResponseMax;
    });
    const results = this.unsent.splice(0, beyond < 0 ? this.unsent.length : Math.max(beyond, 1));
    this.openCount -= results.filter(({ stage }) => stage?.$case !== 'queued').length;
    this.room.notify();
    return results;
  }

  private async receive(messages: AsyncIterable<RunJobsRequest>): Promise<void> {
    const { signal } = this.left;
    for await (const { requests } of messages) {
      for (const request of requests) {
        while (this.openCount >= batchSubmissionsMax && !signal.aborted) await this.room.wait(idleMs);
        if (signal.aborted) return;
        this.openCount++;
        this.follow(request).catch(this.stop);
      }
    }
    this.isAllRead = true;
    this.news.notify();
  }

  private async follow(request: SubmitRequest): Promise<void> {
    const { principal, trace } = this.call;
    const { requestId } = request;
    const tell = (stage: RunJobsResult['stage']): void => {
      this.unsent.push({ requestId, stage });
      this.news.notify();
    };

    try {
      if (requestId === '' || request.validateOnly)
        throw new Refusal('INVALID_ARGUMENT', 'RunJobs needs a request_id, and takes no validate_only.');
      const queued = await this.power.submissions.submit(principal, submissionFrom(request, trace));
      tell({ $case: 'queued', value: queued });

      const jobs = [];
      for (const { number } of queued.jobs) {
        const { job, steps } = await this.power.jobs.waitForEnd(principal, number, this.left.signal);
        jobs.push(jobMessage(job, steps));
      }
      tell({ $case: 'ended', value: { jobs } });
    } catch (error) {
      const refusal = refusalToAnswer(principal, 'RunJobs', error);
      const { code, details } = statusOf(refusal);
      tell({ $case: 'failed', value: { code, message: details } });
    }
  }
}
