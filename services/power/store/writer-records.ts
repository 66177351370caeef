/** What the spool keeps in Redis for its writers. */
import { z } from 'zod';
import { entryRecord, positionRecord } from './records.ts';

/** The entry that a writer has, and its checkpoint. This alone decides what the device gets next. */
const task = z.object({
  entry: entryRecord,
  /** The printout's name, new for each time that the entry is taken. */
  name: z.string(),
  stage: z.enum(['separator', 'body', 'end']),
  copy: z.number(),
  /** Bytes of this copy that are done, and bytes that the device has. */
  read: z.number(),
  written: z.number(),
  position: positionRecord,
});
export type Task = z.infer<typeof task>;

/** A writer task: it takes output from one queue to one printer or punch. */
export const writerRecord = z.object({
  address: z.string(),
  etag: z.string(),
  queue: z.enum(['LST', 'PUN']),
  classes: z.string(),
  separators: z.number(),
  pdf: z.boolean(),
  /** The form that is on the device. Empty is the standard one. */
  form: z.string(),
  task: task.optional(),
  fault: z.string().optional(),
  /** An operator's orders, which the writer carries out at its next checkpoint. */
  stop: z.enum(['NOW', 'EOJ']).optional(),
  restartAt: z.number().optional(),
});
export type Writer = z.infer<typeof writerRecord>;

export const writerEventRow = z.object({
  type: z.enum(['STARTED', 'STOPPED', 'TAKEN', 'FINISHED', 'RETURNED', 'INTERVENTION', 'ORDERED']),
  at: z.number(),
  writer: writerRecord,
  file: z.string().optional(),
  actor: z.string().optional(),
});
export type WriterEventRow = z.infer<typeof writerEventRow>;

/** One step of a writer, which writer.lua makes at once. */
export interface WriterChange {
  readonly event?: Omit<WriterEventRow, 'at'>;
  /** Missing: the writer ends. */
  readonly writer: Writer | undefined;
  readonly take?: { key: string; class: string; form: string | undefined; copies: number | undefined };
  readonly settle?: { key: string; printed: boolean };
  readonly notices?: { lines: string[]; action: boolean }[];
}
