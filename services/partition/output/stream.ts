// The list or the punch output of a run: counts its pages, cuts it into segments and holds it to its limits.
import type { Listing } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { ListAttributes } from '../../../lib/jcl/jecl/attributes.ts';
import { fromAsa } from '../../../lib/text/asa.ts';
import { advance, type PagePosition, seek, startPosition } from '../../../lib/text/pages.ts';
import { listingOf } from './listing.ts';

export type OutputQueue = 'LST' | 'PUN';

export interface OutputRules {
  /** Unless a LST card says otherwise. */
  linesPerPage: number;
  /** RBM: the output has passed this many records. */
  onWarning?(queue: OutputQueue, records: number): void;
  /** RBF: a program has tried to write more than this many records. */
  onLimit?(queue: OutputQueue, recordsMax: number): void;
}

export interface Sink {
  open(listing: Listing): void;
  /** At most `room()` bytes, and where the segment stands after them. */
  take(bytes: Buffer, position: PagePosition): void;
  room(): number;
}

const lineFeed = 0x0a;

export class OutputStream {
  /** It has had a segment. */
  used = false;

  private readonly queue: OutputQueue;
  private readonly rules: OutputRules;
  private readonly sink: Sink;
  private card: ListAttributes = {};
  /** Undefined until output opens the segment. */
  private position: PagePosition | undefined;
  /** What programs have written since the card, over all its segments. */
  private written: PagePosition = startPosition;
  /** The same before ASA conversion, which can leave nothing of a line's first byte. */
  private programMidLine = false;
  private nextWarning = Number.POSITIVE_INFINITY;

  constructor(queue: OutputQueue, rules: OutputRules, sink: Sink) {
    this.queue = queue;
    this.rules = rules;
    this.sink = sink;
  }

  /** Later output goes to a new segment. One that gets no output is never made. */
  start(card: ListAttributes): void {
    this.card = card;
    this.position = undefined;
    this.written = startPosition;
    this.programMidLine = false;
    this.nextWarning = card.warning?.first ?? Number.POSITIVE_INFINITY;
  }

  /** Ends the segment. The card's attributes and limits stay in force. */
  segment(): void {
    this.position = undefined;
  }

  /** Job control's own lines: they start on a new line, have no carriage control and count against no limit. */
  print(lines: readonly string[]): void {
    this.programMidLine = false;
    this.append(Buffer.from(`${this.position?.midLine ? '\n' : ''}${lines.join('\n')}\n`));
  }

  /** A program's output. */
  write(bytes: Buffer): void {
    if (bytes.length === 0) return;

    const { asa, warning, recordsMax } = this.card;
    const allowed = warning || recordsMax ? this.withinLimits(bytes) : bytes;
    this.append(asa ? fromAsa(allowed, this.programMidLine) : allowed);
    this.programMidLine = bytes.at(-1) !== lineFeed;
    if (recordsMax && allowed.length < bytes.length) this.rules.onLimit?.(this.queue, recordsMax);
  }

  open(): PagePosition {
    if (!this.position) this.sink.open(listingOf(this.card, this.linesPerPage));
    this.used = true;
    this.position ??= startPosition;
    return this.position;
  }

  private get linesPerPage(): number {
    return this.card.linesPerPage ?? this.rules.linesPerPage;
  }

  private withinLimits(bytes: Buffer): Buffer {
    const { warning, recordsMax } = this.card;
    const excess = recordsMax ? seek(this.written, bytes, 1, { line: recordsMax + 1 }) : undefined;
    const allowed = bytes.subarray(0, excess?.index);
    this.written = advance(this.written, allowed, 1);

    const records = this.written.lines + Number(this.written.midLine);
    if (warning && records > this.nextWarning) {
      // One message stands for all the thresholds that one write passes.
      const { every } = warning;
      const passed =
        this.nextWarning + (every && Math.floor((records - 1 - this.nextWarning) / every) * every);
      this.nextWarning = every ? passed + every : Number.POSITIVE_INFINITY;
      this.rules.onWarning?.(this.queue, passed);
    }
    return allowed;
  }

  private append(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; ) {
      const position = this.open();
      const offered = bytes.subarray(start, start + this.sink.room());
      const cut = this.segmentEnd(position, offered);
      const piece = offered.subarray(0, cut);
      const after = advance(position, piece, this.linesPerPage);

      if (piece.length > 0) this.sink.take(piece, after);
      this.position = cut === undefined ? after : undefined;
      start += piece.length;
    }
  }

  /** Where in `bytes` the next segment starts, if it does. */
  private segmentEnd(position: PagePosition, bytes: Buffer): number | undefined {
    const { segmentSize } = this.card;
    if (!segmentSize) return undefined;

    const target = this.queue === 'LST' ? { page: segmentSize + 1 } : { line: segmentSize + 1 };
    return seek(position, bytes, this.linesPerPage, target)?.index;
  }
}
