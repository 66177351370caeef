import { z } from 'zod';
import type { Chunk } from '../../../lib/platform/bus/blobs.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { type PagePosition, startPosition } from '../../../lib/text/pages.ts';
import type { Attributes } from '../queue/attributes.ts';
import {
  entryKey,
  type Outcome,
  type OutputQueue,
  type SampleRecord,
  type StepRecord,
} from '../queue/records.ts';

import { inlineBytesMax, type Spool } from '../queue/spool.ts';
import { dispatchScript } from './leases.ts';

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

const reportAnswer = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['stored', 'stale']) }),
  z.object({ kind: z.literal('spill'), segment: z.number() }),
]);

interface ReportInput extends Progress {
  readonly outputBytes: number;
  readonly tailBytesMax: number;
  readonly chunks?: Chunk[];
  readonly blob?: string;
  readonly segment?: number;
}

/**
 * Stores reports. A segment's newest bytes gather in Redis and move to a chunk when they outgrow it, so
 * short output never touches JetStream, and output that trickles in does not make a chunk for each line.
 */
export class Reports {
  private readonly spool: Spool;
  private readonly script: Script<ReportInput, z.infer<typeof reportAnswer>>;

  constructor(spool: Spool) {
    this.spool = spool;
    this.script = spool.script(dispatchScript('report'), reportAnswer);
  }

  /** False if the run's lease is stale: then nothing was stored. */
  async store(progress: Progress, output: Buffer): Promise<boolean> {
    const input = {
      ...progress,
      outputBytes: output.length,
      position: progress.position ?? startPosition,
      tailBytesMax: inlineBytesMax,
    };
    const answer = await this.script(input, output.length <= inlineBytesMax ? output : undefined);
    if (answer.kind !== 'spill') return answer.kind === 'stored';

    const { store, blobs } = this.spool;
    const { segment } = answer;
    const tailKey = `${store.prefix}${entryKey({ queue: progress.queue, number: progress.number, segment })}:tail`;
    const tail = await store.run((redis) => redis.getBuffer(tailKey));
    const blob = `output-${progress.token}-${progress.queue}-${segment}`;
    const chunks = await blobs.append(blob, tail ? Buffer.concat([tail, output]) : output);
    // The last chunk ends where the report does, so a reader can start from there to find a line or page.
    Object.assign(chunks.at(-1) ?? {}, { position: progress.position });
    return (await this.script({ ...input, chunks, blob, segment })).kind === 'stored';
  }
}
