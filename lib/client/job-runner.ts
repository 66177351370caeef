import { randomUUID } from 'node:crypto';
import type { ClientDuplexStream } from '@grpc/grpc-js';
import {
  type PowerServiceService,
  type RunJobsRequest,
  type RunJobsResponse,
  type RunJobsResult,
  SubmitRequest,
  type SubmittedJob,
} from '../contracts/gen/opsframe/power/v1/power.ts';
import type { Job } from '../contracts/gen/opsframe/power/v1/queue.ts';
import { isRefusal, Refusal, refusalCodes } from '../platform/refusal.ts';
import type { Client } from '../platform/rpc/client.ts';
import { resuming } from '../platform/rpc/retry.ts';
import { refusalOf } from '../platform/rpc/status.ts';

const requestBytesMax = 3 * 1024 * 1024;
/** A message is sent once it holds this much, so that it stays under gRPC's 4 MiB. */
const messageBytesEnough = 512 * 1024;

type Power = Pick<Client<typeof PowerServiceService>, 'runJobs'>;

interface Open {
  readonly request: SubmitRequest;
  readonly bytes: number;
  onQueued: ((jobs: SubmittedJob[]) => void) | undefined;
  resolve(jobs: Job[]): void;
  reject(error: unknown): void;
}

/** Runs many jobs over one RunJobs stream. After a break it sends the open ones again, which their request ids make safe. */
export class JobRunner {
  private readonly power: Power;
  private readonly outageMsMax: number;
  private readonly open = new Map<string, Open>();
  private readonly closed = new AbortController();
  private call: ClientDuplexStream<RunJobsRequest, RunJobsResponse> | undefined;
  private unsent: Open[] = [];
  private isReading = false;

  constructor(power: Power, { outageMsMax = 60_000 } = {}) {
    this.power = power;
    this.outageMsMax = outageMsMax;
  }

  /** Gives the request's jobs once all have ended, well or not: see each `outcome`. `onQueued` is called when they are stored. */
  run(
    given: Parameters<typeof SubmitRequest.fromPartial>[0],
    onQueued?: (jobs: SubmittedJob[]) => void,
  ): Promise<Job[]> {
    return new Promise((resolve, reject) => {
      const request = SubmitRequest.create({ ...given, requestId: given.requestId || randomUUID() });
      const bytes = SubmitRequest.encode(request).finish().length;
      this.closed.signal.throwIfAborted();
      if (bytes > requestBytesMax)
        throw new Refusal('INVALID_ARGUMENT', 'The request is over 3 MiB. Send it with SubmitStream.');
      if (this.open.has(request.requestId))
        throw new Refusal('ALREADY_EXISTS', 'A run with that request id is still open. Give each its own.');

      const open = { request, bytes, onQueued, resolve, reject };
      this.open.set(request.requestId, open);
      if (this.unsent.push(open) === 1) setImmediate(() => this.send());
      if (!this.isReading) void this.read();
    });
  }

  /** Open runs are rejected. Their jobs go on. */
  close(): void {
    this.closed.abort(new Refusal('CANCELLED', 'The runner is closed.'));
  }

  private send(): void {
    let requests: SubmitRequest[] = [];
    let bytes = 0;
    for (const open of this.unsent.splice(0)) {
      requests.push(open.request);
      bytes += open.bytes;
      if (bytes < messageBytesEnough) continue;
      this.call?.write({ requests });
      [requests, bytes] = [[], 0];
    }
    if (requests.length > 0) this.call?.write({ requests });
  }

  private async *responses(): AsyncGenerator<RunJobsResponse> {
    const call = await this.power.runJobs({ signal: this.closed.signal });
    this.call = call;
    this.unsent = [...this.open.values()];
    this.send();
    try {
      yield* call;
    } catch (error) {
      const refusal = refusalOf(error, 'The power service');
      // The next stream has a new token, or its login fails.
      throw isRefusal(refusal, 'UNAUTHENTICATED') ? new Refusal('UNAVAILABLE', refusal.message) : refusal;
    } finally {
      this.call = undefined;
      call.cancel();
    }
  }

  private async read(): Promise<void> {
    const { signal } = this.closed;
    const responses = resuming(() => this.responses(), { outageMsMax: this.outageMsMax, signal });
    this.isReading = true;
    try {
      for await (const { results } of responses) for (const result of results) this.take(result);
    } catch (error) {
      for (const { reject } of this.open.values()) reject(signal.reason ?? error);
      this.open.clear();
    }
    this.isReading = false;
  }

  private take({ requestId, stage }: RunJobsResult): void {
    const open = this.open.get(requestId);
    if (!open || !stage) return;
    if (stage.$case === 'queued') {
      open.onQueued?.(stage.value.jobs);
      open.onQueued = undefined;
      return;
    }

    this.open.delete(requestId);
    if (stage.$case === 'ended') open.resolve(stage.value.jobs);
    else open.reject(new Refusal(refusalCodes[stage.value.code] ?? 'UNKNOWN', stage.value.message));
  }
}
