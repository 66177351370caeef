import type { Record as LogRecord } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { consoleStream } from '../../lib/contracts/subjects.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import { type Range, readStream } from '../../lib/platform/bus/reader.ts';
import type { Matcher } from './filter.ts';

/** How many messages one page looks at, however few of them match. */
const scanCountMax = 20_000;
/** Keeps a page or a batch under gRPC's 4 MiB. */
const pageBytesMax = 2 * 1024 * 1024;
/** A writer's clock may be this far ahead of the stream's. */
const clockSkewMsMax = 60_000;

interface Match extends LogRecord {
  readonly bytes: number;
}

export interface Query {
  readonly matches: Matcher;
  /** Lets the search pass over what was stored before. */
  readonly since: Date | undefined;
  readonly size: number;
  readonly fromSequence: number;
  readonly backward: boolean;
}

export interface Page {
  readonly records: LogRecord[];
  readonly nextSequence: number;
  readonly lastSequence: number;
}

/** The first of the matches that fit a page: always one, if there is one. */
function fitting(matches: readonly Match[], size: number): Match[] {
  let bytes = 0;
  return matches.slice(0, size).filter((match, index) => {
    bytes += match.bytes;
    return index === 0 || bytes <= pageBytesMax;
  });
}

/** Reads the console's stream, which is the log: no copy of it is kept. */
export class ConsoleLog {
  private readonly bus: Bus;

  constructor(bus: Bus) {
    this.bus = bus;
  }

  async search(query: Query, signal: AbortSignal): Promise<Page> {
    const span = await this.bus.span(consoleStream.name);
    const first = query.since ? await this.firstSince(query.since, span.last, signal) : span.first;
    const { fromSequence, backward } = query;
    const low = backward ? first : Math.max(first, fromSequence + 1);
    const high = backward && fromSequence > 0 ? Math.min(span.last, fromSequence - 1) : span.last;

    const found: Match[] = [];
    let scanned = 0;
    let full = false;
    for (let width = query.size; !full && scanned <= high - low && scanned < scanCountMax; width = 2000) {
      const count = Math.min(width, high - low + 1 - scanned);
      const start = backward ? high - scanned - count : low + scanned - 1;
      const window: Match[] = [];
      for await (const batch of this.read(query.matches, { start, last: start + count, signal }))
        window.push(...batch);
      found.push(...(backward ? window.reverse() : window));
      scanned += count;
      full = found.length >= query.size || fitting(found, query.size).length < found.length;
    }

    const records = fitting(found, query.size);
    const reached = scanned > high - low ? 0 : backward ? high - scanned + 1 : low + scanned - 1;
    const nextSequence = records.length < found.length ? (records.at(-1)?.sequence ?? 0) : reached;
    return { records: backward ? records.reverse() : records, nextSequence, lastSequence: span.last };
  }

  async *follow(
    matches: Matcher,
    afterSequence: number | undefined,
    signal: AbortSignal,
  ): AsyncGenerator<LogRecord[]> {
    const start = afterSequence ?? (await this.bus.span(consoleStream.name)).last;
    for await (const batch of this.read(matches, { start, signal })) {
      while (batch.length > 0) yield batch.splice(0, fitting(batch, batch.length).length);
    }
  }

  private async *read(matches: Matcher, range: Range): AsyncGenerator<Match[]> {
    for await (const batch of readStream(this.bus, consoleStream.name, range)) {
      const lens = await matches();
      yield batch.flatMap(({ sequence, data }) => {
        const message = lens(ConsoleMessage.decode(data));
        return message ? { sequence, message, bytes: data.length } : [];
      });
    }
  }

  /** The first sequence number that can hold a message of that time or later. */
  private async firstSince(since: Date, last: number, signal: AbortSignal): Promise<number> {
    const start = new Date(Math.max(since.getTime() - clockSkewMsMax, 0));
    for await (const [stored] of readStream(this.bus, consoleStream.name, { start, last, signal })) {
      if (stored) return stored.sequence;
    }
    return last + 1;
  }
}
