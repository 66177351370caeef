/** What the scheduler keeps in Redis. scripts/requests.lua lists the keys. */
import { z } from 'zod';
import { planSchema, scheduleSchema } from '../../../lib/calendar/schemas.ts';
import type { Definition } from '../../../lib/request/definition.ts';

export const storeFormat = 1;

const work = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('command'), line: z.string() }),
  z.object({ kind: z.literal('deck'), digest: z.string() }),
  z.object({ kind: z.literal('member'), reference: z.string() }),
  z.object({ kind: z.literal('kept'), name: z.string(), number: z.number().optional() }),
  z.object({ kind: z.literal('exec'), name: z.string(), parameters: z.array(z.string()) }),
]);

const pairs = z.record(z.string(), z.string());

const options = z
  .object({
    within: z.number().or(z.literal('*')),
    class: z.string(),
    release: z.string(),
    cpu: z.number(),
    sio: z.number(),
    uio: z.number(),
    storage: z.number(),
    log: z.enum(['EXCEPT', 'LOG', 'NOLOG']),
    spool: z.string(),
    monitor: z.boolean(),
    logoff: z.boolean(),
    console: z.boolean(),
    consto: z.string(),
    dump: z.enum(['CP', 'VM', 'N']),
    dumpto: z.string(),
    sysname: z.string(),
    after: z.array(z.string()),
    maxrc: z.number(),
    catchup: z.enum(['NONE', 'LAST', 'ALL']),
    retry: z.number(),
    timeout: z.number(),
    deadline: z.object({ seconds: z.number(), clock: z.boolean() }),
    title: z.string(),
    label: pairs,
    env: pairs,
    secret: pairs,
    secretfile: pairs,
    workdir: z.string(),
    date: z.string(),
    jobclass: z.string(),
    priority: z.number(),
    pool: z.string(),
    grace: z.number(),
  })
  .partial();

const definition: z.ZodType<Definition> = z.object({
  name: z.string(),
  work,
  schedule: scheduleSchema,
  options,
});

export const status = z.enum([
  'NOT_PREVIOUSLY_RUN',
  'DATE_ADJUSTED',
  'NORMAL_INITIATION',
  'EXECUTION_COMPLETE',
  'EXECUTION_ERROR',
  'USER_REQUEST_ABENDED',
  'UNKNOWN_TERMINATION',
  'INITIATION_DELAYED',
  'INITIATION_FAILED',
  'INITIATION_SKIPPED',
  'USER_WAS_LOGGED_ON',
  'WITHIN_TIME_EXPIRED',
  'JOB_NOT_FOUND',
  'USER_REQUEST_ON_HOLD',
  'USER_HOLD_REMOVED',
  'SKIPPED_TO_COMPLETION',
  'REQUEST_CANCELED',
  'CANCELED_ON_HOLD',
  'CANCELED_AUTOLOG_ERROR',
]);
export type Status = z.infer<typeof status>;

/** What can keep a run that is due from starting. */
const obstacle = z.enum(['HELD', 'BUSY', 'PREDECESSORS', 'CLASS']);
export type Obstacle = z.infer<typeof obstacle>;

/** The night, or other round, that a run belongs to. It is handed down a chain. */
const round = z.object({
  /** By the name of each request with which the chain began: the slot of that request's run. */
  roots: z.record(z.string(), z.number()),
  /** The slot and the business date that its job is told. */
  slotAt: z.number(),
  date: z.string(),
});
export type Round = z.infer<typeof round>;

/** A row of a request's history: an attempt, or a skipped slot. */
export const runRecord = z.object({
  slotAt: z.number(),
  attempt: z.number(),
  releasedBy: z.string().optional(),
  startedAt: z.number().optional(),
  endedAt: z.number().optional(),
  /** Missing in the runs of release 0.1.0. */
  round: round.optional(),
  jobNumber: z.number().optional(),
  /** Of a deck with several jobs. `jobNumber` is then the last, or once they have ended the one that ended worst. */
  jobNumbers: z.array(z.number()).optional(),
  result: z.enum(['COMPLETED', 'ABENDED', 'CANCELLED', 'UNKNOWN', 'FAILED', 'SKIPPED']).optional(),
  returnCode: z.number().optional(),
  isCommand: z.boolean().optional(),
  skipReason: z.enum([...obstacle.options, 'COMMAND', 'OUTAGE', 'CHANGED']).optional(),
  reason: z.string().optional(),
  usage: z
    .object({
      cpuUs: z.number(),
      sioCount: z.number(),
      uioCount: z.number(),
      storageBytes: z.number(),
      elapsedMs: z.number(),
    })
    .optional(),
});
export type RunRecord = z.infer<typeof runRecord>;
export type SkipReason = NonNullable<RunRecord['skipReason']>;

