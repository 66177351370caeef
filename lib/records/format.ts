/** How a file's bytes divide into records. device.proto's `RecordKind` gives the framing of each kind. */

export const recordKinds = ['BYTES', 'FIXED', 'VARIABLE', 'UNDEFINED', 'LINES'] as const;
export type RecordKind = (typeof recordKinds)[number];

export interface RecordFormat {
  readonly kind: RecordKind;
  /** The length of a FIXED record, or the greatest of any other. 0 is unknown. */
  readonly recordBytes: number;
  readonly blockBytes: number;
  readonly codePage: string;
}

export const unknownFormat: RecordFormat = { kind: 'BYTES', recordBytes: 0, blockBytes: 0, codePage: '' };

export const recordBytesMax = 65_535;
export const prefixBytes = 4;
const lineFeed = 0x0a;

/** Data that does not have the form that it was said to have. The message gives the place and the remedy. */
export class RecordError extends Error {
  override readonly name = 'RecordError';
}

export function checkFormat({ kind, recordBytes, blockBytes }: RecordFormat): void {
  if (kind === 'FIXED' && recordBytes === 0) throw new RecordError('fixed records need a length: give one');
  if (recordBytes > recordBytesMax || blockBytes > recordBytesMax) {
    throw new RecordError(`a record or block has at most ${recordBytesMax} bytes: give a smaller size`);
  }
  if (kind === 'FIXED' && blockBytes % recordBytes !== 0) {
    throw new RecordError(
      `a block of ${blockBytes} bytes does not hold whole records of ${recordBytes}: give a multiple`,
    );
  }
}

/** How a utility divides a file. Plain bytes have the records that `said` gives, or else are lines of text. */
export function readableFormat(
  stored: RecordFormat,
  said: Partial<RecordFormat> = { kind: 'LINES' },
): RecordFormat {
  return stored.kind === 'BYTES' ? { ...stored, ...said } : stored;
}

/** As `F 80`, `V 200`, `U`, `TEXT` or `BYTES`. */
export function describeFormat({ kind, recordBytes }: RecordFormat): string {
  const letter = { BYTES: 'BYTES', FIXED: 'F', VARIABLE: 'V', UNDEFINED: 'U', LINES: 'TEXT' }[kind];
  return recordBytes > 0 ? `${letter} ${recordBytes}` : letter;
}

/** Finds the records in a file that arrives in pieces. It holds at most one unfinished record. */
export class RecordSplitter {
  /** Complete records so far. */
  count = 0;
  private readonly format: RecordFormat;
  private rest: Buffer = Buffer.alloc(0);

  constructor(format: RecordFormat) {
    if (format.kind === 'BYTES')
      throw new RecordError("the file's records are not known: give their format and length");
    checkFormat(format);
    this.format = format;
  }

  /** Calls `each` with where the content of each complete record lies. */
  scan(piece: Buffer, each: (bytes: Buffer, start: number, end: number) => void): void {
    const { kind, recordBytes } = this.format;
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, piece]) : piece;
    const longest = recordBytes || recordBytesMax;
    let offset = 0;

    for (;;) {
      let start = offset;
      let end = offset + recordBytes;
      if (kind === 'LINES') {
        end = bytes.indexOf(lineFeed, offset);
        if ((end < 0 ? bytes.length : end) - offset > longest) throw this.tooLong(longest);
        if (end < 0) break;
      } else if (kind !== 'FIXED') {
        if (offset + prefixBytes > bytes.length) break;
        if (bytes.readUInt16BE(offset + 2) !== 0)
          throw this.fault('has no length in front of it: is the file really of variable records?');
        start += prefixBytes;
        end = start + bytes.readUInt16BE(offset);
        if (end - start > longest) throw this.tooLong(longest);
      }
      if (end > bytes.length) break;

      this.count++;
      each(bytes, start, end);
      offset = kind === 'LINES' ? end + 1 : end;
    }
    this.rest = bytes.subarray(offset);
  }

  push(piece: Buffer): Buffer[] {
    const records: Buffer[] = [];
    this.scan(piece, (bytes, start, end) => records.push(bytes.subarray(start, end)));
    return records;
  }

  /** A last line that lacks its line feed is a record; any other remainder is a fault. */
  end(): Buffer[] {
    if (this.rest.length === 0) return [];
    if (this.format.kind === 'LINES') return this.push(Buffer.of(lineFeed));
    throw this.fault(
      `is cut short after ${this.rest.length} bytes: check the format and length of the records`,
    );
  }

  private tooLong(longest: number): RecordError {
    return this.fault(`is longer than ${longest} bytes: give a greater length, or treat the file as bytes`);
  }

  private fault(text: string): RecordError {
    return new RecordError(`record ${this.count + 1} ${text}`);
  }
}

/** The file's records, in batches. */
export async function* recordsOf(
  data: AsyncIterable<Buffer> | Iterable<Buffer>,
  format: RecordFormat,
): AsyncGenerator<Buffer[]> {
  const splitter = new RecordSplitter(format);
  for await (const piece of data) yield splitter.push(piece);
  yield splitter.end();
}

/** Records as the bytes of a file. A short FIXED record is filled with `padding`, if that is given. */
export function framed(
  records: readonly Uint8Array[],
  { kind, recordBytes }: RecordFormat,
  padding?: number,
): Buffer {
  const overhead = kind === 'LINES' ? 1 : kind === 'VARIABLE' || kind === 'UNDEFINED' ? prefixBytes : 0;
  const size = records.reduce(
    (sum, { length }) => sum + (kind === 'FIXED' ? recordBytes : length + overhead),
    0,
  );
  const bytes = Buffer.alloc(size, kind === 'FIXED' ? padding : 0);
  let offset = 0;

  for (const record of records) {
    const short = kind === 'FIXED' && record.length < recordBytes && padding === undefined;
    if (short || (kind !== 'BYTES' && record.length > (recordBytes || recordBytesMax))) {
      throw new RecordError(
        `a record of ${record.length} bytes does not fit a file of ${describeFormat({ ...unknownFormat, kind, recordBytes })}: change one of the two`,
      );
    }
    if (kind === 'LINES' && record.includes(lineFeed)) {
      throw new RecordError(
        'a record holds a line feed, so it cannot be a line of text: use fixed or variable records',
      );
    }
    if (overhead === prefixBytes) bytes.writeUInt16BE(record.length, offset);
    bytes.set(record, overhead === prefixBytes ? offset + prefixBytes : offset);
    if (kind === 'LINES') bytes[offset + record.length] = lineFeed;
    offset += kind === 'FIXED' ? recordBytes : record.length + overhead;
  }
  return bytes;
}
