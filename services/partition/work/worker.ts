// A worker: this process's partitions under one lease. It claims jobs, starts runs and carries their reports.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { type Job, Limits } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type {
  Assignment,
  Claim,
  JobMessage,
  Report,
  ReportAnswer,
  WorkResponse,
  WorkServiceService,
} from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { Gate } from '../gate.ts';
import { runEntry } from '../job/job-control.ts';
import { cancellation, interruption, Run } from '../job/run.ts';
import { messages } from '../messages.ts';
import { Reporter } from '../output/reporter.ts';
import { cancelForOutput, warnOfOutput } from '../output/rules.ts';
import type { OutputRules } from '../output/stream.ts';
import { type Partition, type PartitionRuntime, powerReplyId } from '../partition.ts';
import { LeaseStream, type StreamListener } from './lease-stream.ts';

export type WorkClient = Pick<Client<typeof WorkServiceService>, 'work' | 'readDeck'>;

const messageBytesMax = 4 * chunkBytesMax;
/** How long each stage of a shutdown waits for POWER. */
const farewellMs = 2000;
/** How long a shutdown waits, for another replica of POWER if need be, to learn what became of its claims. */
const openClaimsMsMax = 8000;
/** Of the grace, how much a job may spend waiting for one reply. */
const pauseShare = 0.1;

interface Slot {
  partition: Partition;
  claimCount: number;
  openClaim?: Claim;
  /** From its assignment until its last report is on its way. */
  run?: Run;
  /** Of the last operator's message that `run` was given. */
  messageSequence: number;
  saidIdle: boolean;
}

/** A partition's memory binds a job as its own storage limit does, and the lower of the two counts. */
function withinMemory(job: Job, memoryBytes: number): Job {
  if (memoryBytes === 0) return job;
  const storageBytes = Math.min(memoryBytes, job.limits?.storageBytes || memoryBytes);
  return { ...job, limits: Limits.create({ ...job.limits, storageBytes }) };
}

export class Worker implements StreamListener {
  private readonly power: WorkClient;
  private readonly runtime: PartitionRuntime;
  private readonly onAttach: () => void;
  private readonly stream: LeaseStream;
  private readonly slots: Map<string, Slot>;
  /** By fencing token, until the last report is answered. */
  private readonly runs = new Map<string, Run>();
  private readonly changed = new Gate();
  private reports: Report[] = [];
  private claims: Claim[] = [];
  private sendScheduled = false;
  private state: 'working' | 'draining' | 'drained' | 'lost' = 'working';

  constructor(power: WorkClient, partitions: Partition[], runtime: PartitionRuntime, onAttach: () => void) {
    this.power = power;
    this.onAttach = onAttach;
    this.runtime = runtime;
    this.slots = new Map(
      partitions.map((partition) => [
        partition.name,
        { partition, claimCount: 0, messageSequence: 0, saidIdle: partition.stopped },
      ]),
    );

    const attach = {
      workerId: randomUUID(),
      system: runtime.system,
      process: `${hostname()}:${process.pid}`,
      partitions: partitions.map(({ launcher: _, ...offer }) => offer),
    };
    this.stream = new LeaseStream(() => power.work(), attach, this, runtime.log);
  }

  get attached(): boolean {
    return this.stream.attached;
  }

  /** Resolves when the lease is over and every partition is free again. */
  async work(): Promise<void> {
    await this.stream.keep();
    await this.until(() => [...this.slots.values()].every((slot) => slot.run === undefined));
  }

  /** Takes no new job, gives running ones `graceMs`, interrupts what is left, and gives up the lease. */
  async drain(graceMs: number): Promise<void> {
    const graceOver = AbortSignal.timeout(graceMs);
    const noRuns = (): boolean => this.runs.size === 0;
    const shutdown = interruption('its partition was shut down');

    if (this.state === 'working') this.state = 'draining';
    this.send();
    for (const run of this.runs.values()) run.limitPauses(shutdown, graceMs * pauseShare);
    // A claim may have been given a job that never arrived, and leaving would interrupt that job.
    const isUnsure = (): boolean => this.attached || [...this.slots.values()].some((slot) => slot.openClaim);
    const patienceMs = Math.max(Math.min(graceMs, openClaimsMsMax), farewellMs);
    await this.until(() => this.state !== 'draining' || !isUnsure(), AbortSignal.timeout(patienceMs));

    for (const run of this.runs.values()) run.limitPauses(shutdown, graceMs * pauseShare);
    await this.until(noRuns, graceOver);

    for (const slot of this.slots.values()) slot.run?.stop(shutdown);
    await this.until(noRuns, AbortSignal.timeout(farewellMs));
    await this.stream.detach(farewellMs);
  }

  onAttached(): void {
    const slots = [...this.slots.values()];
    this.reports = [...this.runs.values()].flatMap((run) => run.reporter.unanswered ?? []);
    this.claims = slots.flatMap((slot) => slot.openClaim ?? []);
    for (const slot of slots) if (!slot.run && !slot.openClaim) this.claim(slot);
    this.send();
    this.onAttach();
  }

