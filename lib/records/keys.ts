/** The keys by which a cluster's records are found. */
import { ebcdicOrder } from './alphabets.ts';
import type { RecordFormat } from './format.ts';

export interface Key {
  readonly offset: number;
  readonly length: number;
}

/** An RRDS's record travels and is stored behind the number of its slot, which serves as its key. */
export const slotKey: Key = { offset: 0, length: 4 };

export function numberedFormat(format: RecordFormat): RecordFormat {
  return { ...format, recordBytes: format.recordBytes + slotKey.length, blockBytes: 0 };
}

export function withSlot(slot: number, record: Uint8Array): Buffer {
  const numbered = Buffer.allocUnsafe(slotKey.length + record.length);
  numbered.set(record, numbered.writeUInt32BE(slot));
  return numbered;
}

export function isSameKey(one: Key | undefined, other: Key | undefined): boolean {
  return one?.offset === other?.offset && one?.length === other?.length;
}

/**
 * An order of a cluster's records: by some key, and then by the cluster's own. A record's *position* is those keys
 * as one run of bytes, made so that positions compare as plain bytes do.
 */
export class KeyOrder {
  readonly key: Key;
  /** For each byte of a position, 1 if it is a character that counts by its code in EBCDIC. */
  readonly collated: Buffer;
  /** Where each byte of a position lies in the record. */
  private readonly places: number[];
  private readonly ranks = ebcdicOrder();

  constructor(key: Key, own: Key | undefined, isCollated: (offset: number, index: number) => boolean) {
    const keys = own && !isSameKey(key, own) ? [key, own] : [key];
    this.key = key;
    this.places = keys.flatMap(({ offset, length }) => Array.from({ length }, (_, index) => offset + index));
    this.collated = Buffer.from(this.places.map((offset, index) => Number(isCollated(offset, index))));
  }

  /** A variable record may end before an alternate key does, and is then not in that order. */
  includes(recordBytes: number): boolean {
    return this.key.offset + this.key.length <= recordBytes;
  }

  write(bytes: Uint8Array, start: number, target: Uint8Array, at: number): void {
    const { places, collated, ranks } = this;
    for (let index = 0; index < places.length; index++) {
      const byte = bytes[start + (places[index] ?? 0)] ?? 0;
      target[at + index] = collated[index] ? (ranks[byte] ?? 0) : byte;
    }
  }

  positionOf(record: Uint8Array): Buffer {
    const position = Buffer.allocUnsafe(this.places.length);
    this.write(record, 0, position, 0);
    return position;
  }
}

/** The first index from 0 to `count` for which `isPast` holds. It must hold for all after that one too. */
export function firstPast(count: number, isPast: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Where a search starts. `from` is a position or the start of one. */
export interface Seek {
  readonly from: Buffer;
  readonly exclusive: boolean;
  readonly backwards: boolean;
}

/** Whether a position comes after the gap at which the search starts. A backward search takes what lies before it. */
export function isAfterStart(position: Buffer, { from, exclusive, backwards }: Seek): boolean {
  const order = position.compare(from, 0, from.length, 0, Math.min(from.length, position.length));
  return exclusive === backwards ? order >= 0 : order > 0;
}
