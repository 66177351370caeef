import {
  type Alphabet,
  blankOf,
  collationOf,
  decimalDigits,
  digitCount,
  requireWithin,
  type SortKey,
} from './fields.ts';

/** Turns a record's sort fields into one run of bytes, so that any two records compare as plain bytes do. */
export class KeyMaker {
  /** A multiple of four, so that keys can be read a word at a time. */
  readonly width: number;
  private readonly keys: readonly SortKey[];
  private readonly collation: Uint8Array;
  private readonly alphabet: Alphabet;

  constructor(keys: readonly SortKey[], alphabet: Alphabet) {
    const widths = keys.map((key) =>
      key.format === 'ZD' || key.format === 'PD' ? 1 + digitCount(key) : key.length,
    );
    this.width = Math.ceil(widths.reduce((sum, width) => sum + width, 0) / 4) * 4;
    this.keys = keys;
    this.alphabet = alphabet;
    this.collation = collationOf(alphabet);
  }

  /** A character field that reaches past a short record is filled with blanks. */
  write(bytes: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
    const { collation, alphabet } = this;
    const blank = blankOf(alphabet);
    let place = at;

    for (const key of this.keys) {
      const from = place;
      const first = start + key.offset;
      let flipFrom = key.descending ? from : -1;

      if (key.format === 'CH') {
        for (let index = first; index < first + key.length; index++)
          target[place++] = collation[index < end ? (bytes[index] ?? 0) : blank] ?? 0;
      } else if (key.format === 'BI' || key.format === 'FI') {
        requireWithin(key, end - start);
        for (let index = first; index < first + key.length; index++) target[place++] = bytes[index] ?? 0;
        if (key.format === 'FI') target[from] = (target[from] ?? 0) ^ 0x80;
      } else {
        requireWithin(key, end - start);
        const negative = decimalDigits(bytes, start, key, alphabet.data === 'EBCDIC', target, from + 1);
        // Below zero, greater digits mean a smaller number.
        target[from] = negative === key.descending ? 1 : 0;
        flipFrom = negative === key.descending ? -1 : from + 1;
        place += 1 + digitCount(key);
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
