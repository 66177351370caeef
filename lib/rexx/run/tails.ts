/** The compound variables of one stem. */
import { textOf, type Value } from '../numbers/decimal.ts';

/** A tail that is a plain whole number is always kept as a number. */
export type Tail = string | number;

/** Null marks one that was dropped, and so does not have the stem's value. */
type Entry = Value | null | undefined;

/** What an entry of a stem or of the stack costs beside its bytes. */
export const entryBytes = 64;
const slotBytes = 8;
/** The array grows over a gap of this many tails. */
const gapMax = 256;

export function sizeOf(value: Entry): number {
  return typeof value === 'string' || (typeof value === 'object' && value !== null)
    ? value.length + entryBytes / 2
    : 0;
}

export function tailOf(value: Value): Tail {
  if (typeof value === 'number') return value;
  const text = textOf(value);
  const first = text.charCodeAt(0);
  return first <= 57 && first >= 45 && /^(0|-?[1-9]\d{0,14})$/.test(text) ? Number(text) : text;
}

export class Tails {
  /** Small whole tails, which most stems have. An entry here hides any in `others`. */
  private readonly row: Entry[] = [];
  private readonly others = new Map<Tail, Entry>();

  get bytes(): number {
    let bytes = this.row.reduce<number>((total, entry) => total + slotBytes + sizeOf(entry), 0);
    for (const [tail, entry] of this.others) bytes += entryBytes + sizeOf(tail) + sizeOf(entry);
    return bytes;
  }

  get(tail: Tail): Entry {
    const entry =
      typeof tail === 'number' && tail >= 0 && tail < this.row.length ? this.row[tail] : undefined;
    return entry === undefined && this.others.size > 0 ? this.others.get(tail) : entry;
  }

  /** Gives the bytes that it may have added. */
  set(tail: Tail, value: Value | null): number {
    const { row, others } = this;
    if (typeof tail === 'number' && tail >= 0 && tail < row.length + gapMax) {
      const added = Math.max(tail + 1 - row.length, 0);
      while (row.length <= tail) row.push(undefined);
      row[tail] = value;
      return added * slotBytes + sizeOf(value);
    }
    const count = others.size;
    others.set(tail, value);
    return sizeOf(value) + (others.size > count ? entryBytes + sizeOf(tail) : 0);
  }

  delete(tail: Tail): void {
    if (typeof tail === 'number' && tail >= 0 && tail < this.row.length) this.row[tail] = undefined;
    this.others.delete(tail);
  }
}
