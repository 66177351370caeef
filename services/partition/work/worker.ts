// A worker: this process's partitions under one lease. It claims jobs, starts runs and carries their reports.

import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Confinement } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type {
  Assignment,
  Claim,
  JobMessage,
  Predecessor,
  Report,
  ReportAnswer,
  WorkResponse,
  WorkServiceService,
} from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { Gate } from '../gate.ts';
import { HostedRun } from '../hosting/hosted-run.ts';
import type { JobHosts } from '../hosting/job-hosts.ts';
import { needsJobHost } from '../hosting/plain-decks.ts';
import { cancellation, interruption } from '../job/run.ts';
import { messages } from '../messages.ts';
import { type Partition, type PartitionRuntime, powerReplyId } from '../partition.ts';
import type { ActiveRun, Order } from './active-run.ts';
import { LeaseStream, type StreamListener } from './lease-stream.ts';
import { LocalRun } from './local-run.ts';

export type WorkClient = Pick<Client<typeof WorkServiceService>, 'work'>;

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
  run?: ActiveRun;
  /** Of the last operator's message that `run` was given. */
  messageSequence: number;
  saidIdle: boolean;
}

interface Held {
  readonly run: ActiveRun;
  readonly slot: Slot;
  readonly number: number;
  /** Nothing of it is left running. */
  isOver: boolean;
}

export interface WorkerParts {
  readonly power: WorkClient;
  readonly partitions: Partition[];
  readonly runtime: PartitionRuntime;
  readonly hosts: JobHosts;
  readonly confinement: Confinement | undefined;
  onAttach(): void;
}

export class Worker implements StreamListener {
  private readonly id = randomUUID();
  private readonly runtime: PartitionRuntime;
  private readonly hosts: JobHosts;
  private readonly onAttach: () => void;
  private readonly stream: LeaseStream;
  private readonly slots: Map<string, Slot>;
  /** By fencing token, until the last report is answered. */
  private readonly runs = new Map<string, Held>();
  private readonly changed = new Gate();
  private reports: Report[] = [];
  private claims: Claim[] = [];
  private deadlineMs = 0;
  private sendScheduled = false;
  private state: 'working' | 'draining' | 'drained' | 'lost' = 'working';

  constructor(
    { power, partitions, runtime, hosts, confinement, onAttach }: WorkerParts,
    predecessor?: Predecessor,
  ) {
    this.hosts = hosts;
    this.onAttach = onAttach;
    this.runtime = runtime;
    this.slots = new Map(
      partitions.map((partition) => [
        partition.name,
        { partition, claimCount: 0, messageSequence: 0, saidIdle: partition.stopped },
      ]),
    );

    const attach = {
      workerId: this.id,
      knowsSpecs: true,
      confinement,
      predecessor,
      system: runtime.system,
      process: `${hostname()}:${process.pid}`,
      partitions: partitions.map(({ executors: _, ...offer }) => offer),
    };
    this.stream = new LeaseStream(() => power.work(), attach, this, runtime.log);
  }

  get attached(): boolean {
    return this.stream.attached;
  }

  /** Resolves when the lease is over and every partition is free again, with what the next worker must tell the spool. */
  async work(): Promise<Predecessor> {
    await this.stream.keep();
    await this.until(() => [...this.slots.values()].every((slot) => slot.run === undefined));
    return {
      workerId: this.id,
      openClaims: [...this.slots.values()].flatMap((slot) => slot.openClaim ?? []),
    };
  }

