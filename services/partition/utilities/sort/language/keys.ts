import { blankOf, type Coding, collationOf } from './coding.ts';
import { formats, requireText, requireWithin, type SortKey } from './fields.ts';
import { decimalDigits, digitCount, numberReader } from './numbers.ts';
import { dateDigitCount, dateOrderReader } from './years.ts';

/** One sort field's share of a key. A number that is not binary takes a byte for its sign and one for each digit. */
interface Part {
  readonly key: SortKey;
  readonly width: number;
  readonly collation: Uint8Array | undefined;
  /** For the rarer formats. The usual ones go into the key without becoming a number first. */
  readonly read: ((record: Buffer) => bigint) | undefined;
}

function partOf(key: SortKey, coding: Coding): Part {
  const { format, length } = key;
  const plain = { key, width: length, collation: undefined, read: undefined };
  if (formats[format].holds === 'text') return { ...plain, collation: collationOf(format, coding) };
  if (formats[format].holds === 'date')
    return { ...plain, width: 4 + dateDigitCount(key), read: dateOrderReader(key, coding) };
  if (format === 'BI' || format === 'FI') return plain;
  const read = format === 'ZD' || format === 'PD' ? undefined : numberReader(key, coding);
  return { ...plain, width: 1 + digitCount(key), read };
}

/** Writes a number's digits, one a byte, and returns whether it is below zero. */
function writeDigits(value: bigint, count: number, target: Uint8Array, at: number): boolean {
  const digits = String(value < 0n ? -value : value).padStart(count, '0');
  for (let index = 0; index < count; index++) target[at + index] = digits.charCodeAt(index);
  return value < 0n;
}

/** Turns a record's sort fields into one run of bytes, so that any two records compare as plain bytes do. */
export class KeyMaker {
  /** A multiple of four, so that keys can be read a word at a time. */
  readonly width: number;
  private readonly parts: readonly Part[];
  private readonly blank: number;
  private readonly ebcdic: boolean;
  private readonly isSiteOrder: boolean;

  constructor(keys: readonly SortKey[], coding: Coding) {
    this.parts = keys.map((key) => partOf(key, coding));
    this.width = Math.ceil(this.parts.reduce((sum, { width }) => sum + width, 0) / 4) * 4;
    this.isSiteOrder = coding.isSiteOrder;
    this.blank = blankOf(coding);
    this.ebcdic = coding.data === 'EBCDIC';
  }

  /** A character field that reaches past a short record is filled with blanks. */
  write(bytes: Buffer, start: number, end: number, target: Uint8Array, at: number): void {
    const { blank } = this;
    let place = at;

    for (const { key, width, collation, read } of this.parts) {
      const from = place;
      const first = start + key.offset;
      let flipFrom = key.descending ? from : -1;

      if (collation) {
        if (this.isSiteOrder && key.format === 'CH') requireText(key, bytes, start, end);
        for (let index = first; index < first + width; index++)
          target[place++] = collation[index < end ? (bytes[index] ?? 0) : blank] ?? 0;
      } else if (key.format === 'BI' || key.format === 'FI') {
        requireWithin(key, end - start);
        for (let index = first; index < first + width; index++) target[place++] = bytes[index] ?? 0;
        if (key.format === 'FI') target[from] = (target[from] ?? 0) ^ 0x80;
      } else {
        requireWithin(key, end - start);
        const negative = read
          ? writeDigits(read(bytes.subarray(start, end)), width - 1, target, from + 1)
          : decimalDigits(bytes, start, key, this.ebcdic, target, from + 1);
        // Below zero, greater digits mean a smaller number.
        target[from] = negative === key.descending ? 1 : 0;
        flipFrom = negative === key.descending ? -1 : from + 1;
        place += width;
      }
      for (let index = flipFrom; flipFrom >= 0 && index < place; index++)
        target[index] = ~(target[index] ?? 0);
    }
    while (place < at + this.width) target[place++] = 0;
  }
}

export function compareKeys(
  one: Uint8Array,
  oneAt: number,
  other: Uint8Array,
  otherAt: number,
  width: number,
): number {
  for (let index = 0; index < width; index++) {
    const difference = (one[oneAt + index] ?? 0) - (other[otherAt + index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