const currentRun = runRecord.extend({
  /** Names the slot within the request. With the attempt, it makes the id of the submission. */
  trigger: z.string(),
  /** The spool knows a request id for one user only, so a run keeps the owner that it began with. */
  owner: z.string(),
  /** `submitting` is stored before the spool is called, so after a crash the same call is made again. */
  phase: z.enum(['submitting', 'running', 'resting']),
  /** When to look at the job again or, while resting, to try again. */
  checkAt: z.number(),
  /** How often a kept job had run before it was released. */
  earlierRuns: z.number().optional(),
});
export type CurrentRun = z.infer<typeof currentRun>;

export const requestRecord = z.object({
  /** Stays through a transfer, and differs for a new request of the same name. */
  id: z.string(),
  /** Of a request that took a finished one's name: the id under which their common history is kept. */
  historyId: z.string().optional(),
  owner: z.string(),
  definition,
  status,
  /** Why it is held. */
  held: z.string().optional(),
  cancelled: z.boolean().optional(),

  /** Missing for a request that only a release or its predecessors start. */
  plan: planSchema.optional(),
  /** The site's calendars as they were when `nextSlot` was worked out. */
  calendarsVersion: z.string(),
  /** The earliest slot that has been neither started nor skipped. */
  nextSlot: z.number().optional(),
  /** The latest slot that has. No slot up to it is ever due again. */
  lastSlot: z.number(),
  /** What is left of FOR, with `nextSlot`. */
  runsLeft: z.number().optional(),
  /** A slot that DELAY FOR took out of the sequence. */
  delayed: z
    .object({
      slotAt: z.number(),
      dueAt: z.number(),
      /** The request's `lastSlot` before the delay. */
      follows: z.number().optional(),
    })
    .optional(),
  released: z.object({ id: z.string(), at: z.number(), by: z.string() }).optional(),
  /** A predecessor's end counts for AFTER once, and only if it came after the request was defined. */
  predecessorsSince: z.number(),
  /** The predecessors that it waits for, in words. */
  awaited: z.string().optional(),
  /** The requests up its chain whose failure keeps it from running. */
  blockedBy: z.array(z.string()).optional(),
  /** For a request without times: the deadline of the last round that it has alerted of. */
  lateThrough: z.number().optional(),
  /** When to look again although nothing is due: at a chain's deadline, or after the spool did not answer. */
  watchAt: z.number().optional(),

  waiting: z
    .object({ obstacle, since: z.number(), until: z.number().optional(), detail: z.string() })
    .optional(),
  /** When the scheduler meant to look at the request next. Coming late to it reveals an outage. */
  wakeAt: z.number().optional(),
  outage: z.object({ from: z.number(), through: z.number() }).optional(),
  /** The trigger for which the DEADLINE alert has gone out. */
  lateTrigger: z.string().optional(),

  run: currentRun.optional(),
  lastRun: runRecord.optional(),
  purgeAt: z.number().optional(),
});
export type RequestRecord = z.infer<typeof requestRecord>;

export const eventRow = z.object({
  type: z.enum([
    'SCHEDULED',
    'CHANGED',
    'CANCELLED',
    'DELAYED',
    'HELD',
    'RESUMED',
    'RELEASED',
    'TRANSFERRED',
    'INITIATED',
    'ENDED',
    'SKIPPED',
    'LATE',
    'PURGED',
  ]),
  at: z.number(),
  owner: z.string(),
  name: z.string(),
  status,
  run: runRecord.optional(),
  actor: z.string().optional(),
});
export type EventRow = z.infer<typeof eventRow>;

/** Something to tell a user, on the console or in the list queue. */
export const noticeRow = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('console'),
    user: z.string(),
    at: z.number(),
    level: z.enum(['INFORMATION', 'WARNING', 'ERROR', 'ACTION']),
    lines: z.array(z.string()),
    job: z.object({ name: z.string(), number: z.number() }).optional(),
  }),
  z.object({
    kind: z.literal('failure'),
    user: z.string(),
    name: z.string(),
    isLate: z.boolean(),
    cause: z.string(),
  }),
  z.object({ kind: z.literal('log'), user: z.string(), name: z.string(), lines: z.array(z.string()) }),
  z.object({
    kind: z.enum(['copy', 'dump']),
    user: z.string(),
    name: z.string(),
    owner: z.string(),
    jobNumber: z.number(),
  }),
]);
export type NoticeRow = z.infer<typeof noticeRow>;

/** Neither name can hold a colon. */
export function keyOf(owner: string, name: string): string {
  return `${owner}:${name}`;
}

export function keyOfRecord({ owner, definition }: RequestRecord): string {
  return keyOf(owner, definition.name);
}

export function historyIdOf({ id, historyId }: RequestRecord): string {
  return historyId ?? id;
}
