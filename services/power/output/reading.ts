import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { type Jobs, jobTitle } from '../queue/jobs.ts';
import { entryKey, entryRecord, type JobRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

const chunksPerLook = 32;

const placedChunk = chunkReference.extend({ endOffset: z.number() });
const snapshot = z.tuple([z.string().nullable(), z.array(z.string()), z.instanceof(Buffer).nullable()]);

export interface Position {
  readonly segment: number;
  readonly offset: number;
}

export interface Piece {
  readonly data: Buffer;
  /** The position just past `data`. */
  readonly next: Position;
}

/** Reads jobs' output, a chunk at a time. */
export class OutputReader {
  private readonly spool: Spool;
  private readonly jobs: Jobs;

  constructor(spool: Spool, jobs: Jobs) {
    this.spool = spool;
    this.jobs = jobs;
  }

  /** What is stored of one segment, or of every segment of the latest run. */
  async *read(
    principal: Principal,
    number: number,
    segment: number | undefined,
    from: Position | undefined,
  ): AsyncGenerator<Piece> {
    const job = await this.jobs.get(principal, number);
    if (job.run === 0 && job.lastSegment === 0) {
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${jobTitle(job)} has not started, so it has no output. \`opsframe why ${number}\` says why.`,
      );
    }

    const start = from ?? { segment: segment ?? job.firstSegment, offset: 0 };
    const { found } = yield* this.readSegments(
      number,
      start,
      Math.min(segment ?? job.lastSegment, job.lastSegment),
    );
    if (found || (segment === undefined && job.lastSegment < job.firstSegment)) return;
    const what = segment === undefined ? 'The output' : `Segment ${segment}`;
    throw new Refusal(
      'NOT_FOUND',
      `${what} of ${jobTitle(job)} is not in the list queue. \`D LST\` shows what is.`,
    );
  }

  /** The output of the run in progress, or else of the next if one is due, or else of the last. */
  async *follow(
    principal: Principal,
    number: number,
    from: Position | undefined,
    signal: AbortSignal,
  ): AsyncGenerator<Piece> {
    const watch = this.spool.notifications.watch([`progress:${number}`, `ended:${number}`], signal);
    try {
      let position = from;
      for (;;) {
        const job = await this.jobs.get(principal, number);
        position ??= { segment: firstSegmentToFollow(job), offset: 0 };
        position = (yield* this.readSegments(number, position, job.lastSegment)).position;
        if (job.state === 'ENDED') return;
        await watch.changed();
      }
    } finally {
      watch.close();
    }
  }

  private async *readSegments(
    number: number,
    start: Position,
    lastSegment: number,
  ): AsyncGenerator<Piece, { position: Position; found: boolean }> {
    let position = start;
    let found = false;
    for (let { segment } = start; segment <= lastSegment; segment++) {
      const from = segment === start.segment ? start : { segment, offset: 0 };
      const offset = yield* this.readSegment(number, from);
      position = { segment, offset: offset ?? from.offset };
      found ||= offset !== undefined;
    }
    return { position, found };
  }

  /** Returns the offset reached, or undefined if there is no such segment. */
  private async *readSegment(number: number, from: Position): AsyncGenerator<Piece, number | undefined> {
    const { segment } = from;
    let { offset } = from;
    let end: number | undefined;

    while (end === undefined || offset < end) {
      const stored = await this.look(number, segment, offset);
      if (!stored && offset === 0) return undefined;
      if (!stored) throw new Refusal('ABORTED', 'The output was deleted while it was being read.');
      // A job may write faster than its reader reads, so stop at what there was at the start.
      end ??= stored.bytes;

      for (const chunk of stored.chunks) {
        const data = (await this.spool.blobs.read(chunk)).subarray(offset - (chunk.endOffset - chunk.bytes));
        offset = chunk.endOffset;
        yield { data, next: { segment, offset } };
      }
      if (stored.chunks.length < chunksPerLook && offset < stored.bytes) {
        const data = stored.tail.subarray(offset - (stored.bytes - stored.tail.length));
        offset = stored.bytes;
        yield { data, next: { segment, offset } };
      }
    }
    return offset;
  }

  /** In one transaction, because the tail may move into a chunk at any moment. */
  private async look(
    number: number,
    segment: number,
    offset: number,
  ): Promise<{ bytes: number; chunks: z.infer<typeof placedChunk>[]; tail: Buffer } | undefined> {
    const { store } = this.spool;
    const key = store.prefix + entryKey({ queue: 'LST', number, segment });
    const results = await store.run((redis) =>
      redis
        .multi()
        .get(key)
        .zrangebyscore(`${key}:chunks`, `(${offset}`, '+inf', 'LIMIT', 0, chunksPerLook)
        .getBuffer(`${key}:tail`)
        .exec(),
    );

    const [entry, chunks, tail] = snapshot.parse(results?.map(([, value]) => value));
    if (entry === null) return undefined;
    return {
      bytes: entryRecord.parse(JSON.parse(entry)).bytes,
      chunks: chunks.map((chunk) => placedChunk.parse(JSON.parse(chunk))),
      tail: tail ?? Buffer.alloc(0),
    };
  }
}

function firstSegmentToFollow(job: JobRecord): number {
  return job.state === 'QUEUED' || job.state === 'HELD' ? job.lastSegment + 1 : job.firstSegment;
}
