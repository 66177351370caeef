// One run of a queue entry in a partition: what its statements and steps share, and how it is stopped.

import { withoutSecrets } from '../../../lib/automation/masking.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type Job, Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Assignment } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { type Span, startSpan } from '../../../lib/platform/telemetry/spans.ts';
import { Inbox } from '../console/inbox.ts';
import type { ConsoleLine } from '../console/link.ts';
import type { Account } from '../executors/process/accounts.ts';
import { stopAll } from '../executors/registry.ts';
import { JobLeases } from '../files/leases.ts';
import type { Termination } from '../messages.ts';
import type { Reporter } from '../output/reporter.ts';
import { outageMsMax, type Partition, type PartitionRuntime, replyIdOf } from '../partition.ts';
import { Masker } from '../secrets/masker.ts';
import { Outputs } from '../steps/outputs.ts';
import type { Stamp } from '../wall-clock.ts';
import { Identity } from './identity.ts';
import { JobReport } from './job-report.ts';

/** Why a job ends before its last statement. */
export interface Failure {
  outcome: Outcome;
  termination: Termination;
  /** The cause and the remedy. */
  reason: string;
  /** Shortens the time that a running step has between SIGTERM and SIGKILL. */
  graceMsMax?: number | undefined;
}

export function cancellation(termination: Termination, reason: string): Failure {
  return { outcome: Outcome.CANCELLED, termination, reason };
}

/** An abend is an abnormal end of a step's program. */
export function abend(reason: string): Failure {
  return { outcome: Outcome.ABENDED, termination: 'PROGRAM ABEND', reason };
}

export function interruption(reason: string): Failure {
  return { outcome: Outcome.INTERRUPTED, termination: 'INTERRUPTION', reason };
}

export const leaseLost: Failure = { ...interruption('its partition lost its lease'), graceMsMax: 0 };

/** Ends a step from deep inside it. */
export class StepStopped extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.reason);
    this.failure = failure;
  }
}

export class Run {
  /** The replies that an action has masked. */
  readonly secrets: string[] = [];
  readonly assignment: Assignment;
  readonly job: Job;
  readonly partition: Partition;
  readonly runtime: PartitionRuntime;
  readonly reporter: Reporter;
  readonly identity = new Identity(this);
  readonly inbox = new Inbox();
  readonly outputs = new Outputs((text) => this.masked(text));
  /** The values of the job's secrets, by name. */
  secretValues: ReadonlyMap<string, Buffer> = new Map();
  /** Of the `// JOB` that is running. */
  report = new JobReport();
  /** When that job started. */
  startStamp: Stamp;
  /** Set once the whole entry is to end now, or a CANCEL has stopped it until `resume`. */
  stopped: Failure | undefined;

  readonly span: Span | undefined;
  /** Of the step that is running. */
  stepSpan: Span | undefined;

  /** The program that is running, if any. */
  private phase = '';
  private masker: Masker | undefined;
  private held: JobLeases | undefined;
  private waits: AbortController | undefined;
  private resumable = false;
  private cancelSequence = 0;
  private paused = false;
  private pauseLimit: { cause: Failure; waitMs: number } | undefined;
  private pauseTimer: NodeJS.Timeout | undefined;

  constructor(
    assignment: Assignment,
    job: Job,
    partition: Partition,
    runtime: PartitionRuntime,
    reporter: Reporter,
  ) {
    this.assignment = assignment;
    this.job = job;
    this.partition = partition;
    this.runtime = runtime;
    this.reporter = reporter;
    this.startStamp = runtime.clock.stamp();
    const { traceparent } = assignment;
    this.span = startSpan(`job ${job.name}`, traceparent ? { traceparent } : undefined, {
      'opsframe.job.number': job.number,
      'opsframe.job.run': job.run,
      'opsframe.partition': partition.name,
    });
  }

  /** Aborted when the run is stopped. Made on demand, since most runs never wait for anything but a step. */
  get signal(): AbortSignal {
    this.waits ??= new AbortController();
    if (this.stopped) this.waits.abort();
    return this.waits.signal;
  }

  /** Made on demand, since most runs use no device. */
  get leases(): JobLeases {
    this.held ??= new JobLeases(this);
    return this.held;
  }

  releaseLeases(): Promise<void> | undefined {
    return this.held?.release();
  }

  /** The Unix account of its steps, if the site names one. `*` does not cover administrators. */
  get account(): Account | undefined {
    const { accounts } = this.runtime;
    return accounts.get(this.job.owner) ?? (this.assignment.byAdministrator ? undefined : accounts.get('*'));
  }

