/** What the spool keeps in Redis. keys.ts lists the keys. Every field that a script stores is declared here. */

import { z } from 'zod';
import { chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { merged } from '../../../lib/platform/merged.ts';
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
  pool: z.string().optional(),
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
  /** In disposition X: the one that a release gives back. */
  formerDisposition: z.enum(dispositions).optional(),
  /** The blob in JetStream that holds its chunks. */
  blob: z.string().optional(),
  /** It has been offered to its node, which may have it. */
  sending: z.boolean().optional(),
  /** PURGE: the output goes if its job completes with this return code or a lower one. */
  purgeReturnCode: z.number().optional(),
  /** The output goes as soon as it is closed. */
  discard: z.boolean().optional(),
  /** DISP=I: these punched cards become jobs. */
  submit: z.boolean().optional(),
  /** How long the output stays once it is closed, if its JECL says. */
  keptMs: z.number().optional(),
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

export const leaseRecord = z.object({
  /** The fencing token. It is random, so it stays unique even if a failover rewinds Redis. */
  token: z.string(),
  worker: z.string(),
  activity: z.object({ text: z.string(), replyId: z.number().optional() }).optional(),
  phase: z.object({ name: z.string(), startedAt: z.number() }).optional(),
  sample: sample.optional(),
  /** A flush, or with a `sequence` an operator's CANCEL. `hold` keeps the job in the reader queue. */
  cancel: z
    .object({ actor: z.string(), sequence: z.number().optional(), hold: z.boolean().optional() })
    .optional(),
  messages: z.array(z.string()).optional(),
  memoryBytes: z.number().optional(),
  nice: z.number().optional(),
  outputClass: z.string().optional(),
  /** The sequence number of the last report that is stored. */
  reported: z.number(),
  /** A segment is open in the list queue, or in the punch queue. */
  writing: z.boolean().optional(),
  punching: z.boolean().optional(),
  /** Some of the run's output has a `purgeReturnCode`. */
  purging: z.boolean().optional(),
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
  byAdministrator: z.boolean().optional(),
  title: z.string().optional(),
  labels: z.record(z.string(), z.string()).optional(),
  businessDate: z.string().optional(),
  pool: z.string().optional(),
  /** A worker that knows no specifications would run it wrongly. */
  needsSpec: z.boolean().optional(),
  hasOutputs: z.boolean().optional(),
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
  lease: leaseRecord.optional(),
  /** How many entries it has in all queues. The job goes with the last. */
  entries: z.number(),
  /** When it last became free to start. */
  freedAt: z.number().optional(),
  /** RESTART=YES, and how often in a row that has queued it again. */
  restart: z.boolean().optional(),
  restarts: z.number().optional(),
  /** The id of its latest run's failure, if that failed. */
  failure: z.number().optional(),
  /** What has taken its place, so that it must not be restarted. */
  superseded: z.string().optional(),
  /** The step from which its next run goes on. */
  restartStep: z.number().optional(),
  /** Its deleted entry of the reader queue, kept after a failure so that it can be restarted. */
  retained: entryRecord.optional(),
  /** The fencing token of the run that ended last, by which a repeat of that run's last report is known. */
  endedBy: z.string().optional(),
  /** Where its output goes unless the output's own JECL says otherwise. */
  listDestination: destination.optional(),
  punchDestination: destination.optional(),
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
  outputs: z.record(z.string(), z.string()).optional(),
});
export type StepRecord = z.infer<typeof storedStep>;

/** Release 0.1.0 stored no `gaveJobControl`, and marked such a step only at the end of its `foundIn`. */
export const stepRecord = storedStep.transform(
  (step): StepRecord =>
    merged(step, { gaveJobControl: step.gaveJobControl ?? step.foundIn.endsWith(' (JCL)') }),
);

/** The job's specification without its work: the protobuf message in base64, so that a new field needs no change here. */
const spec = z.string().optional();

export const sourceRecord = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('deck'), firstLine: z.number(), text: z.string(), spec }),
  z.object({ kind: z.literal('stored'), firstLine: z.number(), chunks: z.array(chunkReference), spec }),
  z.object({ kind: z.literal('command'), arguments: z.array(z.string()), spec }),
]);
export type SourceRecord = z.infer<typeof sourceRecord>;

/** A partition as its worker offered it, and what it is doing. */
export const partitionRecord = z.object({
  classes: z.string(),
  stopped: z.boolean().optional(),
  dynamic: z.boolean().optional(),
  memoryBytes: z.number().optional(),
  /** The job that it runs. */
  number: z.number().optional(),
  /** The sequence number of its last claim that was met. */
  claim: z.number().optional(),
});

/** A partition process. */
export const workerRecord = z.object({
  id: z.string(),
  system: z.string(),
  process: z.string(),
  shutDown: z.boolean().optional(),
  knowsSpecs: z.boolean().optional(),
  confinement: z.object({ setting: z.string(), mechanism: z.string(), shortfall: z.string() }).optional(),
  partitions: z.record(z.string(), partitionRecord),
  /** Its newest stream, which alone may claim for it. */
  stream: z.string().optional(),
  /** It came from a backup, so what became of its jobs is unknown. */
  restored: z.boolean().optional(),
});
export type WorkerRecord = z.infer<typeof workerRecord>;

/** What operators have set for a partition, over what its worker offers. */
export const partitionSettings = z
  .object({
    stopped: z.boolean(),
    classes: z.string(),
    outputClass: z.string(),
    memoryBytes: z.number(),
    nice: z.number(),
  })
  .partial();
export type PartitionSettings = z.infer<typeof partitionSettings>;

export const poolRecord = z.object({ limit: z.number(), owner: z.string() });

export const pauseRecord = z.object({ actor: z.string(), at: z.number(), untilAt: z.number().optional() });
export type PauseRecord = z.infer<typeof pauseRecord>;

/** A piece of an output segment in JetStream, with its place in the segment. */
export const placedChunk = chunkReference.extend({
  endOffset: z.number(),
  /** At its end. Of two chunks in a row, at least one has it. */
  position: positionRecord.optional(),
});
export type PlacedChunk = z.infer<typeof placedChunk>;

/** A standard label or a permanent assignment. */
export const standardRecord = z.object({
  area: z.string(),
  name: z.string(),
  statements: z.array(z.string()),
});
export type StandardRecord = z.infer<typeof standardRecord>;

/** The latest run's segments in an output queue. `last` is below `first` if it has none. */
export function segmentsOf(job: JobRecord, queue: OutputQueue): { first: number; last: number } {
  if (queue === 'LST') return { first: job.firstSegment, last: job.lastSegment };
  return { first: job.firstPunch ?? 1, last: job.lastPunch ?? 0 };
}