  onResponse(response: WorkResponse): void {
    const { answers, assignments, idlePartitions, cancels, drained } = response;
    for (const answer of answers) this.onAnswer(answer);
    // Idleness that comes in the same message as a job is the older news.
    for (const name of idlePartitions) this.onIdle(name);
    for (const assignment of assignments) this.onAssignment(assignment);
    for (const message of response.messages) this.onMessage(message);

    for (const { fencingToken, actor, jobCancelSequence } of cancels) {
      const run = this.runs.get(fencingToken);
      if (!run || this.slots.get(run.partition.name)?.run !== run) continue;

      const cause = cancellation('CANCEL COMMAND', `cancelled by ${actor}`);
      if (jobCancelSequence > 0) run.cancelJob(cause, jobCancelSequence);
      else run.stop(cause);
    }

    if (drained && this.state === 'draining') {
      this.state = 'drained';
      for (const slot of this.slots.values()) slot.openClaim = undefined;
    }
    this.changed.open();
  }

  onLease(deadlineMs: number): void {
    for (const { partition } of this.slots.values()) partition.launcher.extendLease(deadlineMs);
  }

  onLeaseLost(): void {
    this.runtime.log.warn({ jobs: [...this.runs.values()].map((run) => run.job.number) }, 'lease lost');
    this.state = 'lost';
    for (const run of this.runs.values()) this.abandon(run);
    this.changed.open();
  }

  private onAnswer({ fencingToken, sequence, stale }: ReportAnswer): void {
    const run = this.runs.get(fencingToken);
    if (run && stale) this.abandon(run);
    else if (run?.reporter.answered(sequence)) this.runs.delete(fencingToken);
  }

  private onMessage({ fencingToken, sequence, text }: JobMessage): void {
    const run = this.runs.get(fencingToken);
    const slot = run && this.slots.get(run.partition.name);
    if (!run || slot?.run !== run || sequence <= slot.messageSequence) return;

    slot.messageSequence = sequence;
    run.inbox.add(text);
  }

  private onIdle(name: string): void {
    const slot = this.slots.get(name);
    if (!slot || slot.run || slot.saidIdle || slot.partition.dynamic) return;

    slot.saidIdle = true;
    this.runtime.console.write({
      partition: name,
      replyId: powerReplyId,
      lines: [messages.waitingForWork(name)],
    });
  }

  private onAssignment(assignment: Assignment): void {
    const { claim, job, fencingToken } = assignment;
    const slot = claim && this.slots.get(claim.partition);
    if (!slot || !job || slot.openClaim?.sequence !== claim.sequence) return;

    const send = (report: Report): void => {
      this.reports.push(report);
      this.sendSoon();
      if (report.end) this.free(slot, run);
    };
    const rules: OutputRules = {
      linesPerPage: this.runtime.site.linesPerPage,
      onWarning: (queue, records) => warnOfOutput(run, queue, records),
      onLimit: (queue, recordsMax) => cancelForOutput(run, queue, recordsMax),
    };
    const reporter = new Reporter({ number: job.number, fencingToken }, send, rules);
    const limitedJob = withinMemory(job, assignment.memoryBytes);
    const run = new Run(assignment, limitedJob, slot.partition, this.runtime, reporter);
    slot.partition.launcher.niceness = assignment.nice;
    Object.assign(slot, { run, openClaim: undefined, messageSequence: 0, saidIdle: false });
    this.runs.set(fencingToken, run);

    void runEntry(run, () => this.fetchDeck(run)).then(() => {
      // An abandoned run sends no last report to free its partition.
      if (!this.runs.has(fencingToken)) this.free(slot, run);
    });
  }

  private abandon(run: Run): void {
    const slot = this.slots.get(run.partition.name);
    this.runs.delete(run.assignment.fencingToken);
    run.reporter.abandon();
    if (slot?.run !== run) return;

    if (run.reporter.ended) this.free(slot, run);
    else run.stop(interruption('its partition lost its lease'));
  }

  private free(slot: Slot, run: Run): void {
    if (slot.run !== run) return;
    slot.run = undefined;
    this.claim(slot);
    this.changed.open();
  }

  private claim(slot: Slot): void {
    if (this.state !== 'working') return;
    slot.openClaim = { partition: slot.partition.name, sequence: ++slot.claimCount };
    this.claims.push(slot.openClaim);
    this.sendSoon();
  }

  /** After the input that is ready has been handled, so that all it causes shares a message. */
  private sendSoon(): void {
    if (this.sendScheduled) return;
    this.sendScheduled = true;
    setImmediate(() => {
      this.sendScheduled = false;
      if (this.reports.length > 0 || this.claims.length > 0) this.send();
    });
  }

  private send(): void {
    let reports: Report[] = [];
    let bytes = 0;
    for (const report of this.reports) {
      if (bytes >= messageBytesMax) {
        this.stream.send({ reports });
        reports = [];
        bytes = 0;
      }
      reports.push(report);
      bytes += report.output.length;
    }

    this.stream.send({ reports, claims: this.claims, drain: this.state === 'draining' });
    this.reports = [];
    this.claims = [];
  }

  private fetchDeck({ job, assignment, signal }: Run): Promise<string> {
    const request = { number: job.number, fencingToken: assignment.fencingToken };
    const read = async (): Promise<string> => {
      const chunks: Buffer[] = [];
      for await (const { data } of this.power.readDeck(request, { signal })) chunks.push(data);
      return Buffer.concat(chunks).toString();
    };
    return retrying(read, { outageMsMax: Number.POSITIVE_INFINITY, signal });
  }

  private async until(condition: () => boolean, giveUp?: AbortSignal): Promise<void> {
    while (!condition() && !giveUp?.aborted) await this.changed.wait(giveUp);
  }
}
