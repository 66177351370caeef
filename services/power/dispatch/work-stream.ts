import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Report,
  type WorkRequest,
  WorkResponse,
} from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { JobTokens } from '../../../lib/platform/auth/job-tokens.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { Wakeup } from '../../../lib/platform/waiting.ts';
import type { Spool } from '../queue/spool.ts';
import type { Attachment, Claim } from '../store/script-types.ts';
import type { Leases } from './leases.ts';
import type { Reports } from './reports.ts';
import { assignmentMessage, progressFrom, workerFrom } from './work-messages.ts';

/** With at most 128 KiB in each, a response stays under gRPC's 4 MiB. */
const assignmentsPerResponseMax = 16;
/** A worker has one report in flight for each run, and at most 256 partitions. */
const reportsInFlightMax = 512;

/** A worker that has been silent for longer is asked whether it is there before it gets a job. */
const silenceMsMax = 250;

export interface Dispatch {
  readonly spool: Spool;
  readonly leases: Leases;
  readonly reports: Reports;
  readonly jobTokens: JobTokens;
}

interface OpenClaim extends Claim {
  /** The worker has been told that there was no job. */
  idle: boolean;
  /** Its partition is stopped, so new jobs are no reason to try it again. */
  parked: boolean;
}

/** The spool's end of one worker's stream. work.proto gives the protocol. */
export class WorkStream {
  private readonly dispatch: Dispatch;
  private readonly wakeup = new Wakeup();
  private readonly claims = new Map<string, OpenClaim>();
  private readonly reporting = new Set<Promise<void>>();
  private readonly claiming = new Set<Promise<void>>();
  private readonly stopListening: (() => void)[] = [];
  private unsent: WorkResponse | undefined;
  private ending: { error?: unknown } | undefined;
  private draining = false;
  private offerDue = false;
  private answersProbes = false;
  private heardAt = 0;
  private isProbing = false;

  constructor(dispatch: Dispatch) {
    this.dispatch = dispatch;
  }

  async *run(requests: AsyncIterable<WorkRequest>, signal: AbortSignal): AsyncGenerator<WorkResponse> {
    signal.addEventListener('abort', () => this.fail(signal.reason));
    this.receive(requests).then(() => this.end({}), this.fail);
    try {
      while (!this.ending || this.unsent) {
        if (!this.ending) await this.wakeup.wait(60_000);
        // Lets the answers that Redis sent together share a message.
        await nextTurn();
        yield* this.takeResponses();
      }
      if ('error' in this.ending) throw this.ending.error;
    } finally {
      this.end({});
      for (const stop of this.stopListening) stop();
    }
  }

  /** The response being gathered; whatever is put in it goes out in the next turn. */
  private get response(): WorkResponse {
    this.wakeup.notify();
    this.unsent ??= WorkResponse.create();
    return this.unsent;
  }

  private *takeResponses(): Generator<WorkResponse> {
    const response = this.unsent;
    this.unsent = undefined;
    if (!response) return;
    while (response.assignments.length > assignmentsPerResponseMax) {
      yield WorkResponse.create({ assignments: response.assignments.splice(0, assignmentsPerResponseMax) });
    }
    yield response;
  }

  private end(ending: { error?: unknown }): void {
    this.ending ??= ending;
    this.claims.clear();
    this.wakeup.notify();
  }

  /** Any failure ends the stream: the worker opens another and sends again what was not answered. */
  private readonly fail = (error: unknown): void => this.end({ error });

  private track(running: Set<Promise<void>>, work: Promise<void>): void {
    const tracked: Promise<void> = work.catch(this.fail).then(() => void running.delete(tracked));
    running.add(tracked);
  }

  private async receive(requests: AsyncIterable<WorkRequest>): Promise<void> {
    let attachment: Attachment | undefined;
    for await (const request of requests) {
      attachment ??= await this.attach(request);
      if (!attachment || this.ending) return;

      this.heardAt = performance.now();
      if (this.isProbing) this.offerSoon(attachment);
      this.isProbing = false;

      // Nothing here waits, so that a report and the claim behind it reach Redis in one write.
      if (request.heartbeat > 0) this.renew(attachment, request.heartbeat).catch(this.fail);
      for (const report of request.reports) this.track(this.reporting, this.store(attachment, report));
      this.draining ||= request.drain;
      this.open(attachment, request.claims);

      if (this.reporting.size > reportsInFlightMax) {
        throw new Refusal(
          'RESOURCE_EXHAUSTED',
          'Too many reports are unanswered. Send one at a time for each run.',
        );
      }
      if (request.drain) await this.drain(attachment);
      if (request.detach) return this.detach(attachment);
    }
    await Promise.all([...this.reporting, ...this.claiming]);
  }

