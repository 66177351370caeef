import { z } from 'zod';
import type { Chunk } from '../../../lib/platform/bus/blobs.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { countLines } from '../../../lib/text/line-count.ts';
import type { Attributes } from '../queue/attributes.ts';
import { entryKey, type Outcome, type StepRecord } from '../queue/records.ts';
import { inlineBytesMax, type Spool } from '../queue/spool.ts';
import { dispatchScript } from './leases.ts';

/** What a partition says of a run. */
export interface Progress {
  readonly worker: string;
  readonly number: number;
  readonly token: string;
  readonly sequence: number;
  readonly listing: (Attributes & { name: string | undefined }) | undefined;
  readonly steps: StepRecord[];
  readonly activity: { text: string; replyId: number | undefined } | undefined;
  readonly ending: { outcome: Outcome; maxReturnCode: number; reason: string | undefined } | undefined;
}

const reportAnswer = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['stored', 'stale']) }),
  z.object({ kind: z.literal('spill'), segment: z.number() }),
]);

interface ReportInput extends Progress {
  readonly outputBytes: number;
  readonly outputLines: number;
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
      outputLines: countLines(output),
      tailBytesMax: inlineBytesMax,
    };
    const answer = await this.script(input, output.length <= inlineBytesMax ? output : undefined);
    if (answer.kind !== 'spill') return answer.kind === 'stored';

    const { store, blobs } = this.spool;
    const { segment } = answer;
    const tailKey = `${store.prefix}${entryKey({ queue: 'LST', number: progress.number, segment })}:tail`;
    const tail = await store.run((redis) => redis.getBuffer(tailKey));
    const blob = `output-${progress.token}-${segment}`;
    const chunks = await blobs.append(blob, tail ? Buffer.concat([tail, output]) : output);
    return (await this.script({ ...input, chunks, blob, segment })).kind === 'stored';
  }
}
