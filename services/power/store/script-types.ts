/** The inputs and results of the spool's scripts that are too large to stand in scripts.ts. */

import { z } from 'zod';
import type { Chunk } from '../../../lib/platform/bus/blobs.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import type { PagePosition } from '../../../lib/text/pages.ts';
import type { Attributes, GivenAttributes } from '../queue/attributes.ts';
import type { Outcome, OutputQueue, SampleRecord, StepRecord } from './records.ts';
import {
  type EntryRecord,
  type JobRecord,
  jobRecord,
  poolRecord,
  sourceRecord,
  stepRecord,
} from './records.ts';

/** A record that a script passes on as the text that it found. */
export function jsonText<T>(schema: z.ZodType<T>): z.ZodType<T> {
  const parsed = z.string().transform((text, context): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      context.addIssue('it is not JSON');
      return z.NEVER;
    }
  });
  return parsed.pipe(schema);
}

/** The first job also has the id of the call that queued them, and a hash of its content. Release 0.1.0 stored neither. */
export const submitted = z.array(
  z.object({
    name: z.string(),
    number: z.number(),
    call: z.string().optional(),
    digest: z.string().optional(),
  }),
);
export type Submitted = z.infer<typeof submitted>;

/** submit.lua fills in the rest of both records. `source` is a `SourceRecord` as JSON. */
export interface NewJob {
  readonly entry: Partial<EntryRecord>;
  readonly job: Partial<JobRecord>;
  readonly source: string;
}

/** The entry of the reader queue whose place a submission takes, as it was read, and who replaces it. */
export type Replaced = Pick<EntryRecord, 'number' | 'class' | 'priority' | 'disposition'> & { actor: string };

const numbers = z.array(z.coerce.number()).default([]);

export const poolState = poolRecord.extend({
  holderCount: z.number(),
  waitingCount: z.number(),
  holders: numbers,
  waiting: numbers,
});
export type PoolState = z.infer<typeof poolState>;

export const poolAnswer = z.enum(['done', 'unknown', 'not owner', 'too many', 'in use']);

export const changeSummary = z.object({ changed: z.number(), active: z.number(), interrupted: z.number() });
export type ChangeSummary = z.infer<typeof changeSummary>;

export interface ChangeBatch {
  readonly request: string;
  readonly actor: string | undefined;
  readonly keys: string[];
  readonly change: { kind: 'hold' | 'release' | 'delete' } | { kind: 'alter'; attributes: GivenAttributes };
  readonly explicit: boolean;
}

/** What becomes of a job whose DUETIME has come. With neither `nextAt` nor `finished`, it runs. */
export interface DueDecision {
  readonly lastDueAt?: number | undefined;
  readonly nextAt?: number;
  readonly finished?: true;
}

export interface NewListing {
  readonly request: string;
  readonly entry: Partial<EntryRecord>;
  readonly trace: Trace | undefined;
  readonly bounded: boolean;
  readonly chunks: Chunk[] | undefined;
  readonly notification: string | undefined;
}

/** A worker on one of its streams. */
export interface Attachment {
  readonly worker: string;
  readonly stream: string;
}

export interface Claim {
  readonly partition: string;
  readonly sequence: number;
}

export const claimAnswer = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['idle', 'stopped', 'busy', 'closed']) }),
  z.object({
    kind: z.literal('assigned'),
    job: jobRecord,
    user: z.string(),
    standardsVersion: z.number().default(0),
    earlierSteps: z.array(jsonText(stepRecord)).default([]),
    source: jsonText(sourceRecord),
  }),
]);
export type ClaimAnswer = z.infer<typeof claimAnswer>;

/** What a job's JECL says of a segment. work.proto's `Listing` explains each. */
interface NewSegment extends Attributes {
  readonly name: string | undefined;
  readonly purgeReturnCode: number | undefined;
  readonly discard: boolean | undefined;
  readonly submit: boolean | undefined;
  readonly keptMs: number | undefined;
  readonly linesPerPage: number | undefined;
}

/** What a partition says of a run. */
export interface Progress {
  readonly worker: string;
  readonly number: number;
  readonly token: string;
  readonly sequence: number;
  readonly queue: OutputQueue;
  /** Where the segment stands after the report's output. */
  readonly position: PagePosition | undefined;
  readonly listing: NewSegment | undefined;
  readonly steps: StepRecord[];
  readonly phase: string | undefined;
  readonly sample: SampleRecord | undefined;
  readonly activity: { text: string; replyId: number | undefined } | undefined;
  readonly ending: { outcome: Outcome; maxReturnCode: number; reason: string | undefined } | undefined;
}

export interface ReportInput extends Progress {
  readonly outputBytes: number;
  readonly tailBytesMax: number;
  readonly chunks?: Chunk[];
  readonly blob?: string;
  readonly segment?: number;
}

export const reportAnswer = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['stored', 'stale']) }),
  z.object({ kind: z.literal('spill'), segment: z.number() }),
]);
