import { startPosition } from '../../../lib/text/pages.ts';
import { inlineBytesMax, type Spool } from '../queue/spool.ts';
import type { Progress } from '../store/script-types.ts';

/**
 * Stores reports. A segment's newest bytes gather in Redis and move to a chunk when they outgrow it, so
 * short output never touches JetStream, and output that trickles in does not make a chunk for each line.
 */
export class Reports {
  private readonly spool: Spool;

  constructor(spool: Spool) {
    this.spool = spool;
  }

  /** False if the run's lease is stale: then nothing was stored. */
  async store(progress: Progress, output: Buffer): Promise<boolean> {
    const input = {
      outputBytes: output.length,
      tailBytesMax: inlineBytesMax,
      ...progress,
      position: progress.position ?? startPosition,
    };
    const answer = await this.spool.store.scripts.report(
      input,
      output.length <= inlineBytesMax ? output : undefined,
    );
    if (answer.kind !== 'spill') return answer.kind === 'stored';

    const { store, blobs } = this.spool;
    const { segment } = answer;
    const tail = await store.output.tail({ queue: progress.queue, number: progress.number, segment });
    const blob = `output-${progress.token}-${progress.queue}-${segment}`;
    const chunks = await blobs.append(blob, tail ? Buffer.concat([tail, output]) : output);
    // The last chunk ends where the report does, so a reader can start from there to find a line or page.
    Object.assign(chunks.at(-1) ?? {}, { position: progress.position });
    return (await this.spool.store.scripts.report({ ...input, chunks, blob, segment })).kind === 'stored';
  }
}