  /** Another account can reach the job's directory only within a confinement, which covers the private home above it. */
  get isConfined(): boolean {
    const { confine } = this.runtime;
    return (
      confine === 'everyone' ||
      (confine === 'others' && !this.assignment.byAdministrator) ||
      this.account !== undefined
    );
  }

  keepSecrets(values: ReadonlyMap<string, Buffer>): void {
    this.secretValues = values;
    this.masker = new Masker([...values.values()]);
    this.reporter.maskWith(this.masker);
  }

  masked(text: string): string {
    return this.masker?.text(text) ?? text;
  }

  /** Stops the running step and skips everything after it. The first cause stands, unless it is a CANCEL. */
  stop(cause: Failure): void {
    const ownSeconds = this.assignment.spec?.stopGraceSeconds;
    const graceMs = ownSeconds === undefined ? this.runtime.site.stopGraceMs : ownSeconds * 1000;
    const { graceMsMax = graceMs } = cause;
    if (!this.stopped || this.resumable) {
      const cut = `, which cut its grace period to the site's ${graceMsMax / 1000} s`;
      this.stopped =
        graceMsMax > 0 && graceMsMax < graceMs ? { ...cause, reason: cause.reason + cut } : cause;
      this.resumable = false;
      this.waits?.abort();
    }
    stopAll(this.partition.executors, Math.min(graceMs, graceMsMax));
  }

  /** The operator's CANCEL: a stop that job control may lift once the current statement has ended. */
  cancelJob(cause: Failure, sequence: number): void {
    if (sequence <= this.cancelSequence) return;
    this.cancelSequence = sequence;
    if (this.stopped) return;

    this.stop(cause);
    this.resumable = true;
  }

  /** Lifts a stop by CANCEL, and gives its cause. Any other stop stays. */
  resume(): Failure | undefined {
    if (!this.resumable) return undefined;

    const cause = this.stopped;
    this.stopped = undefined;
    this.resumable = false;
    this.waits = undefined;
    return cause;
  }

  /** Stops the run if it waits that long for an operator, now or later. */
  limitPauses(cause: Failure, waitMs: number): void {
    if (this.pauseLimit) return;
    this.pauseLimit = { cause, waitMs };
    this.setPaused(this.paused);
  }

  setPhase(phase: string): void {
    this.phase = phase;
    this.reporter.setPhase(phase);
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    const limit = this.pauseLimit;
    clearTimeout(this.pauseTimer);
    if (paused && limit) this.pauseTimer = setTimeout(() => this.stop(limit.cause), limit.waitMs);
  }

  /** For a call on the job's behalf. */
  token(): Promise<string> {
    return this.identity.token();
  }

  /** The options of such a call, which waits through a short outage. */
  async asUser(): Promise<CallOptions & { token: string }> {
    return { token: await this.token(), signal: this.signal, outageMsMax };
  }

  consoleLine(lines: string[], level = Level.UNSPECIFIED): ConsoleLine {
    const { name } = this.partition;
    return {
      partition: name,
      replyId: replyIdOf(name),
      lines: this.withoutSecrets(lines),
      level,
      phase: this.phase,
      jobToken: this.assignment.jobToken,
    };
  }

  say(lines: string[], level?: Level): void {
    this.report.said(this.withoutSecrets(lines), this.runtime.clock.stamp());
    this.runtime.console.write(this.consoleLine(lines, level));
  }

  /** A host command's listing holds the command's output and nothing else. */
  print(lines: string[]): void {
    if (this.assignment.source?.$case !== 'command') this.reporter.print(lines);
  }

  /** To the console and the listing. */
  announce(lines: string[], level?: Level): void {
    this.say(lines, level);
    this.print(lines);
  }

  /** Undefined while the listing and the console have room; else resolves when they may have again. */
  get backPressure(): Promise<void> | undefined {
    const { console } = this.runtime;
    if (!console.full) return this.reporter.backPressure;

    this.reporter.setActivity({ text: 'waiting for the console service to take its messages' });
    return console.stored(this.signal);
  }

  private withoutSecrets(lines: string[]): string[] {
    return withoutSecrets(this.masker ? lines.map((line) => this.masked(line)) : lines, this.secrets);
  }
}

/**
 * The share of a run that one part uses: some of the run's members, and some of the process's runtime.
 * For example, `RunWith<'print', 'clock'>` can print to the listing and read the clock, and nothing else.
 */
export type RunWith<Members extends keyof Run, Shared extends keyof PartitionRuntime = never> = Pick<
  Run,
  Members
> &
  ([Shared] extends [never] ? unknown : { readonly runtime: Pick<PartitionRuntime, Shared> });
