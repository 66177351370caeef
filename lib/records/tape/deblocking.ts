// Blocks into records. blocking.ts describes the descriptor words.
import { prefixBytes, RecordError, recordBytesMax } from '../format.ts';
import { segment } from './blocking.ts';
import { TapeError } from './error.ts';
import { type Layout, recfmOf } from './layout.ts';

/** Tapes with ASCII labels may fill a block with circumflexes. */
const isPadding = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0x5e);

/** Holds at most one unfinished spanned record. */
export class Deblocker {
  private readonly layout: Layout;
  private segments: Buffer[] = [];
  private segmentBytes = 0;
  private blocks = 0;
  private offset = 0;

  constructor(layout: Layout) {
    if (layout.letter === 'S')
      throw new RecordError('records of format S are not read: take the blocks as format U');
    if (layout.letter === 'F' && (layout.lrecl < 1 || layout.lrecl > recordBytesMax)) {
      throw new RecordError(`fixed records need a length of 1 to ${recordBytesMax}: give one`);
    }
    this.layout = layout;
  }

  /** The records that end in this block. `offset` is its place in the image. */
  push(block: Buffer, offset: number): Buffer[] {
    this.blocks++;
    this.offset = offset;
    const { letter, bufferOffset } = this.layout;
    if (letter === 'V') return this.variable(block);

    const data = block.subarray(bufferOffset ?? 0);
    if (letter === 'F') return this.fixed(data);
    if (letter === 'D') return this.decimal(data);
    if (data.length > recordBytesMax) throw this.fault(`is longer than a record's ${recordBytesMax} bytes`);
    return [data];
  }

  end(): void {
    if (this.segments.length > 0) throw this.fault('is the last, and ends inside a spanned record');
  }

  private fixed(block: Buffer): Buffer[] {
    const { lrecl, bufferOffset } = this.layout;
    const count = Math.floor(block.length / lrecl);
    const rest = block.subarray(count * lrecl);
    if (rest.length > 0 && !(bufferOffset !== undefined && isPadding(rest))) {
      throw this.fault(`has ${block.length} bytes, which are not whole records of ${lrecl}`);
    }
    return Array.from({ length: count }, (_, index) => block.subarray(index * lrecl, (index + 1) * lrecl));
  }

  private decimal(block: Buffer): Buffer[] {
    const records: Buffer[] = [];
    for (let start = 0; !isPadding(block.subarray(start)); ) {
      const digits = block.toString('latin1', start, start + prefixBytes);
      const end = start + Number(digits);
      if (!/^\d{4}$/.test(digits) || end < start + prefixBytes || end > block.length) {
        throw this.fault(`has a wrong record length at its byte ${start}`);
      }
      records.push(block.subarray(start + prefixBytes, end));
      start = end;
    }
    return records;
  }

  private variable(block: Buffer): Buffer[] {
    const word = block.length < prefixBytes ? 0 : block.readUInt32BE(0);
    const length = word >>> 31 ? word & 0x7fff_ffff : word >>> 16;
    // A drive fills a block that is shorter than 18 bytes.
    if (length < prefixBytes || length > block.length || block.length > Math.max(length, 18)) {
      throw this.fault(`has ${block.length} bytes, but its descriptor says ${length}`);
    }

    const records: Buffer[] = [];
    for (let start = prefixBytes; start < length; ) {
      const end = start + (start + prefixBytes > length ? 0 : block.readUInt16BE(start));
      if (end < start + prefixBytes || end > length || block.readUInt16LE(start + 2) > 3) {
        throw this.fault(`has a wrong record descriptor at its byte ${start}`);
      }
      const record = this.joined(block.subarray(start + prefixBytes, end), block.readUInt8(start + 2));
      if (record) records.push(record);
      start = end;
    }
    return records;
  }

  private joined(data: Buffer, part: number): Buffer | undefined {
    if (Boolean(part & segment.continues) !== this.segments.length > 0) {
      throw this.fault('has a segment of a spanned record out of order');
    }
    if (part === 0) return data;

    this.segmentBytes += data.length;
    if (this.segmentBytes > recordBytesMax)
      throw this.fault(`makes a record longer than ${recordBytesMax} bytes`);
    // A copy, since a view would keep all that was read with it.
    if (data.length > 0 || this.segments.length === 0) this.segments.push(Buffer.from(data));
    if (part & segment.goesOn) return undefined;
    this.segmentBytes = 0;
    return Buffer.concat(this.segments.splice(0));
  }

  private fault(cause: string): TapeError {
    const remedy = `if the file is not of format ${recfmOf(this.layout)}, give its own; or take its blocks as bytes`;
    return new TapeError(this.offset, `block ${this.blocks} ${cause}`, remedy);
  }
}
