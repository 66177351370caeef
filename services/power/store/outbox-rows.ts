/** The rows that the spool's scripts add to its outboxes. */
import { z } from 'zod';
import { entryRecord, jobRecord, stepRecord } from './records.ts';

// Each job has five events or more, so the fields that no event shows are not worth checking.
const shownEntry = entryRecord.omit({
  writtenIn: true,
  linesPerPage: true,
  pool: true,
  jobDisposition: true,
  transmissions: true,
  due: true,
  lastDueAt: true,
  formerDisposition: true,
  blob: true,
  sending: true,
  purgeReturnCode: true,
  discard: true,
  submit: true,
  keptMs: true,
});
const shownJob = jobRecord.omit({
  hostRight: true,
  byAdministrator: true,
  needsSpec: true,
  firstSegment: true,
  lastSegment: true,
  firstPunch: true,
  lastPunch: true,
  recipients: true,
  notify: true,
  lease: true,
  entries: true,
  freedAt: true,
  restart: true,
  restarts: true,
  failure: true,
  superseded: true,
  restartStep: true,
  retained: true,
  endedBy: true,
  listDestination: true,
  punchDestination: true,
});
export type ShownJob = z.infer<typeof shownJob>;

/** What spool.lua's `announce` adds to the outbox. */
export const eventRow = z.object({
  type: z.enum(['QUEUED', 'STARTED', 'STEP_ENDED', 'ENDED', 'ALTERED', 'DELETED']),
  at: z.number(),
  entry: shownEntry,
  job: shownJob,
  step: stepRecord.optional(),
  actor: z.string().optional(),
});
export type EventRow = z.infer<typeof eventRow>;

/** What the scripts add with `request('notices', ...)`. */
export const noticeRow = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['interrupted', 'ended', 'unstarted']), at: z.number(), job: jobRecord }),
  z.object({ kind: z.literal('told'), at: z.number(), job: jobRecord, entry: entryRecord, text: z.string() }),
  z.object({ kind: z.literal('astray'), at: z.number(), entry: entryRecord }),
  z.object({ kind: z.literal('writer'), at: z.number(), lines: z.array(z.string()), action: z.boolean() }),
  z.object({ kind: z.literal('restored'), at: z.number(), held: z.number(), takenAt: z.number() }),
  z.object({ kind: z.literal('unreadable'), at: z.number(), key: z.string(), cause: z.string() }),
  z.object({
    kind: z.literal('pause'),
    at: z.number(),
    actor: z.string(),
    isPaused: z.boolean(),
    untilAt: z.number().optional(),
  }),
  z.object({ kind: z.literal('spool'), at: z.number(), percent: z.number() }),
  z.object({
    kind: z.literal('sent'),
    at: z.number(),
    job: jobRecord,
    entry: entryRecord,
    number: z.number().optional(),
    refusal: z.string().optional(),
  }),
]);
export type Notice = z.infer<typeof noticeRow>;

/** Punched cards that are to become jobs. */
export const taskRow = z.object({ key: z.string(), hostRight: z.boolean() });
export type TaskRow = z.infer<typeof taskRow>;
