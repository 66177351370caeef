import { randomUUID } from 'node:crypto';
import { open, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { Parquet } from './parquet.ts';
import type { Row } from './rows.ts';
import { countIn, type Segment, Segments, type Span } from './segments.ts';

const dayMs = 86_400_000;
const mergedRowsMax = 1_000_000;
/** So many neighbours that are all below one of the sizes become one segment. */
const merging = { count: 12, belowRows: [2000, 30_000, 300_000] };
const draftLifeMs = 3_600_000;

/** Rows in order, with what the stream knows of the last. */
export interface Batch {
  readonly rows: readonly Row[];
  readonly streamLast: number;
  readonly storedAt: number;
}

function spanOf(spans: readonly Span[]): Span | undefined {
  const [first, last] = [spans[0], spans.at(-1)];
  const earliest = spans.reduce((least, each) => Math.min(least, each.earliest), Number.POSITIVE_INFINITY);
  const latest = spans.reduce((most, each) => Math.max(most, each.latest), 0);
  return first && last && { ...last, first: first.first, earliest, latest };
}

/** A segment keeps to the day on which it was stored, so that it expires with that day. */
export function mergeable(segments: readonly Segment[], today: number): Segment[] {
  const dayOf = ({ storedAt }: Segment): number => Math.floor(storedAt / dayMs);
  for (const rowsMax of [...merging.belowRows, mergedRowsMax]) {
    let run: Segment[] = [];
    for (const segment of [...segments, undefined]) {
      const [head, previous] = [run[0], run.at(-1)];
      const isSmall = segment?.kind === 'parquet' && countIn(segment) < rowsMax;
      const goesOn =
        isSmall && head && segment.first === (previous?.last ?? 0) + 1 && dayOf(head) === dayOf(segment);
      const isFull = goesOn && segment.last - head.first >= mergedRowsMax;
      if (goesOn && !isFull) {
        run.push(segment);
        continue;
      }
      const isDue =
        rowsMax === mergedRowsMax ? isFull || (head && dayOf(head) < today) : run.length >= merging.count;
      if (isDue && run.length > 1) return run;
      run = isSmall ? [segment] : [];
    }
  }
  return [];
}

/** Writes the segments. `mayWrite` throws once another process has taken the directory over. */
export class Archive {
  readonly segments: Segments;
  readonly parquet: Parquet;
  private readonly mayWrite: () => Promise<void>;

  constructor(directory: string, mayWrite: () => Promise<void>) {
    this.segments = new Segments(directory);
    this.parquet = new Parquet(this.segments.path('spill'));
    this.mayWrite = mayWrite;
  }

  /** Runs `work` with a file name that is nobody else's, and removes the file afterwards. */
  async withDraft<T>(work: (path: string) => Promise<T>): Promise<T> {
    const path = this.segments.path(`${randomUUID()}.draft`);
    try {
      return await work(path);
    } finally {
      await rm(path, { force: true }).catch(() => undefined);
    }
  }

  async append(batches: AsyncIterable<Batch> | Iterable<Batch>): Promise<void> {
    await this.withDraft(async (lines) => {
      const spans: Span[] = [];
      const file = await open(lines, 'w');
      try {
        for await (const { rows, ...stream } of batches) {
          await file.writeFile(rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
          const span = spanOf(
            rows.map(({ sequence, time }) => ({
              first: sequence,
              last: sequence,
              earliest: time,
              latest: time,
              ...stream,
            })),
          );
          if (span) spans.push(span);
        }
      } finally {
        await file.close();
      }
      const span = spanOf(spans);
      if (span) await this.add(span, 'parquet', (draft) => this.parquet.write(lines, span.first, draft));
    });
  }

  async noteLoss(span: Span): Promise<void> {
    await this.add(span, 'lost', (draft) => writeFile(draft, ''));
  }

  /** Merges one run of small segments. False if there is none. */
  async merge(now: number): Promise<boolean> {
    const { segments } = await this.segments.list();
    let run = mergeable(segments, Math.floor(now / dayMs));
    for (let sound = [...segments]; run.length > 0; run = mergeable(sound, Math.floor(now / dayMs))) {
      const checks = await Promise.all(run.map((segment) => this.segments.isSound(segment)));
      if (checks.every(Boolean)) break;
      sound = sound.filter((segment) => checks[run.indexOf(segment)] !== false);
    }
    const span = spanOf(run);
    if (!span) return false;
    await this.add(span, 'parquet', (draft) =>
      this.parquet.merge(
        run.map(({ name }) => this.segments.path(name)),
        span.first,
        draft,
      ),
    );
    for (const segment of run) await this.segments.remove(segment);
    return true;
  }

  /** Removes what a crash has left, and then the oldest segments that are past either limit. */
  async trim(now: number, limits: { archiveDays: number; archiveBytesMax: number }): Promise<void> {
    const { segments: files } = this;
    const { segments, covered } = await files.list();
    for (const segment of covered) await files.remove(segment);
    for (const name of (await readdir(files.directory)).filter((each) => each.endsWith('.draft'))) {
      const facts = await stat(files.path(name)).catch(() => undefined);
      if (facts && now - facts.mtimeMs > draftLifeMs) await rm(files.path(name), { force: true });
    }

    const sizes = await Promise.all(segments.map((segment) => files.bytesOf(segment)));
    let bytes = sizes.reduce((sum, size) => sum + size, 0);
    let marker: string | undefined;
    for (const [index, segment] of segments.entries()) {
      const isKept = bytes <= limits.archiveBytesMax && now - segment.storedAt <= limits.archiveDays * dayMs;
      if (segment.kind !== 'expired' && isKept) break;
      const next = segment.kind === 'expired' ? segment.name : await this.expire(segment);
      if (marker) await files.remove({ name: marker });
      marker = next;
      bytes -= sizes[index] ?? 0;
    }
  }

  /** Leaves a marker in its place, and gives the marker's name. */
  private async expire(segment: Segment): Promise<string> {
    const marker = await this.add(segment, 'expired', (draft) => writeFile(draft, ''));
    await this.segments.remove(segment);
    return marker;
  }

  private add(
    span: Span,
    kind: 'parquet' | 'lost' | 'expired',
    write: (draft: string) => Promise<void>,
  ): Promise<string> {
    return this.withDraft(async (draft) => {
      await write(draft);
      await this.mayWrite();
      return this.segments.add(draft, span, kind);
    });
  }
}
