/** SUM's arithmetic. */
import type { Coding } from './coding.ts';
import type { Field } from './fields.ts';
import { numberReader, storedNumber } from './numbers.ts';

export const summedFormats = ['ZD', 'PD', 'BI', 'FI'] as const;

export interface Adder {
  /** Throws if a SUM field of the record holds no number. */
  check(record: Buffer): void;
  /** Adds a record's SUM fields to a total's. Returns false, and changes nothing, if a sum would not fit its field. */
  add(total: Buffer, record: Buffer): boolean;
}

/** The zone of p to y, with which programs that release 0.1.0 linked end a negative number in ASCII. */
const oldMinusZone = 0x70;

function hasOldMinus(byte = 0): boolean {
  return byte >= oldMinusZone && byte <= oldMinusZone + 9;
}

function summerOf(field: Field, coding: Coding): (total: Buffer, record: Buffer) => Buffer | undefined {
  const read = numberReader(field, coding);
  const format = summedFormats.find((each) => each === field.format) ?? 'ZD';
  const last = field.offset + field.length - 1;

  return (total, record) => {
    const sum = read(total) + read(record);
    const { bytes, fits } = storedNumber(sum, format, field.length, coding);
    // Those programs cannot read an overpunch, so a sum keeps the kind of minus that its numbers came with.
    if (sum < 0n && format === 'ZD' && (hasOldMinus(total[last]) || hasOldMinus(record[last])))
      bytes[field.length - 1] = oldMinusZone + Number(-sum % 10n);
    return fits ? bytes : undefined;
  };
}

export function adderOf(fields: readonly Field[], coding: Coding): Adder {
  const readers = fields.map((field) => numberReader(field, coding));
  const summers = fields.map((field) => summerOf(field, coding));
  return {
    check(record) {
      for (const read of readers) read(record);
    },
    add(total, record) {
      const sums = summers.map((sum) => sum(total, record));
      if (sums.includes(undefined)) return false;
      for (const [index, field] of fields.entries()) sums[index]?.copy(total, field.offset);
      return true;
    },
  };
}
