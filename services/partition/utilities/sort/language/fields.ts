/** The kinds of field that SORT knows, and where a field lies in a record. */
import { prefixBytes, RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import type { Coding } from './coding.ts';

interface FormatFacts {
  /** `order` is a number that serves only as a sort key. */
  readonly holds: 'text' | 'number' | 'date' | 'order';
  readonly lengths: readonly [least: number, most: number];
  readonly name: string;
}

export const formats = {
  CH: { holds: 'text', lengths: [1, 4092], name: 'characters' },
  AQ: { holds: 'text', lengths: [1, 4092], name: 'characters in the order of ALTSEQ' },
  AC: { holds: 'text', lengths: [1, 4092], name: 'characters in the order of ASCII' },
  SS: { holds: 'text', lengths: [1, 65_535], name: 'characters to search' },
  BI: { holds: 'number', lengths: [1, 4092], name: 'unsigned binary' },
  FI: { holds: 'number', lengths: [1, 256], name: 'signed binary' },
  ZD: { holds: 'number', lengths: [1, 31], name: 'zoned decimal' },
  PD: { holds: 'number', lengths: [1, 16], name: 'packed decimal' },
  PD0: { holds: 'number', lengths: [2, 8], name: 'packed decimal' },
  FS: { holds: 'number', lengths: [1, 32], name: 'a number with a floating sign' },
  LS: { holds: 'number', lengths: [2, 32], name: 'a number with a sign in front' },
  TS: { holds: 'number', lengths: [2, 32], name: 'a number with a sign behind' },
  OL: { holds: 'number', lengths: [1, 31], name: 'zoned decimal with a leading sign' },
  FL: { holds: 'order', lengths: [2, 8], name: 'hexadecimal floating point' },
  Y2C: { holds: 'date', lengths: [2, 2], name: 'a year of two digits' },
  Y2S: { holds: 'date', lengths: [2, 2], name: 'a year of two digits' },
  Y2P: { holds: 'date', lengths: [2, 2], name: 'a packed year' },
  Y2D: { holds: 'date', lengths: [1, 1], name: 'a packed year' },
  Y2B: { holds: 'date', lengths: [1, 1], name: 'a binary year' },
  Y2T: { holds: 'date', lengths: [3, 6], name: 'a date' },
  Y2U: { holds: 'date', lengths: [2, 3], name: 'a packed date' },
  Y2V: { holds: 'date', lengths: [3, 4], name: 'a packed date' },
  Y2W: { holds: 'date', lengths: [3, 6], name: 'a date' },
  Y2X: { holds: 'date', lengths: [2, 3], name: 'a packed date' },
  Y2Y: { holds: 'date', lengths: [3, 4], name: 'a packed date' },
} as const satisfies Record<string, FormatFacts>;

export type FieldFormat = keyof typeof formats;

const synonyms = new Map([
  ['CSF', 'FS'],
  ['CSL', 'LS'],
  ['CST', 'TS'],
  ['CLO', 'OL'],
  ['CTO', 'ZD'],
  ['OT', 'ZD'],
  ['Y2Z', 'Y2C'],
]);

function isFormat(word: string): word is FieldFormat {
  return Object.hasOwn(formats, word);
}

export function formatNamed(word: string): FieldFormat | undefined {
  const name = synonyms.get(word) ?? word;
  return isFormat(name) ? name : undefined;
}

export interface Span {
  /** From 0. */
  readonly offset: number;
  readonly length: number;
}

export interface Field extends Span {
  readonly format: FieldFormat;
  /** Its position in the statement, once `placed` has made the offset one in the record's content. */
  readonly position?: number;
}

export interface SortKey extends Field {
  readonly descending: boolean;
}

/** The records at one stage of the work. */
export interface Layout {
  readonly format: RecordFormat;
  readonly coding: Coding;
  /** Called for each number that has lost digits because its place is too narrow. */
  noteCut(): void;
}

/** Positions in a variable record count its four-byte length field, which our records' content lacks. */
export function hiddenBytes({ kind }: RecordFormat): number {
  return kind === 'VARIABLE' ? prefixBytes : 0;
}

/** The field with its offset in a record's content. It refuses one that no record of the format can have. */
export function placed<T extends Span>(field: T, { format }: Pick<Layout, 'format'>): T {
  const { offset, length } = field;
  if (offset < hiddenBytes(format))
    throw new RecordError(`position ${offset + 1} is in a variable record's length field: data starts at 5`);
  if (format.kind === 'FIXED' && offset + length > format.recordBytes)
    throw new RecordError(
      `the field at ${offset + 1},${length} reaches past a record of ${format.recordBytes} bytes: correct it`,
    );
  return { ...field, offset: offset - hiddenBytes(format), position: offset + 1 };
}

export function requireWithin({ offset, length, format, position }: Field, recordBytes: number): void {
  if (offset + length <= recordBytes) return;
  throw new RecordError(
    `a record of ${recordBytes} bytes has no ${format} field at ${position},${length}: correct the field`,
  );
}

export function invalidField(
  { offset, length, format, position }: Field,
  record: Uint8Array,
  start = 0,
): RecordError {
  const hex = Buffer.from(record.subarray(start + offset, start + offset + length)).toString('hex');
  return new RecordError(
    `the field at ${position},${length} holds X'${hex.toUpperCase()}', which is not ${formats[format].name}: correct the data or the field`,
  );
}

/** EBCDIC's order is one of characters. It would scramble packed and binary numbers, which have control bytes. */
export function requireText(
  { offset, length, position }: Field,
  bytes: Buffer,
  start: number,
  end: number,
): void {
  const last = Math.min(start + offset + length, end);
  for (let index = start + offset; index < last; index++) {
    const byte = bytes[index] ?? 0;
    if (byte > 0 && byte < 0x20 && byte !== 0x09 && byte !== 0x0d)
      throw new RecordError(
        `the CH field at ${position},${length} holds X'${bytes.toString('hex', start + offset, last).toUpperCase()}', which is no text and so has no place in the site's EBCDIC order: give PD or BI, or OPTION COLLATE=`,
      );
  }
}

export function padded(bytes: Buffer, length: number, filler: number): Buffer {
  if (bytes.length >= length) return bytes;
  const longer = Buffer.allocUnsafe(length);
  return longer.fill(filler, bytes.copy(longer));
}

/** What reaches past a short record counts as blanks. */
export function bytesAt(record: Buffer, { offset, length }: Span, blank: number): Buffer {
  return padded(record.subarray(offset, offset + length), length, blank);
}
