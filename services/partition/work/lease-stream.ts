// The Work stream of one worker id: keeps it open, and keeps the lease that rides on it.
import type { ClientDuplexStream } from '@grpc/grpc-js';
import {
  type Attach,
  WorkRequest,
  type WorkResponse,
} from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { backoffMs, pause } from '../../../lib/platform/waiting.ts';
import { monotonicMs } from '../executors/process/linux.ts';

export type WorkCall = ClientDuplexStream<WorkRequest, WorkResponse>;

export interface StreamListener {
  /** A new stream is attached: send again whatever is unanswered. */
  onAttached(): void;
  onResponse(response: WorkResponse): void;
  /** The lease now lasts until `deadlineMs` on the monotonic clock. */
  onLease(deadlineMs: number): void;
  onLeaseLost(): void;
}

const heartbeatsPerLease = 5;
/** How long a first attach may go unanswered. Later ones know the lease and go by that. */
const attachMsMax = 5000;

export class LeaseStream {
  private readonly open: () => Promise<WorkCall>;
  private readonly attach: Omit<Attach, 'resume'>;
  private readonly listener: StreamListener;
  private readonly log: Log;
  private readonly closed = new AbortController();
  /** The stream, once it is attached. */
  private call: WorkCall | undefined;
  private leaseMs: number | undefined;
  private deadlineMs = Number.POSITIVE_INFINITY;
  private expiry: NodeJS.Timeout | undefined;

  constructor(
    open: () => Promise<WorkCall>,
    attach: Omit<Attach, 'resume'>,
    listener: StreamListener,
    log: Log,
  ) {
    this.open = open;
    this.attach = attach;
    this.listener = listener;
    this.log = log;
  }

  get attached(): boolean {
    return this.call !== undefined;
  }

  /** Dropped while there is no stream: `onAttached` follows. */
  send(request: Partial<WorkRequest>): void {
    const nothing = { attach: undefined, heartbeat: 0, reports: [], claims: [], drain: false, detach: false };
    this.call?.write({ ...nothing, ...request });
  }

  /** Resolves when the lease is lost or `close` is called. */
  async keep(): Promise<void> {
    const { signal } = this.closed;
    for (let attempt = 0; !signal.aborted; attempt++) {
      const { wasAttached, cause } = await this.open().then(
        (call) => this.serve(call),
        (error: unknown) => ({ wasAttached: false, cause: messageOf(error) }),
      );
      if (wasAttached) attempt = 0;
      if (attempt === 1) this.log.info({ cause }, 'waiting for power');
      await pause(backoffMs(attempt), signal);
    }
  }

  /** Gives up the lease, and waits up to `waitMs` for POWER to take note. */
  async detach(waitMs: number): Promise<void> {
    const { call } = this;
    if (call) {
      this.send({ detach: true });
      await Promise.race([
        new Promise((resolve) => call.once('status', resolve)),
        pause(waitMs, this.closed.signal),
      ]);
    }
    this.close();
  }

  close(): void {
    clearTimeout(this.expiry);
    this.call = undefined;
    this.closed.abort();
  }

  private serve(call: WorkCall): Promise<{ wasAttached: boolean; cause: string }> {
    const { signal } = this.closed;
    const cancel = (): void => call.cancel();
    // When each unanswered renewal was sent. The attach is number 0.
    const sentMs = new Map([[0, monotonicMs()]]);
    let beats = 0;
    let wasAttached = false;
    let over = false;

    // A replica that is frozen or cut off breaks no stream, so silence has to.
    const beat = (): void => {
      if (sentMs.size >= 2 || !wasAttached) {
        cancel();
      } else {
        sentMs.set(++beats, monotonicMs());
        this.send({ heartbeat: beats });
      }
    };
    let timer = setInterval(
      beat,
      this.leaseMs === undefined ? attachMsMax : (2 * this.leaseMs) / heartbeatsPerLease,
    );

    call.on('data', (response: WorkResponse) => {
      if (signal.aborted) return;
      if (response.leaseLost) return this.lose();
      if (over) return;

      if (response.attached) this.leaseMs = response.attached.leaseMs;
      if (response.attached || response.heartbeat !== 0) this.renew(sentMs, response.heartbeat);
      // After a freeze, a response can be read before the expiry timer has fired.
      if (monotonicMs() >= this.deadlineMs) return this.lose();

      if (response.attached) {
        clearInterval(timer);
        timer = setInterval(beat, response.attached.leaseMs / heartbeatsPerLease);
        wasAttached = true;
        this.call = call;
        this.listener.onAttached();
      }
      this.listener.onResponse(response);
    });

    return new Promise((resolve) => {
      // The status says the same as the error.
      call.on('error', () => undefined);
      call.on('status', ({ details }) => {
        clearInterval(timer);
        signal.removeEventListener('abort', cancel);
        over = true;
        this.call = undefined;
        resolve({ wasAttached, cause: details });
      });
      signal.addEventListener('abort', cancel);
      if (signal.aborted) cancel();
      else call.write(WorkRequest.create({ attach: { ...this.attach, resume: this.leaseMs !== undefined } }));
    });
  }

  private renew(sentMs: Map<number, number>, heartbeat: number): void {
    const sentAt = sentMs.get(heartbeat);
    if (sentAt === undefined || this.leaseMs === undefined) return;
    for (const number of sentMs.keys()) if (number <= heartbeat) sentMs.delete(number);

    this.deadlineMs = sentAt + this.leaseMs;
    clearTimeout(this.expiry);
    this.expiry = setTimeout(() => this.lose(), Math.max(this.deadlineMs - monotonicMs(), 0));
    this.listener.onLease(this.deadlineMs);
  }

  private lose(): void {
    this.close();
    this.listener.onLeaseLost();
  }
}
