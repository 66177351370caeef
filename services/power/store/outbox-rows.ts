/** The rows that the spool's scripts add to its outboxes. */
import { z } from 'zod';
import { entryRecord, jobRecord, stepRecord } from './records.ts';

/** What spool.lua's `announce` adds to the outbox. */
export const eventRow = z.object({
  type: z.enum(['QUEUED', 'STARTED', 'STEP_ENDED', 'ENDED', 'ALTERED', 'DELETED']),
  at: z.number(),
  entry: entryRecord,
  job: jobRecord,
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
