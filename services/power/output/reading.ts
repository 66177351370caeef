import { jobTitle } from '../../../lib/displays/job-number.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Jobs } from '../queue/jobs.ts';
import { maySee } from '../queue/selection.ts';
import type { Spool } from '../queue/spool.ts';
import { type EntryRecord, type JobRecord, type OutputQueue, segmentsOf } from '../store/records.ts';
import { locate, readSegment } from './segments.ts';

export interface Position {
  readonly segment: number;
  readonly offset: number;
}

export interface Piece {
  readonly data: Buffer;
  /** The position just past `data`. */
  readonly next: Position;
}

/** One segment of a job's output, or without `segment` all those of its latest run. */
export interface Output {
  readonly number: number;
  readonly queue: OutputQueue;
  readonly segment?: number | undefined;
}

/** Counted from 1, and on through the segments. */
export interface Span {
  readonly unit: 'line' | 'page';
  readonly first: number;
  readonly count: number;
}

/** Reads jobs' output for a caller. */
export class OutputReader {
  private readonly spool: Spool;
  private readonly jobs: Jobs;

  constructor(spool: Spool, jobs: Jobs) {
    this.spool = spool;
    this.jobs = jobs;
  }

  /** The output's segments, in order. `fromSegment` may reach back to an earlier run. */
  async segments(
    principal: Principal,
    { number, queue, segment }: Output,
    fromSegment?: number,
  ): Promise<EntryRecord[]> {
    const job = await this.jobs.get(principal, number);
    if (job.run === 0 && job.state !== 'ENDED') {
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${jobTitle(job)} has not started, so it has no output. \`opsframe why ${number}\` says why.`,
      );
    }

    const { first, last } = segmentsOf(job, queue);
    const entries = await this.load(
      principal,
      job,
      queue,
      segment ?? fromSegment ?? first,
      Math.min(segment ?? last, last),
    );
    if (entries.length > 0 || (segment === undefined && queue === 'LST' && last < first)) return entries;
    const what = segment === undefined ? 'The output' : `Segment ${segment}`;
    throw new Refusal(
      'NOT_FOUND',
      `${what} of ${jobTitle(job)} is not in the ${queue} queue. \`D ${queue}\` shows what is.`,
    );
  }

  /** What is stored now. To resume a span, give it again with `from`. */
  async *read(
    principal: Principal,
    output: Output,
    from: Position | undefined,
    span?: Span,
  ): AsyncGenerator<Piece> {
    let passed = 0;
    for (const entry of await this.segments(principal, output, span ? undefined : from?.segment)) {
      const [start, end] = span ? await this.bounds(entry, span, passed) : [0, entry.bytes];
      passed += (span?.unit === 'page' ? entry.pages : entry.records) ?? 0;
      if (from && entry.segment < from.segment) continue;
      yield* this.pieces(entry, Math.max(start, entry.segment === from?.segment ? from.offset : 0), end);
    }
    if (span && span.first > passed) {
      throw new Refusal(
        'OUT_OF_RANGE',
        `The output has ${passed} ${span.unit}s, so it has no ${span.unit} ${span.first}.`,
      );
    }
  }

  /** The listing of the run in progress, or else of the next if one is due, or else of the last. */
  async *follow(
    principal: Principal,
    number: number,
    from: Position | undefined,
    signal: AbortSignal,
  ): AsyncGenerator<Piece> {
    const watch = this.spool.store.notifications.watch([`progress:${number}`, `ended:${number}`], signal);
    try {
      let position = from;
      for (;;) {
        const job = await this.jobs.get(principal, number);
        const waiting = job.state === 'QUEUED' || job.state === 'HELD';
        position ??= { segment: waiting ? job.lastSegment + 1 : job.firstSegment, offset: 0 };

        for (const entry of await this.load(principal, job, 'LST', position.segment, job.lastSegment)) {
          yield* this.piecesWhileThere(entry, entry.segment === position.segment ? position.offset : 0);
          position = { segment: entry.segment, offset: entry.bytes };
        }
        if (job.state === 'ENDED') return;
        await watch.changed();
      }
    } finally {
      watch.close();
    }
  }

  private async load(
    principal: Principal,
    { number }: JobRecord,
    queue: OutputQueue,
    first: number,
    last: number,
  ): Promise<EntryRecord[]> {
    const ids = Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => ({
      queue,
      number,
      segment: first + index,
    }));
    return (await this.spool.store.entries(ids)).filter((entry) => maySee(principal, entry));
  }

  private async *pieces(entry: EntryRecord, start: number, end: number): AsyncGenerator<Piece> {
    let offset = start;
    for await (const data of readSegment(this.spool, entry, start, end)) {
      offset += data.length;
      yield { data, next: { segment: entry.segment, offset } };
    }
  }

  /** PURGE or a transmission may take a segment from under its follower, which is no fault. */
  private async *piecesWhileThere(entry: EntryRecord, start: number): AsyncGenerator<Piece> {
    try {
      yield* this.pieces(entry, start, entry.bytes);
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 'ABORTED')) throw error;
    }
  }

  /** The offsets between which the span lies in a segment that `passed` lines or pages come before. */
  private async bounds(
    entry: EntryRecord,
    { unit, first, count }: Span,
    passed: number,
  ): Promise<[number, number]> {
    const total = (unit === 'page' ? entry.pages : entry.records) ?? 0;
    const offsetOf = async (place: number): Promise<number> => {
      if (place <= 1 || place > total) return place <= 1 ? 0 : entry.bytes;
      return locate(this.spool, entry, unit === 'page' ? { page: place } : { line: place });
    };
    return [await offsetOf(first - passed), await offsetOf(first + count - passed)];
  }
}
