// A run whose job control is in a job host. This end passes on its reports, and ends the run if the host dies or hangs.
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type Job, Outcome, type PagePosition } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { type Assignment, Report } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { advance, startPosition } from '../../../lib/text/pages.ts';
import { monotonicMs } from '../executors/process/linux.ts';
import { type Failure, interruption, leaseLost } from '../job/run.ts';
import { messages } from '../messages.ts';
import { type Partition, type PartitionRuntime, replyIdOf } from '../partition.ts';
import { jobDirectoryPrefix } from '../steps/job-directory.ts';
import type { ActiveRun, Order } from '../work/active-run.ts';
import type { JobHost, JobHosts } from './job-hosts.ts';
import type { FromHost } from './protocol.ts';

type Runtime = Pick<PartitionRuntime, 'site' | 'console' | 'clock' | 'startup' | 'services'>;

const lookEveryMs = 50;
/** A host that should stop its job, and has been silent for so long, is killed. */
const silenceMsMax = 2000;

const exceeded = (reason: string): Failure => ({
  outcome: Outcome.ABENDED,
  termination: 'EXCEEDED LIMIT',
  reason,
});

export class HostedRun implements ActiveRun {
  unanswered: Report | undefined;

  private readonly assignment: Assignment;
  private readonly job: Job;
  private readonly partition: Partition;
  private readonly runtime: Runtime;
  private readonly hosts: JobHosts;
  private readonly send: (report: Report) => void;
  private readonly startMs = monotonicMs();
  private readonly earlyOrders: Order[] = [];
  /** From when it has the job until it is given back. */
  private host: JobHost | undefined;
  private deadlineMs = 0;
  private heardMs = 0;
  private isOver = false;
  private isAbandoned = false;
  private hasEnded = false;
  private stopCause: Failure | undefined;
  private killCause: Failure | undefined;
  /** What the reports so far have told, from which the last one is made if the host cannot send it. */
  private readonly told: {
    sequence: number;
    steps: number;
    phase: string;
    phaseMs: number;
    position?: PagePosition | undefined;
  };
  private lastReport: Report | undefined;
  private finish = (): void => undefined;

  constructor(
    assignment: Assignment,
    job: Job,
    partition: Partition,
    runtime: Runtime,
    hosts: JobHosts,
    send: (report: Report) => void,
  ) {
    this.assignment = assignment;
    this.job = job;
    this.partition = partition;
    this.runtime = runtime;
    this.hosts = hosts;
    this.send = send;
    this.told = { sequence: 0, steps: assignment.earlierSteps.length, phase: '', phaseMs: 0 };
  }

  async start(): Promise<void> {
    const { assignment, job, runtime } = this;
    const host = this.hosts.take();
    const over = new Promise<void>((resolve) => {
      this.finish = resolve;
    });
    host.onMessage = (message) => this.receive(host, message);
    host.onExit = (cause) => void this.bury(cause);
    this.heardMs = monotonicMs();
    const watch = setInterval(() => this.look(host), lookEveryMs);

    if (await host.ready) {
      const { executors: _, ...partition } = this.partition;
      this.host = host;
      host.send({ kind: 'startup', startup: runtime.startup });
      host.send({ kind: 'run', assignment, job, partition, deadlineMs: this.deadlineMs });
      for (const order of this.earlyOrders.splice(0)) host.send({ kind: 'order', order });
    }
    await over;
    clearInterval(watch);
  }

  obey(order: Order): void {
    if (order.kind === 'lease') this.deadlineMs = order.deadlineMs;
    if (order.kind === 'stop' || order.kind === 'cancel-job') this.stopCause = order.cause;
    if (order.kind === 'abandon') Object.assign(this, { isAbandoned: true, stopCause: leaseLost });
    if (order.kind === 'answered' || order.kind === 'abandon') this.unanswered = undefined;

    if (order.kind === 'lease') this.host?.send({ kind: 'startup', startup: this.runtime.startup });
    if (this.host) this.host.send({ kind: 'order', order });
    else if (order.kind !== 'lease') this.earlyOrders.push(order);
    this.settle();
  }

