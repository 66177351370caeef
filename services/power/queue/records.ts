/** What the spool keeps in Redis. scripts/spool.lua lists the keys. */
import { z } from 'zod';
import { chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { traceRecord } from '../../../lib/platform/trace-record.ts';

export const storeFormat = 1;

/** What an entry holds: a job, a listing or punched cards. */
export const contents = ['RDR', 'LST', 'PUN'] as const;
export type Content = (typeof contents)[number];
export type OutputQueue = Exclude<Content, 'RDR'>;

/** An entry for another node is in the transmit queue, whatever it holds. */
export const queueNames = [...contents, 'XMT'] as const;
export type QueueName = (typeof queueNames)[number];

/** D: run, then delete. K: run, then keep as L. H and L: wait for a release. X: interrupted. */
export const dispositions = ['D', 'H', 'K', 'L', 'X'] as const;
export type Disposition = (typeof dispositions)[number];

const outcome = z.enum(['COMPLETED', 'CANCELLED', 'ABENDED', 'INTERRUPTED', 'TRANSMITTED']);
export type Outcome = z.infer<typeof outcome>;

export const entryRecord = z.object({
  queue: z.enum(contents),
  number: z.number(),
  segment: z.number(),
  name: z.string(),
  owner: z.string(),
  class: z.string(),
  priority: z.number(),
  disposition: z.enum(dispositions),
  active: z.boolean(),
  user: z.string(),
  records: z.number(),
  bytes: z.number(),
  createdAt: z.number(),
  form: z.string().optional(),
  copies: z.number().optional(),
  partition: z.string().optional(),
  requiredSystem: z.string().optional(),
  pages: z.number().optional(),
  linesPerPage: z.number().optional(),
  /** The partition that wrote the output. */
  writtenIn: z.string().optional(),
  expiresAt: z.number().optional(),
  /** EDISPI: the disposition of the jobs that these punched cards become. */
  jobDisposition: z.enum(dispositions).optional(),
  /** Another installation, and the user there or here. */
  node: z.string().optional(),
  toUser: z.string().optional(),
  fromNode: z.string().optional(),
  fromUser: z.string().optional(),
  /** How often it has been offered to its node. With the key, this makes the request id. */
  transmissions: z.number().optional(),
  /** A job's DUETIME as JSON, when it is next due (0: yet to be worked out), and when it last was. */
  due: z.string().optional(),
  dueAt: z.number().optional(),
  lastDueAt: z.number().optional(),
});
export type EntryRecord = z.infer<typeof entryRecord>;

export function queueOf(entry: EntryRecord): QueueName {
  return entry.node === undefined ? entry.queue : 'XMT';
}

/** A `PagePosition`. */
export const positionRecord = z.object({
  lines: z.number(),
  pages: z.number(),
  lineOnPage: z.number(),
  midLine: z.boolean(),
});

const destination = z.object({ node: z.string().optional(), user: z.string().optional() });
export type Destination = z.infer<typeof destination>;

const sample = z.object({
  cpuUs: z.number().optional(),
  storageBytes: z.number().optional(),
  ioBlocks: z.number().optional(),
  /** Joined by line feeds. */
  chains: z.string(),
});
export type SampleRecord = z.infer<typeof sample>;

const lease = z.object({
  /** The fencing token. It is random, so it stays unique even if a failover rewinds Redis. */
  token: z.string(),
  worker: z.string(),
  activity: z.object({ text: z.string(), replyId: z.number().optional() }).optional(),
  phase: z.object({ name: z.string(), startedAt: z.number() }).optional(),
  sample: sample.optional(),
  cancel: z.object({ actor: z.string(), sequence: z.number().optional() }).optional(),
  messages: z.array(z.string()).optional(),
  memoryBytes: z.number().optional(),
  nice: z.number().optional(),
});

/** Lua writes numbers with 14 digits. */
export const measureMax = 1e14 - 1;

/** What one run may use; 0 is no limit. */
const limitsRecord = z.object({
  cpuSeconds: z.number(),
  storageBytes: z.number(),
  diskIoCount: z.number(),
  recordCount: z.number(),
  elapsedSeconds: z.number(),
});
export type Limits = z.infer<typeof limitsRecord>;

export const jobRecord = z.object({
  number: z.number(),
  name: z.string(),
  owner: z.string(),
  state: z.enum(['QUEUED', 'HELD', 'RUNNING', 'ENDED']),
  class: z.string(),
  priority: z.number(),
  disposition: z.enum(dispositions).optional(),
  submittedAt: z.number(),
  hostRight: z.boolean(),
  isCommand: z.boolean().optional(),
  trace: traceRecord.optional(),
  origin: z.string().optional(),
  limits: limitsRecord.optional(),
  requiredSystem: z.string().optional(),
  run: z.number(),
  outputLines: z.number().optional(),
  /** The latest run's output segments. `lastSegment` is below `firstSegment` until it has one. */
  firstSegment: z.number(),
  lastSegment: z.number(),
  firstPunch: z.number().optional(),
  lastPunch: z.number().optional(),
  /** `,NAME,NAME,`: the other users that some of its output is addressed to. */
  recipients: z.string().optional(),
  notify: destination.optional(),
  startedAt: z.number().optional(),
  endedAt: z.number().optional(),
  system: z.string().optional(),
  partition: z.string().optional(),
  outcome: outcome.optional(),
  maxReturnCode: z.number().optional(),
  reason: z.string().optional(),
  lease: lease.optional(),
});
export type JobRecord = z.infer<typeof jobRecord>;

const storedStep = z.object({
  index: z.number(),
  program: z.string(),
  outcome,
  returnCode: z.number(),
  signal: z.string(),
  durationMs: z.number(),
  cpuUs: z.number(),
  peakStorageBytes: z.number(),
  ioBlocks: z.number(),
  foundIn: z.string().default(''),
  gaveJobControl: z.boolean().optional(),
});
export type StepRecord = z.infer<typeof storedStep>;

/** Release 0.1.0 stored no `gaveJobControl`, and marked such a step only at the end of its `foundIn`. */
export const stepRecord = storedStep.transform(
  (step): StepRecord => ({
    ...step,
    gaveJobControl: step.gaveJobControl ?? step.foundIn.endsWith(' (JCL)'),
  }),
);

export const sourceRecord = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('deck'), firstLine: z.number(), text: z.string() }),
  z.object({ kind: z.literal('stored'), firstLine: z.number(), chunks: z.array(chunkReference) }),
  z.object({ kind: z.literal('command'), arguments: z.array(z.string()) }),
]);
export type SourceRecord = z.infer<typeof sourceRecord>;

