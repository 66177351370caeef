/** Reads the numbers in fields, and writes them in the binary and decimal formats. */
import { negativeFlag, notADigit, overpunched, signedDigits } from '../../../../../lib/records/zoned.ts';
import { type Coding, narrowText } from './coding.ts';
import type { TargetFormat } from './control.ts';
import { type Field, invalidField, requireWithin } from './fields.ts';

/** Writes a ZD or PD field's digits, one a byte, and returns whether it is below zero. Blanks may lead a zoned one. */
export function decimalDigits(
  record: Uint8Array,
  start: number,
  field: Field,
  ebcdic: boolean,
  digits: Uint8Array,
  at: number,
): boolean {
  const last = start + field.offset + field.length - 1;
  let place = at;
  let negative: boolean;
  let leading = true;

  for (let index = start + field.offset; index < last; index++) {
    const byte = record[index] ?? 0;
    leading &&= byte === (ebcdic ? 0x40 : 0x20);
    if (field.format === 'PD') digits[place++] = byte >> 4;
    else if (!leading && byte >> 4 !== (ebcdic ? 0xf : 0x3)) throw invalidField(field, record, start);
    digits[place++] = byte & 0xf;
  }
  const byte = record[last] ?? 0;
  if (field.format === 'PD') {
    digits[place++] = (byte & 0xf) >= 0xa ? byte >> 4 : notADigit;
    negative = (byte & 0xf) === 0xd || (byte & 0xf) === 0xb;
  } else {
    const signed = signedDigits(ebcdic)[byte] ?? notADigit;
    digits[place++] = signed & 0xf;
    negative = signed >= negativeFlag;
  }

  let zero = true;
  for (let index = at; index < place; index++) {
    if ((digits[index] ?? 0) > 9) throw invalidField(field, record, start);
    zero &&= digits[index] === 0;
  }
  return negative && !zero;
}

/** The most decimal digits that the field's number can have. */
export function digitCount({ format, length }: Field): number {
  if (format === 'PD') return 2 * length - 1;
  if (format === 'PD0') return 2 * length - 2;
  if (format === 'LS' || format === 'TS') return length - 1;
  if (format === 'BI' || format === 'FI' || format === 'FL') return String(256n ** BigInt(length)).length;
  return length;
}

/** Not the value of a floating-point field, but a number that has the same place among others. */
function floatOrder(bytes: Buffer): bigint {
  const [first = 0] = bytes;
  const fraction = bytes.toString('hex', 1);
  const zeros = fraction.search(/[^0]/);
  if (zeros < 0) return 0n;
  const exponent = (first & 0x7f) + fraction.length - zeros;
  const size = BigInt(`0x${exponent.toString(16)}${fraction.slice(zeros)}${'0'.repeat(zeros)}`);
  return first & 0x80 ? -size : size;
}

const signedText = {
  FS: /^ *(?:(?<sign>[+-]) *)?(?<digits>\d+)$|^ +$/,
  LS: /^(?<sign>[ +-]) *(?<digits>\d+)$/,
  TS: /^ *(?<digits>\d+)(?<sign>[ +-])$/,
};

/** Gives undefined for bytes that are no number of the format. */
function parserOf(field: Field, coding: Coding): (bytes: Buffer) => bigint | undefined {
  const { format, length } = field;
  const text = narrowText(coding);
  const fromDigits = (digits: string, negative: boolean): bigint | undefined =>
    /^\d+$/.test(digits) ? BigInt(digits) * (negative ? -1n : 1n) : undefined;

  if (format === 'FL') return floatOrder;
  if (format === 'PD0') return (bytes) => fromDigits(bytes.toString('hex').slice(1, -1), false);
  if (format === 'FI') return (bytes) => BigInt.asIntN(8 * length, BigInt(`0x${bytes.toString('hex')}`));
  if (format === 'OL')
    return (bytes) => {
      const first = signedDigits(coding.data === 'EBCDIC')[bytes[0] ?? 0] ?? notADigit;
      return fromDigits((first & 0xf).toString(16) + text.read(bytes.subarray(1)), first >= negativeFlag);
    };
  if (format === 'FS' || format === 'LS' || format === 'TS')
    return (bytes) => {
      const parts = signedText[format].exec(text.read(bytes))?.groups;
      return parts && fromDigits(parts.digits ?? '0', parts.sign === '-');
    };
  return (bytes) => BigInt(`0x${bytes.toString('hex')}`);
}

export function numberReader(field: Field, coding: Coding): (record: Buffer) => bigint {
  if (field.format === 'ZD' || field.format === 'PD') {
    const digits = new Uint8Array(digitCount(field));
    return (record) => {
      requireWithin(field, record.length);
      const negative = decimalDigits(record, 0, field, coding.data === 'EBCDIC', digits, 0);
      return BigInt(digits.join('')) * (negative ? -1n : 1n);
    };
  }
  const parse = parserOf(field, coding);
  return (record) => {
    requireWithin(field, record.length);
    const value = parse(record.subarray(field.offset, field.offset + field.length));
    if (value === undefined) throw invalidField(field, record);
    return value;
  };
}

export type StoredFormat = Exclude<TargetFormat, 'FS' | 'CSF'>;

/** A number as a field. If it does not fit, its leftmost digits are lost; BI also has no room for a minus. */
export function storedNumber(
  value: bigint,
  format: StoredFormat,
  length: number,
  { data }: Coding,
): { bytes: Buffer; fits: boolean } {
  const negative = value < 0n;
  const size = negative ? -value : value;
  if (format === 'BI' || format === 'FI') {
    const bits = BigInt.asUintN(8 * length, format === 'BI' ? size : value);
    const fits = (format === 'FI' ? BigInt.asIntN(8 * length, bits) : bits) === value;
    return { bytes: Buffer.from(bits.toString(16).padStart(2 * length, '0'), 'hex'), fits };
  }

  const count = format.startsWith('PD') ? 2 * length - 1 : length;
  const all = String(size).padStart(count, '0');
  const [digits, fits] = [all.slice(-count), all.length === count];
  if (format.startsWith('PD')) {
    const plus = format === 'PDF' ? 'f' : 'c';
    return { bytes: Buffer.from(digits + (negative ? 'd' : plus), 'hex'), fits };
  }
  const bytes = Buffer.from(digits, 'latin1');
  if (data === 'EBCDIC') for (const [index, byte] of bytes.entries()) bytes[index] = byte | 0xf0;
  if (negative || format === 'ZDC')
    bytes[length - 1] = overpunched(Number(digits.at(-1)), negative, data === 'EBCDIC');
  return { bytes, fits };
}