  private receive(host: JobHost, message: FromHost): void {
    const { console } = this.runtime;
    this.heardMs = monotonicMs();
    if (message.kind === 'say') console.write(message.line);
    if (message.kind === 'await-stored')
      void console.stored().then(() => host.send({ kind: 'stored', count: message.count }));
    if (message.kind === 'report') this.relay(message.report);
    if (message.kind === 'over') this.isOver = true;
    this.settle();
  }

  private relay(report: Report): void {
    const { told } = this;
    told.sequence = report.sequence;
    told.steps += report.steps.length;
    if (report.phase !== undefined) Object.assign(told, { phase: report.phase, phaseMs: monotonicMs() });
    if (!report.punch && (report.listing || report.position)) told.position = report.position;
    this.hasEnded ||= report.end !== undefined;
    if (this.isAbandoned) return;

    this.unanswered = report;
    this.send(report);
  }

  /** Sends the last report that was waiting its turn, and gives the host back once it has nothing more to tell. */
  private settle(): void {
    const { lastReport, host } = this;
    if (lastReport && !this.unanswered) {
      this.lastReport = undefined;
      this.relay(lastReport);
    }
    if (!this.isOver || !(this.hasEnded || this.isAbandoned)) return;

    this.host = undefined;
    if (host && !this.killCause) this.hosts.giveBack(host);
    this.finish();
  }

  private look(host: JobHost): void {
    const now = monotonicMs();
    const seconds = this.job.limits?.elapsedSeconds || Number.POSITIVE_INFINITY;
    if (host.residentBytes > this.runtime.site.builtinMemory) this.killCause ??= this.outOfMemory();

    if (now - this.heardMs > silenceMsMax) {
      const isLate = now - this.startMs > seconds * 1000;
      const timeout = `it passed its TIMEOUT limit of ${seconds} s; raise the limit or give the job less to do`;
      this.killCause ??= this.stopCause ?? (isLate ? exceeded(timeout) : undefined);
    }
    if (this.killCause) host.kill();
  }

  private outOfMemory(): Failure {
    const limit = `${Math.round(this.runtime.site.builtinMemory / 2 ** 20)}M`;
    const program = this.told.phase || 'job control';
    return exceeded(
      `${program} passed the ${limit} of memory that built-in programs have; give it less data at a time, or raise builtinMemory`,
    );
  }

  /** Ends the run for a host that has died. */
  private async bury(exit: string): Promise<void> {
    this.host = undefined;
    await this.hosts.removeDirectories(jobDirectoryPrefix(this.job.number));
    if (!this.hasEnded && !this.isAbandoned) {
      // V8 aborts when its heap is full.
      const isHeapFull = exit === 'SIGABRT' || exit === 'SIGTRAP';
      const failure =
        this.killCause ?? (isHeapFull ? this.outOfMemory() : interruption(`its job host ended with ${exit}`));
      this.announce(failure);
      this.lastReport = this.reportOf(failure);
    }
    this.isOver = true;
    this.settle();
  }

  private announce({ termination, reason }: Failure): void {
    const { console, clock, services } = this.runtime;
    const { name } = this.partition;
    const { jobToken } = this.assignment;
    const line = { partition: name, replyId: replyIdOf(name), jobToken };
    console.write({ ...line, lines: messages.terminated(termination, reason), level: Level.ERROR });
    console.write({
      ...line,
      lines: messages.jobEnded(this.job.name, undefined, clock.stamp(), monotonicMs() - this.startMs),
    });
    services.console.withdrawPrompts({ jobToken, draftId: '' }).catch(() => undefined);
  }

  private reportOf({ outcome, termination, reason }: Failure): Report {
    const { sequence, steps, phase, phaseMs, position = startPosition } = this.told;
    const output = Buffer.from(
      `${position.midLine ? '\n' : ''}${messages.terminated(termination, reason).join('\n')}\n`,
    );
    const step = {
      index: steps + 1,
      program: phase,
      outcome,
      durationMs: Math.round(monotonicMs() - phaseMs),
    };
    return Report.create({
      number: this.job.number,
      fencingToken: this.assignment.fencingToken,
      sequence: sequence + 1,
      output,
      position: advance(position, output, this.runtime.site.linesPerPage),
      steps: phase && outcome !== Outcome.INTERRUPTED ? [step] : [],
      end: { outcome, reason },
    });
  }
}
