import { randomUUID } from 'node:crypto';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { causeOfUnreadable } from '../../../lib/platform/store/unreadable.ts';
import type { Spool } from '../queue/spool.ts';
import type { JobRecord, WorkerRecord } from '../store/records.ts';
import type { Attachment, Claim, ClaimAnswer } from '../store/script-types.ts';
import { claimAnswer } from '../store/script-types.ts';

/** The spool waits this much longer than a worker does, so that its steps are dead before its jobs move on. */
const leaseMargin = 1.2;

/** Who may run what: the leases of workers (partition processes), and the jobs that they hold. */
export class Leases {
  readonly leaseMs: number;
  private readonly keptMs: number;
  private readonly spool: Spool;

  constructor(spool: Spool, leaseMs: number) {
    this.spool = spool;
    this.leaseMs = leaseMs;
    this.keptMs = Math.ceil(leaseMs * leaseMargin);
  }

  /** False if the worker's lease is gone. */
  attach(worker: WorkerRecord, stream: string, resume: boolean): Promise<boolean> {
    return this.spool.store.scripts.attach({ worker, stream, resume, leaseMs: this.keptMs });
  }

  /** False if the worker's lease is gone. */
  renew(worker: string): Promise<boolean> {
    return this.spool.store.scripts.renew({ worker, leaseMs: this.keptMs });
  }

  /** One answer for each claim. With `repeatsOnly`, no new job is given out. */
  async claim(
    attachment: Attachment,
    claims: readonly Claim[],
    repeatsOnly: boolean,
  ): Promise<ClaimAnswer[]> {
    const { scripts } = this.spool.store;
    const { worker, stream } = attachment;
    const withTokens = claims.map(({ partition, sequence }) => ({
      partition,
      sequence,
      token: randomUUID(),
    }));
    const given = await scripts.claim({ worker, stream, claims: withTokens, repeatsOnly });

    const answers: ClaimAnswer[] = [];
    for (const [index, claim] of withTokens.entries()) {
      const answer = claimAnswer.safeParse(given[index]);
      if (answer.success) {
        answers.push(answer.data);
        continue;
      }
      // A damaged job must not keep the partition from the next one, nor the other partitions from theirs.
      await scripts.abandon({ ...claim, worker, cause: causeOfUnreadable(answer.error) });
      answers.push(...(await this.claim(attachment, [claim], repeatsOnly)));
    }
    return answers;
  }

  async detach(worker: string): Promise<void> {
    await this.spool.store.scripts.reap({ leaving: worker });
  }

  /** Ends a worker that has given up its lease, and queues again the jobs that it never heard of. */
  async disown(worker: string, openClaims: readonly Claim[]): Promise<void> {
    await this.detach(worker);
    if (openClaims.length > 0) await this.spool.store.scripts.disown({ worker, claims: openClaims });
  }

  /** Interrupts the jobs of expired leases, and returns how many there were. */
  reapExpired(): Promise<number> {
    return this.spool.store.scripts.reap({});
  }

  /** What operators have asked of the worker's runs. */
  async ordersFor(id: string): Promise<{
    cancels: { fencingToken: string; actor: string; jobCancelSequence: number }[];
    messages: { fencingToken: string; sequence: number; text: string }[];
  }> {
    const { store } = this.spool;
    const worker = await store.worker(id);
    const numbers = Object.values(worker?.partitions ?? {}).flatMap(({ number }) => number ?? []);
    const leases = (await store.jobs(numbers)).flatMap(({ lease }) => (lease?.worker === id ? [lease] : []));
    return {
      cancels: leases.flatMap(({ token, cancel }) =>
        cancel ? [{ fencingToken: token, actor: cancel.actor, jobCancelSequence: cancel.sequence ?? 0 }] : [],
      ),
      messages: leases.flatMap(({ token, messages = [] }) =>
        messages.map((text, index) => ({ fencingToken: token, sequence: index + 1, text })),
      ),
    };
  }

  /** The running job that the fencing token belongs to. */
  async jobHeldBy(number: number, fencingToken: string): Promise<JobRecord> {
    const job = await this.spool.store.job(number);
    if (job && job.lease?.token === fencingToken) return job;
    throw new Refusal('FAILED_PRECONDITION', 'The fencing token is not that of a running job.');
  }

  /** The cards of a job that is too large for its assignment, for the holder of its fencing token. */
  async *readDeck(number: number, fencingToken: string): AsyncGenerator<Buffer> {
    const { store, blobs } = this.spool;
    await this.jobHeldBy(number, fencingToken);
    const source = await store.source(number);
    if (source?.kind !== 'stored')
      throw new Refusal('FAILED_PRECONDITION', "The job's deck came with its assignment.");
    for (const chunk of source.chunks) yield await blobs.read(chunk);
  }
}
