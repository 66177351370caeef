// A run whose job control is in this process.
import { type Job, Limits } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Assignment, Report } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { extendAll } from '../executors/registry.ts';
import { runEntry } from '../job/job-control.ts';
import { leaseLost, Run } from '../job/run.ts';
import { Reporter } from '../output/reporter.ts';
import { cancelForOutput, warnOfOutput } from '../output/rules.ts';
import type { OutputRules } from '../output/stream.ts';
import type { Partition, PartitionRuntime } from '../partition.ts';
import type { ActiveRun, Order } from './active-run.ts';

/** A partition's memory binds a job as its own storage limit does, and the lower of the two counts. */
function withinMemory(job: Job, memoryBytes: number): Job {
  if (memoryBytes === 0) return job;
  const storageBytes = Math.min(memoryBytes, job.limits?.storageBytes || memoryBytes);
  return { ...job, limits: Limits.create({ ...job.limits, storageBytes }) };
}

export class LocalRun implements ActiveRun {
  private readonly run: Run;

  constructor(
    assignment: Assignment,
    job: Job,
    partition: Partition,
    runtime: PartitionRuntime,
    send: (report: Report) => void,
  ) {
    const rules: OutputRules = {
      linesPerPage: runtime.site.linesPerPage,
      onWarning: (queue, records) => warnOfOutput(this.run, queue, records),
      onLimit: (queue, recordsMax) => cancelForOutput(this.run, queue, recordsMax),
    };
    const reporter = new Reporter({ number: job.number, fencingToken: assignment.fencingToken }, send, rules);
    this.run = new Run(assignment, withinMemory(job, assignment.memoryBytes), partition, runtime, reporter);
  }

  get unanswered(): Report | undefined {
    return this.run.reporter.unanswered;
  }

  start(): Promise<void> {
    return runEntry(this.run, () => this.fetchDeck());
  }

  obey(order: Order): void {
    const { run } = this;
    if (order.kind === 'abandon') run.reporter.abandon();
    if (order.kind === 'answered') run.reporter.answered(order.sequence);
    // Its partition's executors may have the next job by now.
    if (run.reporter.ended) return;

    if (order.kind === 'lease') extendAll(run.partition.executors, order.deadlineMs);
    else if (order.kind === 'abandon') run.stop(leaseLost);
    else if (order.kind === 'stop') run.stop(order.cause);
    else if (order.kind === 'cancel-job') run.cancelJob(order.cause, order.sequence);
    else if (order.kind === 'limit-pauses') run.limitPauses(order.cause, order.waitMs);
    else if (order.kind === 'message') run.inbox.add(order.text);
  }

  private fetchDeck(): Promise<string> {
    const { job, assignment, signal, runtime } = this.run;
    const request = { number: job.number, fencingToken: assignment.fencingToken };
    const read = async (): Promise<string> => {
      const chunks: Buffer[] = [];
      for await (const { data } of runtime.work.readDeck(request, { signal })) chunks.push(data);
      return Buffer.concat(chunks).toString();
    };
    return retrying(read, { outageMsMax: Number.POSITIVE_INFINITY, signal });
  }
}
