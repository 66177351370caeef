import { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { consoleStream } from '../../../lib/contracts/subjects.ts';
import type { Bus } from '../../../lib/platform/bus/bus.ts';
import { readStream } from '../../../lib/platform/bus/reader.ts';
import type { Batch } from '../archive/archive.ts';
import { type Row, rowOf } from '../archive/rows.ts';
import type { Segment } from '../archive/segments.ts';
import { RecentRows } from './recent-rows.ts';

const { name } = consoleStream;

/** The stream now, in the log's sequence numbers. `first` > `last` if it is empty. */
export interface Extent {
  readonly first: number;
  readonly last: number;
  /** What is added to the stream's own numbers. */
  readonly offset: number;
  readonly firstAt: number;
  readonly bytes: number;
  readonly bytesMax: number;
}

/** The live part of the log. Its numbers go on from the archive's, even if NATS has lost its newest messages or all. */
export class LiveStream {
  private readonly bus: Bus;
  private known: { connection: AbortSignal; offset: number } | undefined;
  private remembered: { connection?: AbortSignal; rows: RecentRows } = { rows: new RecentRows() };

  constructor(bus: Bus) {
    this.bus = bus;
  }

  /** `newest` is the archive's last segment. */
  async extent(newest: Segment | undefined): Promise<Extent> {
    const { bus } = this;
    const { connection } = bus;
    const { state, config } = await bus.run(() => bus.manager.streams.info(name));
    const span = { first: Math.max(state.first_seq, 1), last: state.last_seq };
    const offset =
      this.known?.connection === connection ? this.known.offset : await this.offsetAfter(newest, span);
    this.known = { connection, offset };
    const [first, last] = [span.first + offset, span.last + offset];
    return {
      first,
      last,
      offset,
      firstAt: Date.parse(state.first_ts),
      bytes: state.bytes,
      bytesMax: config.max_bytes,
    };
  }

  /** What follows `after`, up to `last` or for ever. */
  async *read(
    { offset }: Extent,
    after: number,
    last: number | undefined,
    signal: AbortSignal,
  ): AsyncGenerator<Batch & { firstAt: number }> {
    const range = { start: after - offset, last: last === undefined ? undefined : last - offset, signal };
    for await (const batch of readStream(this.bus, name, range)) {
      const { sequence: streamLast = 0, at: storedAt = 0 } = batch.at(-1) ?? {};
      const rows = batch.map(({ sequence, data, trace }) =>
        rowOf(sequence + offset, ConsoleMessage.decode(data), trace?.traceparent),
      );
      yield { rows, streamLast, storedAt, firstAt: batch[0]?.at ?? 0 };
    }
  }

  /** Short spans are remembered, since consoles ask for the same newest page again and again, and each read costs NATS a consumer. */
  async span(extent: Extent, first: number, last: number, signal: AbortSignal): Promise<Row[]> {
    const { connection } = this.bus;
    if (this.remembered.connection !== connection) this.remembered = { connection, rows: new RecentRows() };
    const known = this.remembered.rows;

    const rows = known.span(first, last);
    if (first + rows.length > last) return rows;
    for await (const batch of this.read(extent, first + rows.length - 1, last, signal))
      rows.push(...batch.rows);

    known.remember(rows);
    return rows;
  }

  storedAt({ offset }: Extent, sequence: number): Promise<number | undefined> {
    return this.bus.storedAt(name, sequence - offset);
  }

  async resize(bytesMax: number): Promise<void> {
    await this.bus.run(() => this.bus.manager.streams.update(name, { max_bytes: bytesMax }));
  }

  /** After a power cut or a wipe, the stream gives out numbers again that the archive has. It is known by its times. */
  private async offsetAfter(
    newest: Segment | undefined,
    span: { first: number; last: number },
  ): Promise<number> {
    if (!newest) return 0;
    const { streamLast, storedAt, last } = newest;
    if (streamLast < span.first) return last - streamLast;
    const found = streamLast <= span.last ? await this.bus.storedAt(name, streamLast) : undefined;
    if (found !== undefined && Math.abs(found - storedAt) <= 1) return last - streamLast;

    const range = { start: new Date(storedAt + 2), last: span.last, signal: this.bus.connection };
    for await (const [next] of readStream(this.bus, name, range)) if (next) return last + 1 - next.sequence;
    return last - span.last;
  }
}
