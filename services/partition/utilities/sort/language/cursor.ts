import { RecordError, type RecordFormat, RecordSplitter } from '../../../../../lib/records/format.ts';

export type Sink = (bytes: Buffer, start: number, end: number) => void;

/** Steps through a file's records. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  private readonly pieces: Iterator<Buffer>;
  private readonly splitter: RecordSplitter;
  private piece = this.bytes;
  private bounds: number[] = [];
  private place = 0;
  private exhausted = false;
  /** The records of earlier pieces. */
  private passed = 0;

  constructor(file: Iterable<Buffer>, format: RecordFormat) {
    this.pieces = file[Symbol.iterator]();
    this.splitter = new RecordSplitter(format);
  }

  next(): boolean {
    while (this.place === this.bounds.length) {
      if (this.exhausted) return false;
      this.refill();
    }
    this.bytes = this.piece;
    this.start = this.bounds[this.place++] ?? 0;
    this.end = this.bounds[this.place++] ?? 0;
    return true;
  }

  /** Puts another record in the place of the one at hand. */
  replace(record: Buffer): void {
    this.bytes = record;
    this.start = 0;
    this.end = record.length;
  }

  /** Gives a fault of the data its place. While a piece is being split, no record is at hand. */
  placed(error: unknown, name: string): unknown {
    if (!(error instanceof RecordError)) return error;
    const record = this.place > 0 ? `, record ${this.passed + this.place / 2}` : '';
    return new RecordError(`${name}${record}: ${error.message}`);
  }

  private refill(): void {
    const note: Sink = (bytes, start, end) => {
      this.piece = bytes;
      this.bounds.push(start, end);
    };
    const { done, value } = this.pieces.next();
    this.passed += this.bounds.length / 2;
    this.bounds = [];
    this.place = 0;
    this.exhausted = done ?? false;
    if (done) for (const last of this.splitter.end()) note(last, 0, last.length);
    else this.splitter.scan(value, note);
  }
}
