import {
  GapCause,
  type Record as LogRecord,
} from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Where } from '../archive/parquet.ts';
import type { Row } from '../archive/rows.ts';
import type { Segment } from '../archive/segments.ts';
import type { Canzlog } from '../canzlog.ts';
import { messages } from '../messages.ts';
import type { Extent } from '../space/stream.ts';
import { type Bounds, gapRecord, type Part, partsOf } from './parts.ts';
import type { Query } from './query.ts';

const rowsAtOnceMax = 8000;
const windowMax = 2000;

export interface Walk {
  readonly query: Query;
  readonly low: number;
  readonly high: number;
  readonly backward: boolean;
  /** How many the caller expects to take. */
  readonly wanted: number;
  readonly signal: AbortSignal;
  /** Takes a whole segment's matches in place of the walk. */
  readonly summarize?: (path: string, where: Where) => Promise<void>;
}

/** Matches in the order of reading, and the last sequence number that has been looked at. */
export interface Stretch {
  readonly records: LogRecord[];
  readonly reached: number;
}

/** What was to be read has gone elsewhere: it has been merged, archived or trimmed. */
class Moved extends Error {}

/** The archive and the live stream as one row of records. */
export class ConsoleLog {
  private readonly canzlog: Canzlog;
  /** The segments that a search has found damaged. */
  readonly damaged = new Set<string>();
  private lastListed: readonly Segment[] = [];

  constructor(canzlog: Canzlog) {
    this.canzlog = canzlog;
  }

  /** The stream is asked first, so that what leaves it meanwhile is found in the archive. */
  async bounds(): Promise<Bounds> {
    const { archive, stream } = this.canzlog;
    let fault: unknown;
    const list = async (): Promise<void> => {
      this.lastListed = await archive.segments.list().then(
        ({ segments }) => segments,
        (error: unknown) => {
          fault = error;
          return this.lastListed;
        },
      );
    };
    if (this.lastListed.length === 0) await list();
    const extent = await stream.extent(this.lastListed.at(-1));
    await list();
    const segments = this.lastListed;
    return { segments, archived: segments.at(-1)?.last ?? 0, extent, fault };
  }

  async *walk(walk: Walk, known?: Bounds): AsyncGenerator<Stretch> {
    const { backward, query } = walk;
    let { low, high } = walk;
    for (let bounds = known ?? (await this.bounds()); ; bounds = await this.bounds()) {
      try {
        const parts = partsOf(bounds).filter(
          ({ earliest, latest }) => latest >= query.since && earliest <= query.until,
        );
        for (const part of backward ? parts.reverse() : parts) {
          const range = { ...walk, low: Math.max(low, part.first), high: Math.min(high, part.last) };
          if (range.low > range.high) continue;
          for await (const stretch of this.read(part, range, bounds)) {
            if (backward) high = stretch.reached - 1;
            else low = stretch.reached + 1;
            yield stretch;
          }
        }
        return;
      } catch (error) {
        if (!(error instanceof Moved)) throw error;
      }
    }
  }

  /** Catches up through the archive whenever the stream no longer has the next message. */
  async *follow(query: Query, after: number | undefined, signal: AbortSignal): AsyncGenerator<LogRecord[]> {
    let position = after;
    for (;;) {
      const bounds = await this.bounds();
      const { extent, archived } = bounds;
      position ??= Math.max(extent.last, archived);
      const high = Math.max(archived, extent.first - 1);
      for await (const { records } of this.walk(
        { query, low: position + 1, high, backward: false, wanted: rowsAtOnceMax, signal },
        bounds,
      ))
        yield records;
      position = Math.max(position, high);

      for await (const { rows } of this.canzlog.stream.read(extent, position, undefined, signal)) {
        if (await this.isOvertaken(rows, position + 1)) break;
        position = rows.at(-1)?.sequence ?? position;
        yield await this.matches(query, rows);
      }
    }
  }

  private async isOvertaken(rows: readonly Row[], next: number): Promise<boolean> {
    return (
      rows.some(({ sequence }, index) => sequence !== next + index) &&
      (await this.bounds()).extent.first > next
    );
  }

  private async matches(query: Query, rows: readonly Row[]): Promise<LogRecord[]> {
    const lens = await query.lens();
    const { traceUrl } = this.canzlog.site.canzlog;
    return rows.flatMap((row) => {
      const message = lens(row);
      const trace = row.trace_id && {
        traceId: row.trace_id,
        traceUrl: traceUrl?.replaceAll('{traceId}', row.trace_id),
      };
      return message
        ? { sequence: row.sequence, message, gap: undefined, before: [], after: [], ...trace }
        : [];
    });
  }

  private async *read(part: Part, walk: Walk, bounds: Bounds): AsyncGenerator<Stretch> {
    const end = walk.backward ? walk.low : walk.high;
    const gap = (cause: GapCause, name?: string): Stretch => ({
      records: part.last <= walk.high ? [gapRecord(part, cause, name)] : [],
      reached: end,
    });
    if ('cause' in part) return yield gap(part.cause);
    if ('isLive' in part) return yield* this.readLive(walk, bounds.extent);

    const { segment } = part;
    const { archive, announcer } = this.canzlog;
    const isGone = async (): Promise<boolean> =>
      !(await this.bounds()).segments.some(({ name }) => name === segment.name);
    if (bounds.fault) return yield gap(GapCause.MISSING, segment.name);
    const isSound = await archive.segments
      .isSound(segment)
      .catch(async () => ((await isGone()) ? Promise.reject(new Moved()) : false));
    if (!isSound) {
      if (!this.damaged.has(segment.name)) announcer.say(messages.damaged(segment.name), Level.ERROR);
      this.damaged.add(segment.name);
      return yield gap(GapCause.DAMAGED, segment.name);
    }
    this.damaged.delete(segment.name);
    try {
      yield* this.readSegment(archive.segments.path(segment.name), walk);
    } catch (error) {
      throw !walk.signal.aborted && (await isGone()) ? new Moved() : error;
    }
  }

  private async *readSegment(path: string, walk: Walk): AsyncGenerator<Stretch> {
    const { query, backward, signal } = walk;
    let { low, high } = walk;
    for (
      let count = Math.min(walk.wanted + 1, rowsAtOnceMax);
      low <= high;
      count = Math.min(4 * count, rowsAtOnceMax)
    ) {
      const where = {
        sql: `sequence BETWEEN ? AND ? AND ${query.condition.sql}`,
        values: [low, high, ...query.condition.values],
      };
      await walk.summarize?.(path, where);
      const rows = walk.summarize
        ? []
        : await this.canzlog.archive.parquet.rows(path, where, backward, count, signal);
      const reached = rows[count - 1]?.sequence ?? (backward ? low : high);
      yield { records: await this.matches(query, rows), reached };
      if (backward) high = reached - 1;
      else low = reached + 1;
    }
  }

  private async *readLive(
    { query, backward, wanted, signal, ...range }: Walk,
    extent: Extent,
  ): AsyncGenerator<Stretch> {
    let { low, high } = range;
    for (let width = Math.min(wanted, windowMax); low <= high; width = Math.min(4 * width, windowMax)) {
      const [first, last] = backward
        ? [Math.max(high - width + 1, low), high]
        : [low, Math.min(low + width - 1, high)];
      const rows = await this.canzlog.stream.span(extent, first, last, signal);
      if (rows.length < last - first + 1 && (await this.bounds()).extent.first > first) throw new Moved();

      yield {
        records: await this.matches(query, backward ? rows.reverse() : rows),
        reached: backward ? first : last,
      };
      if (backward) high = first - 1;
      else low = last + 1;
    }
  }
}