export const workerRecord = z.object({
  id: z.string(),
  system: z.string(),
  process: z.string(),
  shutDown: z.boolean().optional(),
  partitions: z.record(
    z.string(),
    z.object({
      classes: z.string(),
      stopped: z.boolean().optional(),
      dynamic: z.boolean().optional(),
      memoryBytes: z.number().optional(),
      /** The job that it runs. */
      number: z.number().optional(),
    }),
  ),
});
export type WorkerRecord = z.infer<typeof workerRecord>;

export function jobKey(number: number): string {
  return `job:${number}`;
}

export function entryKey({
  queue,
  number,
  segment,
}: Pick<EntryRecord, 'queue' | 'number' | 'segment'>): string {
  return `entry:${queue}:${number}:${segment}`;
}

/** The jobs that an entry waits among, as spool.lua's `readyKey` names them. */
export function readyKey(jobClass: string, system: string | undefined): string {
  return system === undefined ? `ready:${jobClass}` : `ready:${jobClass}:${system}`;
}

/** An entry's place in the order of dispatch, as spool.lua's `position` writes it. */
export function positionOf(entry: EntryRecord): string {
  const number = String(entry.number).padStart(15, '0');
  const content = entry.node === undefined ? '' : entry.queue;
  return `${entry.class}${9 - entry.priority}${number}${String(entry.segment).padStart(6, '0')}${content}`;
}

export function entryKeyAt(queue: QueueName, position: string): string {
  return `entry:${position.slice(23) || queue}:${Number(position.slice(2, 17))}:${Number(position.slice(17, 23))}`;
}

/** The latest run's segments in an output queue. `last` is below `first` if it has none. */
export function segmentsOf(job: JobRecord, queue: OutputQueue): { first: number; last: number } {
  if (queue === 'LST') return { first: job.firstSegment, last: job.lastSegment };
  return { first: job.firstPunch ?? 1, last: job.lastPunch ?? 0 };
}
