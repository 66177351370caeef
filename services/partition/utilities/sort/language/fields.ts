/** The kinds of field that SORT knows, as bytes in a record. */
import { codePage } from '../../../../../lib/records/code-pages.ts';
import { RecordError } from '../../../../../lib/records/format.ts';

/** CH characters, BI unsigned binary, FI signed binary, ZD zoned decimal, PD packed decimal. */
export const fieldFormats = ['CH', 'BI', 'FI', 'ZD', 'PD'] as const;
export type FieldFormat = (typeof fieldFormats)[number];

export interface Field {
  /** From 0, in the record's content. */
  readonly offset: number;
  readonly length: number;
  readonly format: FieldFormat;
}

export interface SortKey extends Field {
  readonly descending: boolean;
}

/** The character set of the data, and the one whose order CH fields follow. */
export interface Alphabet {
  readonly data: 'ASCII' | 'EBCDIC';
  readonly order: 'ASCII' | 'EBCDIC';
}

export function blankOf({ data }: Alphabet): number {
  return data === 'EBCDIC' ? 0x40 : 0x20;
}

/** Each byte's place in the order. */
export function collationOf({ data, order }: Alphabet): Uint8Array {
  const bytes = Uint8Array.from(Array(256).keys());
  if (data === order) return bytes;
  const [ebcdic, latin1] = [codePage('037'), codePage('latin1')];
  return data === 'ASCII' ? ebcdic.encode(latin1.decode(bytes)) : latin1.encode(ebcdic.decode(bytes));
}

const noDigit = 0xf;

function notDecimal({ offset, length, format }: Field, record: Uint8Array, start: number): RecordError {
  const hex = Buffer.from(record.subarray(start + offset, start + offset + length)).toString('hex');
  return new RecordError(
    `the field at ${offset + 1},${length} holds X'${hex.toUpperCase()}', which is not ${format === 'PD' ? 'packed' : 'zoned'} decimal: correct the data or the field`,
  );
}

/**
 * The last byte of a zoned number, in EBCDIC, in GnuCOBOL's ASCII (p to y are negative), or converted from EBCDIC.
 * Any other byte gives a digit above 9.
 */
function signedDigit(byte: number, ebcdic: boolean): [digit: number, negative: boolean] {
  const zone = byte >> 4;
  if (ebcdic) return [zone >= 0xa ? byte & 0xf : noDigit, zone === 0xd || zone === 0xb];
  const punched = '{ABCDEFGHI}JKLMNOPQR'.indexOf(String.fromCharCode(byte));
  if (punched >= 0) return [punched % 10, punched >= 10];
  return [zone === 0x3 || zone === 0x7 ? byte & 0xf : noDigit, zone === 0x7];
}

/** Writes a decimal field's digits, one a byte, and returns whether it is below zero. Blanks may lead a zoned one. */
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
    else if (!leading && byte >> 4 !== (ebcdic ? 0xf : 0x3)) throw notDecimal(field, record, start);
    digits[place++] = byte & 0xf;
  }
  const byte = record[last] ?? 0;
  if (field.format === 'PD') {
    digits[place++] = (byte & 0xf) >= 0xa ? byte >> 4 : noDigit;
    negative = (byte & 0xf) === 0xd || (byte & 0xf) === 0xb;
  } else {
    [digits[place++], negative] = signedDigit(byte, ebcdic);
  }

  let zero = true;
  for (let index = at; index < place; index++) {
    if ((digits[index] ?? 0) > 9) throw notDecimal(field, record, start);
    zero &&= digits[index] === 0;
  }
  return negative && !zero;
}

export function digitCount({ format, length }: Field): number {
  return format === 'PD' ? 2 * length - 1 : length;
}

export function requireWithin(field: Field, recordBytes: number): void {
  if (field.offset + field.length <= recordBytes) return;
  throw new RecordError(
    `a record of ${recordBytes} bytes has no ${field.format} field at ${field.offset + 1},${field.length}: correct the field`,
  );
}

export function numberIn(record: Buffer, field: Field, { data }: Alphabet): bigint {
  requireWithin(field, record.length);
  if (field.format === 'ZD' || field.format === 'PD') {
    const digits = new Uint8Array(digitCount(field));
    const negative = decimalDigits(record, 0, field, data === 'EBCDIC', digits, 0);
    return BigInt(digits.join('')) * (negative ? -1n : 1n);
  }
  const value = BigInt(`0x${record.toString('hex', field.offset, field.offset + field.length)}`);
  return field.format === 'FI' ? BigInt.asIntN(8 * field.length, value) : value;
}

/** The field's bytes for a number, or undefined if it does not fit. */
export function bytesOfNumber(value: bigint, field: Field, { data }: Alphabet): Buffer | undefined {
  const { format, length } = field;
  if (format !== 'ZD' && format !== 'PD') {
    const fits = (format === 'FI' ? BigInt.asIntN : BigInt.asUintN)(8 * length, value) === value;
    return fits
      ? Buffer.from(
          BigInt.asUintN(8 * length, value)
            .toString(16)
            .padStart(2 * length, '0'),
          'hex',
        )
      : undefined;
  }

  const digits = String(value < 0n ? -value : value).padStart(digitCount(field), '0');
  if (digits.length > digitCount(field)) return undefined;
  if (format === 'PD') return Buffer.from(digits + (value < 0n ? 'd' : 'c'), 'hex');
  const [zone, minus] = data === 'EBCDIC' ? [0xf0, 0xd0] : [0x30, 0x70];
  return Buffer.from(
    [...digits].map((digit, index) => (index === length - 1 && value < 0n ? minus : zone) | Number(digit)),
  );
}
