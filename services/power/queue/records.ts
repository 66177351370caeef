/** What the spool keeps in Redis. scripts/spool.lua lists the keys. */
import { z } from 'zod';
import { chunkReference } from '../../../lib/platform/bus/blobs.ts';

export const storeFormat = 1;

export const queueNames = ['RDR', 'LST'] as const;
export type QueueName = (typeof queueNames)[number];

/** D: run, then delete. K: run, then keep as L. H and L: wait for a release. X: interrupted. */
export const dispositions = ['D', 'H', 'K', 'L', 'X'] as const;
export type Disposition = (typeof dispositions)[number];

const outcome = z.enum(['COMPLETED', 'CANCELLED', 'ABENDED', 'INTERRUPTED']);
export type Outcome = z.infer<typeof outcome>;

export const entryRecord = z.object({
  queue: z.enum(queueNames),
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
});
export type EntryRecord = z.infer<typeof entryRecord>;

const lease = z.object({
  /** The fencing token. It is random, so it stays unique even if a failover rewinds Redis. */
  token: z.string(),
  worker: z.string(),
  activity: z.object({ text: z.string(), replyId: z.number().optional() }).optional(),
  cancel: z.object({ actor: z.string() }).optional(),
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
  trace: z.object({ traceparent: z.string(), tracestate: z.string().optional() }).optional(),
  origin: z.string().optional(),
  limits: limitsRecord.optional(),
  requiredSystem: z.string().optional(),
  run: z.number(),
  outputLines: z.number().optional(),
  /** The latest run's output segments. `lastSegment` is below `firstSegment` until it has one. */
  firstSegment: z.number(),
  lastSegment: z.number(),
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

export const stepRecord = z.object({
  index: z.number(),
  program: z.string(),
  outcome,
  returnCode: z.number(),
  signal: z.string(),
  durationMs: z.number(),
  cpuUs: z.number(),
  peakStorageBytes: z.number(),
  ioBlocks: z.number(),
});
export type StepRecord = z.infer<typeof stepRecord>;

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
  /** `number` is the job that the partition runs. */
  partitions: z.record(z.string(), z.object({ classes: z.string(), number: z.number().optional() })),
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
export function positionOf(entry: Pick<EntryRecord, 'class' | 'priority' | 'number' | 'segment'>): string {
  const number = String(entry.number).padStart(15, '0');
  return `${entry.class}${9 - entry.priority}${number}${String(entry.segment).padStart(6, '0')}`;
}

export function entryKeyAt(queue: QueueName, position: string): string {
  return entryKey({ queue, number: Number(position.slice(2, 17)), segment: Number(position.slice(17)) });
}
