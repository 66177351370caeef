// Records into blocks. A V block, and each record or segment in it, follows a descriptor word (BDW, RDW):
// a 16-bit length that counts the word, a byte that says which part of a record this is, and a zero.
import { prefixBytes, RecordError, type RecordFormat, RecordSplitter } from '../format.ts';
import { checkLayout, formatOf, type Layout, recfmOf } from './layout.ts';

/** The bits of a segment's descriptor. A whole record has neither. */
export const segment = { goesOn: 1, continues: 2 };

/** Gathers records, and holds at most one unfinished block beside those not yet taken. */
export class Blocker {
  private readonly layout: Layout;
  private readonly start: number;
  private readonly block: Buffer;
  private used: number;
  private count = 0;
  private full: Buffer[] = [];

  constructor(layout: Layout) {
    checkLayout(layout);
    this.layout = layout;
    this.start = layout.letter === 'V' ? prefixBytes : 0;
    this.used = this.start;
    this.block = Buffer.alloc(layout.blockBytes);
  }

  add(record: Buffer): void {
    const { letter, blocked, spanned } = this.layout;
    this.count++;
    this.checkLength(record.length);

    const described = letter === 'V' || letter === 'D';
    const needed = described
      ? prefixBytes + (spanned ? Math.min(1, record.length) : record.length)
      : record.length;
    if (this.used + needed > this.block.length) this.close();

    if (letter === 'V') this.addSegments(record);
    else {
      if (described) this.used += this.block.write(String(needed).padStart(prefixBytes, '0'), this.used);
      this.used += record.copy(this.block, this.used);
    }
    if (!blocked) this.close();
  }

  /** Ends the block in hand, however short. */
  close(): void {
    if (this.used === this.start) return;
    if (this.layout.letter === 'V') this.block.writeUInt16BE(this.used, 0);
    this.full.push(Buffer.from(this.block.subarray(0, this.used)));
    this.used = this.start;
  }

  /** The blocks ended since the last call. */
  take(): Buffer[] {
    return this.full.splice(0);
  }

  private addSegments(record: Buffer): void {
    for (let start = 0; ; this.close()) {
      const end = Math.min(record.length, start + this.block.length - this.used - prefixBytes);
      const part = (end < record.length ? segment.goesOn : 0) | (start > 0 ? segment.continues : 0);
      this.block.writeUInt16BE(end - start + prefixBytes, this.used);
      this.block.writeUInt16LE(part, this.used + 2);
      this.used += prefixBytes + record.copy(this.block, this.used + prefixBytes, start, end);
      if (end === record.length) return;
      start = end;
    }
  }

  private checkLength(length: number): void {
    const { letter, lrecl, blockBytes } = this.layout;
    const least = letter === 'F' ? lrecl : Number(letter === 'U');
    const most = letter === 'F' ? lrecl : letter === 'U' ? blockBytes : lrecl - prefixBytes;
    if (length >= least && length <= most) return;
    const range = least === most ? most : `${least} to ${most}`;
    throw new RecordError(
      `record ${this.count} has ${length} bytes, and those of this ${recfmOf(this.layout)} file have ${range}: choose another format or length`,
    );
  }
}

/** The blocks of a file that has the framing of `format`, in batches. BYTES are cut into full blocks. */
export async function* blocksOf(
  data: AsyncIterable<Buffer> | Iterable<Buffer>,
  layout: Layout,
  format: RecordFormat = formatOf(layout),
): AsyncGenerator<Buffer[]> {
  const blocker = new Blocker(layout);
  const splitter = format.kind === 'BYTES' ? new Cutter(layout.blockBytes) : new RecordSplitter(format);
  for await (const piece of data) {
    for (const record of splitter.push(piece)) blocker.add(record);
    yield blocker.take();
  }
  for (const record of splitter.end()) blocker.add(record);
  blocker.close();
  yield blocker.take();
}

class Cutter {
  private readonly size: number;
  private rest: Buffer = Buffer.alloc(0);

  constructor(size: number) {
    this.size = size;
  }

  push(piece: Buffer): Buffer[] {
    const bytes = Buffer.concat([this.rest, piece]);
    const count = Math.floor(bytes.length / this.size);
    this.rest = bytes.subarray(count * this.size);
    return Array.from({ length: count }, (_, index) =>
      bytes.subarray(index * this.size, (index + 1) * this.size),
    );
  }

  end(): Buffer[] {
    return this.rest.length > 0 ? [this.rest] : [];
  }
}
