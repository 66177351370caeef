/** What the scheduler keeps of flows in Redis. scripts/flows.lua lists the keys. */
import { z } from 'zod';
import { planSchema } from '../../../../lib/calendar/schemas.ts';
import { noticeKinds } from '../../../../lib/flow/schema.ts';

export const taskState = z.enum([
  'WAITING',
  'QUEUED',
  'RUNNING',
  'SUCCEEDED',
  'FAILED',
  'BLOCKED',
  'SKIPPED',
  'CANCELLED',
]);
export type TaskState = z.infer<typeof taskState>;

export const runState = z.enum(['WAITING', 'RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED']);

const texts = z.record(z.string(), z.string());

const attempt = z.object({
  state: taskState,
  /** From 1, through retries and reruns. */
  attempt: z.number().optional(),
  job: z.number().optional(),
  /** How far the job is known to have come: see `progressOf`. A fact that is no further is old news. */
  progress: z.number().optional(),
  reason: z.string().optional(),
  startedAt: z.number().optional(),
  endedAt: z.number().optional(),
});

/** A unit is a task, or one item of a task with `each`. A task that has not been touched yet has no record. */
export const unitRecord = attempt.extend({
  /**
   * What a unit that is under way is doing. `ready`: it is free to start. `submitting` is stored before the spool is
   * called, so that the same call is made again after a crash. `job`: its job waits or runs. `resting`: it waits for a
   * retry. `watching`: it waits for a file, an event, a flow or a person. `items`: its items are under way.
   */
  phase: z.enum(['ready', 'submitting', 'job', 'resting', 'watching', 'items']).optional(),
  item: z.string().optional(),
  itemCount: z.number().optional(),
  /** The run's generation when the unit last began. With the attempt, it makes the id of a submission. */
  generation: z.number().optional(),
  /** The retries since it last began. */
  retries: z.number().optional(),
  readyAt: z.number().optional(),
  /** The end of a rest, or of the time that it may wait. */
  wakeAt: z.number().optional(),
  /** A watching unit's path, question or name, with its references replaced. */
  awaits: z.string().optional(),
  /** How often its question has had a reply that was neither yes nor no. */
  wrongReplies: z.number().optional(),
  outputs: texts.optional(),
  blockedBy: z.string().optional(),
  markedBy: z.string().optional(),
  /** A task before it was mended while its job was under way. Its result will be dropped, and it will run again. */
  isStale: z.boolean().optional(),
  earlier: z.array(attempt).optional(),
});
export type Unit = z.infer<typeof unitRecord>;
export type Phase = NonNullable<Unit['phase']>;

export const runHead = z.object({
  id: z.number(),
  /** Random, so that submissions' ids stay unique even if a failover gives the run's id out again. */
  nonce: z.string(),
  owner: z.string(),
  flow: z.string(),
  /** Of the definition that it runs. */
  digest: z.string(),
  zone: z.string(),
  date: z.string(),
  slotAt: z.number(),
  params: texts,
  trigger: z.enum(['SCHEDULE', 'MANUAL', 'BACKFILL']),
  actor: z.string().optional(),
  /** How many runs of the flow may be under way with it. Missing for any number. */
  parallel: z.number().optional(),
  state: runState,
  reason: z.string().optional(),
  counts: z.record(z.string(), z.number()),
  /** It has its turn among the flow's runs. It gives that up when it ends. */
  isAdmitted: z.boolean().optional(),
  /** Counts the times that it has been mended. */
  generation: z.number(),
  /** Why it was cancelled, or why its slot was skipped. */
  cancelled: z.string().optional(),
  isSkipped: z.boolean().optional(),
  createdAt: z.number(),
  startedAt: z.number().optional(),
  endedAt: z.number().optional(),
  deadlineAt: z.number().optional(),
  isAtRisk: z.boolean().optional(),
  isLate: z.boolean().optional(),
  /** It has had a failure since it last succeeded; and how many failures have been told since it was last mended. */
  hasFailed: z.boolean().optional(),
  failuresTold: z.number().optional(),
  /** Its durations are in the flow's history. */
  isMeasured: z.boolean().optional(),
});
export type RunHead = z.infer<typeof runHead>;