  private async attach({ attach }: WorkRequest): Promise<Attachment | undefined> {
    const { leases, spool } = this.dispatch;
    const worker = workerFrom(attach);
    const attachment = { worker: worker.id, stream: randomUUID() };
    if (attach?.predecessor) await leases.disown(attach.predecessor.workerId, attach.predecessor.openClaims);
    this.answersProbes = worker.knowsSpecs ?? false;
    if (!(await leases.attach(worker, attachment.stream, attach?.resume ?? false))) {
      this.response.leaseLost = true;
      return undefined;
    }
    if (this.ending) return undefined;

    this.response.attached = { leaseMs: leases.leaseMs };
    const sendOrders = (): void => void this.sendOrders(attachment).catch(this.fail);
    this.stopListening.push(
      spool.store.notifications.listen(['ready'], () => this.offerSoon(attachment)),
      spool.store.notifications.listen(['partitions'], () => this.offerToAll(attachment)),
      spool.store.notifications.listen([`cancel:${worker.id}`], sendOrders),
    );
    sendOrders();
    return attachment;
  }

  private async renew(attachment: Attachment, heartbeat: number): Promise<void> {
    if (!(await this.dispatch.leases.renew(attachment.worker))) {
      this.response.leaseLost = true;
      return this.end({});
    }
    this.response.heartbeat = heartbeat;

    // Notifications can be lost, so each heartbeat looks for itself.
    this.offerToAll(attachment);
    await this.sendOrders(attachment);
  }

  private async sendOrders({ worker }: Attachment): Promise<void> {
    const orders = await this.dispatch.leases.ordersFor(worker);
    if (orders.cancels.length + orders.messages.length > 0) Object.assign(this.response, orders);
  }

  private async store(attachment: Attachment, report: Report): Promise<void> {
    const stored = await this.dispatch.reports.store(
      progressFrom(attachment.worker, report, this.dispatch.spool.node),
      report.output,
    );
    this.response.answers.push({
      fencingToken: report.fencingToken,
      sequence: report.sequence,
      stale: !stored,
    });
  }

  private open(attachment: Attachment, claims: readonly Claim[]): void {
    const opened = claims.map((claim) => merged(claim, { idle: false, parked: false }));
    for (const claim of opened) this.claims.set(claim.partition, claim);
    this.offer(attachment, opened);
  }

  private offerToAll(attachment: Attachment): void {
    for (const claim of this.claims.values()) claim.parked = false;
    this.offerSoon(attachment);
  }

  /** Many jobs may become ready in one turn; one script serves them all. */
  private offerSoon(attachment: Attachment): void {
    if (this.offerDue || this.claims.size === 0) return;
    this.offerDue = true;
    process.nextTick(() => {
      this.offerDue = false;
      if (this.answersProbes && performance.now() - this.heardAt > silenceMsMax) {
        if (!this.isProbing) this.response.probe = true;
        this.isProbing = true;
        return;
      }
      const waiting = [...this.claims.values()]
        .filter(({ parked }) => !parked)
        .sort((one, other) => one.partition.localeCompare(other.partition));
      this.offer(attachment, waiting);
    });
  }

  private offer(attachment: Attachment, claims: readonly OpenClaim[]): void {
    if (claims.length > 0) this.track(this.claiming, this.claim(attachment, claims));
  }

  private async claim(attachment: Attachment, claims: readonly OpenClaim[]): Promise<void> {
    const { leases, jobTokens } = this.dispatch;
    const earlierReports = [...this.reporting];
    const answers = await leases.claim(attachment, claims, this.draining);

    for (const [index, claim] of claims.entries()) {
      const answer = answers[index];
      if (!answer || this.claims.get(claim.partition) !== claim) continue;

      if (answer.kind === 'assigned')
        this.response.assignments.push(assignmentMessage(claim, answer, jobTokens));
      if (answer.kind === 'assigned' || answer.kind === 'closed') this.claims.delete(claim.partition);
      if (answer.kind === 'stopped') Object.assign(claim, { parked: true, idle: false });
      if (answer.kind === 'idle' && !claim.idle) {
        claim.idle = true;
        this.response.idlePartitions.push(claim.partition);
      }
    }

    // A last report that had to write chunks lands after the claim that was sent with it.
    if (earlierReports.length > 0 && answers.some(({ kind }) => kind === 'busy')) {
      await Promise.all(earlierReports);
      this.offerSoon(attachment);
    }
  }

  private async drain(attachment: Attachment): Promise<void> {
    await Promise.all(this.claiming);
    const open = [...this.claims.values()];
    if (open.length > 0) await this.claim(attachment, open);
    this.response.drained = true;
  }

  private async detach({ worker }: Attachment): Promise<void> {
    this.claims.clear();
    await Promise.all([...this.reporting, ...this.claiming]);
    await this.dispatch.leases.detach(worker);
  }
}