  /** Takes no new job, gives running ones `graceMs`, interrupts what is left, and gives up the lease. */
  async drain(graceMs: number): Promise<void> {
    const graceOver = AbortSignal.timeout(graceMs);
    const noRuns = (): boolean => this.runs.size === 0;
    const { stopGraceMs } = this.runtime.site;
    const cause = { ...interruption('its partition was shut down'), graceMsMax: stopGraceMs };
    const tellAll = (order: Order): void => {
      for (const { run } of this.slots.values()) run?.obey(order);
    };
    const limitPauses: Order = { kind: 'limit-pauses', cause, waitMs: graceMs * pauseShare };

    if (this.state === 'working') this.state = 'draining';
    this.send();
    tellAll(limitPauses);
    // A claim may have been given a job that never arrived, and leaving would interrupt that job.
    const isUnsure = (): boolean => this.attached || [...this.slots.values()].some((slot) => slot.openClaim);
    const patienceMs = Math.max(Math.min(graceMs, openClaimsMsMax), farewellMs);
    await this.until(() => this.state !== 'draining' || !isUnsure(), AbortSignal.timeout(patienceMs));

    tellAll(limitPauses);
    await this.until(noRuns, graceOver);

    tellAll({ kind: 'stop', cause });
    await this.until(noRuns, AbortSignal.timeout(stopGraceMs + farewellMs));
    await this.stream.detach(farewellMs);
  }

  onAttached(): void {
    const slots = [...this.slots.values()];
    this.reports = [...this.runs.values()].flatMap(({ run }) => run.unanswered ?? []);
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

    for (const { fencingToken, actor, jobCancelSequence: sequence } of cancels) {
      const cause = cancellation('CANCEL COMMAND', `cancelled by ${actor}`);
      this.running(fencingToken)?.run.obey(
        sequence > 0 ? { kind: 'cancel-job', cause, sequence } : { kind: 'stop', cause },
      );
    }
    if (response.probe) this.send();

    if (drained && this.state === 'draining') {
      this.state = 'drained';
      for (const slot of this.slots.values()) slot.openClaim = undefined;
    }
    this.changed.open();
  }

  onLease(deadlineMs: number): void {
    this.deadlineMs = deadlineMs;
    for (const { run } of this.slots.values()) run?.obey({ kind: 'lease', deadlineMs });
  }

  onLeaseLost(): void {
    this.runtime.log.warn({ jobs: [...this.runs.values()].map(({ number }) => number) }, 'lease lost');
    this.state = 'lost';
    for (const fencingToken of this.runs.keys()) this.abandon(fencingToken);
    this.changed.open();
  }

  /** The run, if it still has its partition. */
  private running(fencingToken: string): Held | undefined {
    const held = this.runs.get(fencingToken);
    return held && held.slot.run === held.run ? held : undefined;
  }

  private onAnswer({ fencingToken, sequence, stale }: ReportAnswer): void {
    const run = this.runs.get(fencingToken)?.run;
    if (stale) this.abandon(fencingToken);
    if (stale || run?.unanswered?.sequence !== sequence) return;

    if (run.unanswered.end) this.runs.delete(fencingToken);
    run.obey({ kind: 'answered', sequence });
  }

  private onMessage({ fencingToken, sequence, text }: JobMessage): void {
    const held = this.running(fencingToken);
    if (!held || sequence <= held.slot.messageSequence) return;

    held.slot.messageSequence = sequence;
    held.run.obey({ kind: 'message', text });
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
    const { partition } = slot;
    const run: ActiveRun = needsJobHost(assignment)
      ? new HostedRun(assignment, job, partition, this.runtime, this.hosts, send)
      : new LocalRun(assignment, job, partition, this.runtime, send);
    const held = { run, slot, number: job.number, isOver: false };
    Object.assign(slot, { run, openClaim: undefined, messageSequence: 0, saidIdle: false });
    this.runs.set(fencingToken, held);

    run.obey({ kind: 'lease', deadlineMs: this.deadlineMs });
    void run.start().then(() => {
      held.isOver = true;
      // An abandoned run sends no last report to free its partition.
      if (!this.runs.has(fencingToken)) this.free(slot, run);
    });
  }

  private abandon(fencingToken: string): void {
    const held = this.runs.get(fencingToken);
    this.runs.delete(fencingToken);
    held?.run.obey({ kind: 'abandon' });
    if (held?.isOver) this.free(held.slot, held.run);
  }

  private free(slot: Slot, run: ActiveRun): void {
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

  private async until(condition: () => boolean, giveUp?: AbortSignal): Promise<void> {
    while (!condition() && !giveUp?.aborted) await this.changed.wait(giveUp);
  }
}