export const flowRecord = z.object({
  owner: z.string(),
  name: z.string(),
  description: z.string(),
  /** Of its parsed file, and of its text with the comments. */
  digest: z.string(),
  etag: z.string(),
  taskCount: z.number(),
  params: z.record(z.string(), z.string().nullable()),
  /** The names that its `event` tasks wait for. */
  events: z.array(z.string()),
  /** As the file has them. Without a zone it follows the site's. */
  schedule: z.string().optional(),
  zone: z.string().optional(),
  plan: planSchema.optional(),
  calendarsVersion: z.string(),
  nextSlot: z.number().optional(),
  /** The latest slot that has been dealt with. None up to it is ever due again. */
  lastSlot: z.number(),
  pausedBy: z.string().optional(),
  fault: z.string().optional(),
  updatedAt: z.number(),
  deletedAt: z.number().optional(),
});
export type FlowRecord = z.infer<typeof flowRecord>;

/** What one run took, by task. For a task with `each`, `ms` is the mean of its items. */
export const measures = z.record(
  z.string(),
  z.object({
    ms: z.number(),
    count: z.number().optional(),
    /** For a task that waits, in a scheduled run: how long after the slot its wait ended. */
    afterSlotMs: z.number().optional(),
  }),
);
export type Measures = z.infer<typeof measures>;

export const flowEventRow = z.object({
  type: z.enum([
    'APPLIED',
    'DELETED',
    'PAUSED',
    'RESUMED',
    'SIGNALLED',
    'RUN_CREATED',
    'RUN_STARTED',
    'RUN_ENDED',
    'TASK_STARTED',
    'TASK_ENDED',
    'MENDED',
    'ASKING',
    'AT_RISK',
    'LATE',
  ]),
  at: z.number(),
  owner: z.string(),
  flow: z.string(),
  run: z.number().optional(),
  date: z.string().optional(),
  runState: runState.optional(),
  task: z.string().optional(),
  unit: unitRecord.optional(),
  actor: z.string().optional(),
  text: z.string().optional(),
});
export type FlowEventRow = z.infer<typeof flowEventRow>;

/** What is to be asked of the console and the spool, in order and at least once. */
export const errandRow = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('console'),
    user: z.string(),
    at: z.number(),
    level: z.enum(['INFORMATION', 'WARNING', 'ERROR', 'ACTION']),
    lines: z.array(z.string()),
    job: z.object({ name: z.string(), number: z.number() }).optional(),
  }),
  z.object({ kind: z.literal('withdraw'), prompt: z.string() }),
  /** Cancels the job if it still waits or runs. With `note`, also takes its failure off the open list, and unless `staysRestartable` bars its restart. */
  z.object({
    kind: z.literal('dismiss'),
    owner: z.string(),
    job: z.number(),
    note: z.string().optional(),
    staysRestartable: z.boolean().optional(),
  }),
]);
export type ErrandRow = z.infer<typeof errandRow>;

export const notice = z.object({
  on: z.enum([...noticeKinds, 'test']),
  at: z.number(),
  owner: z.string(),
  flow: z.string(),
  run: z.number().optional(),
  date: z.string().optional(),
  task: z.string().optional(),
  item: z.string().optional(),
  job: z.number().optional(),
  cause: z.string(),
});
export type Notice = z.infer<typeof notice>;

export const deliveryRecord = z.object({
  id: z.string(),
  kind: z.enum(['mail', 'webhook']),
  address: z.string(),
  notice,
  failures: z.number(),
});
export type Delivery = z.infer<typeof deliveryRecord>;

export const awaitedFile = z.object({ system: z.string(), path: z.string(), stableSeconds: z.number() });
export type AwaitedFile = z.infer<typeof awaitedFile>;

/** Neither part can hold a slash. */
export const flowKey = (owner: string, name: string): string => `${owner}/${name}`;

export const hasEnded = ({ state }: Pick<RunHead, 'state'>): boolean =>
  state !== 'WAITING' && state !== 'RUNNING';

/** Of one flow: those that are under way, and those that wait for their turn. */
export const openRunsMax = 1000;
