import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import {
  type JobRecord,
  jobKey,
  jobRecord,
  sourceRecord,
  stepRecord,
  type WorkerRecord,
  workerRecord,
} from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

/** The files of a script that starts or ends runs. */
export function dispatchScript(name: string): URL[] {
  return ['runs', name].map((file) => new URL(`./scripts/${file}.lua`, import.meta.url));
}

/** The spool waits this much longer than a worker does, so that its steps are dead before its jobs move on. */
const leaseMargin = 1.2;

export interface Claim {
  readonly partition: string;
  readonly sequence: number;
}

const claimAnswer = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['idle', 'stopped', 'busy', 'closed']) }),
  z.object({
    kind: z.literal('assigned'),
    job: jobRecord,
    user: z.string(),
    standardsVersion: z.number().default(0),
    earlierSteps: z.array(z.string().transform((text) => stepRecord.parse(JSON.parse(text)))).default([]),
    source: z.string().transform((text) => sourceRecord.parse(JSON.parse(text))),
  }),
]);
export type ClaimAnswer = z.infer<typeof claimAnswer>;

/** A worker on one of its streams. */
export interface Attachment {
  readonly worker: string;
  readonly stream: string;
}

type AttachInput = { worker: WorkerRecord; stream: string; resume: boolean; leaseMs: number };
type ClaimInput = Attachment & { claims: (Claim & { token: string })[]; repeatsOnly: boolean };

/** Who may run what: the leases of workers (partition processes), and the jobs that they hold. */
export class Leases {
  readonly leaseMs: number;
  private readonly keptMs: number;
  private readonly spool: Spool;
  private readonly attachScript: Script<AttachInput, boolean>;
  private readonly renewScript: Script<{ worker: string; leaseMs: number }, boolean>;
  private readonly claimScript: Script<ClaimInput, ClaimAnswer[]>;
  private readonly reapScript: Script<{ leaving?: string }, number>;

  constructor(spool: Spool, leaseMs: number) {
    this.spool = spool;
    this.leaseMs = leaseMs;
    this.keptMs = Math.ceil(leaseMs * leaseMargin);
    this.attachScript = spool.script(dispatchScript('attach'), z.boolean());
    this.renewScript = spool.script(dispatchScript('renew'), z.boolean());
    this.claimScript = spool.script(dispatchScript('claim'), z.array(claimAnswer));
    this.reapScript = spool.script(dispatchScript('reap'), z.number());
  }

  /** False if the worker's lease is gone. */
  attach(worker: WorkerRecord, stream: string, resume: boolean): Promise<boolean> {
    return this.attachScript({ worker, stream, resume, leaseMs: this.keptMs });
  }

  /** False if the worker's lease is gone. */
  renew(worker: string): Promise<boolean> {
    return this.renewScript({ worker, leaseMs: this.keptMs });
  }

  /** One answer for each claim. With `repeatsOnly`, no new job is given out. */
  claim(attachment: Attachment, claims: readonly Claim[], repeatsOnly: boolean): Promise<ClaimAnswer[]> {
    const withTokens = claims.map((claim) => ({ ...claim, token: randomUUID() }));
    return this.claimScript({ ...attachment, claims: withTokens, repeatsOnly });
  }

  async detach(worker: string): Promise<void> {
    await this.reapScript({ leaving: worker });
  }

  /** Interrupts the jobs of expired leases, and returns how many there were. */
  reapExpired(): Promise<number> {
    return this.reapScript({});
  }

  /** What operators have asked of the worker's runs. */
  async ordersFor(id: string): Promise<{
    cancels: { fencingToken: string; actor: string; jobCancelSequence: number }[];
    messages: { fencingToken: string; sequence: number; text: string }[];
  }> {
    const { store } = this.spool;
    const worker = await store.load(`worker:${id}`, workerRecord);
    const keys = Object.values(worker?.partitions ?? {}).flatMap(({ number }) =>
      number ? [jobKey(number)] : [],
    );
    const leases = (await store.loadAll(keys, jobRecord)).flatMap(({ lease }) =>
      lease?.worker === id ? [lease] : [],
    );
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
    const job = await this.spool.store.load(jobKey(number), jobRecord);
    if (job && job.lease?.token === fencingToken) return job;
    throw new Refusal('FAILED_PRECONDITION', 'The fencing token is not that of a running job.');
  }

  /** The cards of a job that is too large for its assignment, for the holder of its fencing token. */
  async *readDeck(number: number, fencingToken: string): AsyncGenerator<Buffer> {
    const { store, blobs } = this.spool;
    await this.jobHeldBy(number, fencingToken);
    const source = await store.load(`${jobKey(number)}:source`, sourceRecord);
    if (source?.kind !== 'stored')
      throw new Refusal('FAILED_PRECONDITION', "The job's deck came with its assignment.");
    for (const chunk of source.chunks) yield await blobs.read(chunk);
  }
}
