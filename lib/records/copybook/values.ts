/** The value that a field's bytes hold. */
import { isEbcdic } from '../alphabets.ts';
import { type CodePage, codePage } from '../code-pages.ts';
import { negativeFlag, notADigit, signedDigits } from '../zoned.ts';
import type { FieldType } from './picture.ts';

/** How one data set writes text and numbers. */
export interface Encoding {
  readonly ebcdic: boolean;
  readonly page: CodePage;
}

export function encodingOf(page: string): Encoding {
  return { ebcdic: isEbcdic(page), page: codePage(page || 'UTF-8') };
}

export function textIn(bytes: Buffer, { page }: Encoding): string {
  if (page.name !== 'UTF-8') return page.decode(bytes);
  const text = bytes.toString();
  return text.includes('\uFFFD') ? bytes.toString('latin1') : text;
}

/** Where a zoned field has its sign, from its start; or -1. */
export function signPlaceOf({ storage, sign, bytes }: FieldType): number {
  if (storage !== 'zoned' || sign === 'none') return -1;
  return sign.startsWith('leading') ? 0 : bytes - 1;
}

/** Whether a zoned or packed field has only digits and a sign. It allocates nothing, as it runs for every field. */
export function isDecimal(type: FieldType, bytes: Uint8Array, start: number, ebcdic: boolean): boolean {
  const last = start + type.bytes - 1;
  if (type.storage === 'packed') {
    for (let index = start; index < last; index++) {
      const byte = bytes[index] ?? 0;
      if (byte > 0x99 || (byte & 0xf) > 9) return false;
    }
    const byte = bytes[last] ?? 0;
    return byte < 0xa0 && (byte & 0xf) > 9;
  }

  const zero = ebcdic ? 0xf0 : 0x30;
  // Programs on the mainframe leave a plus in the last byte of unsigned numbers too.
  const signAt = type.sign === 'leading' || type.sign === 'leading separate' ? start : last;
  for (let index = start; index <= last; index++)
    if (index !== signAt && ((bytes[index] ?? 0) - zero) >>> 0 > 9) return false;

  const byte = bytes[signAt] ?? 0;
  if (type.bytes > type.digits)
    return ebcdic ? byte === 0x4e || byte === 0x60 : byte === 0x2b || byte === 0x2d;
  const digit = signedDigits(ebcdic)[byte] ?? notADigit;
  return type.sign === 'none' ? digit <= 9 : digit !== notADigit;
}

export function notDecimal(type: FieldType, bytes: Buffer, start: number): string {
  const hex = bytes.toString('hex', start, start + type.bytes).toUpperCase();
  return `X'${hex}' is not a ${type.storage} decimal number`;
}

function zonedIn(type: FieldType, bytes: Buffer, ebcdic: boolean): bigint {
  const signAt = type.sign.startsWith('leading') ? 0 : bytes.length - 1;
  const digits = [...bytes].map((byte) => byte & 0xf);
  const byte = bytes[signAt] ?? 0;
  if (type.bytes > type.digits) {
    digits.splice(signAt, 1);
    return BigInt(digits.join('')) * (byte === (ebcdic ? 0x60 : 0x2d) ? -1n : 1n);
  }
  const signed = signedDigits(ebcdic)[byte] ?? 0;
  digits[signAt] = signed & 0xf;
  return BigInt(digits.join('')) * (signed & negativeFlag ? -1n : 1n);
}

/** The number without its decimal point. Undefined if the digits are invalid. */
export function integerIn(
  type: FieldType,
  record: Buffer,
  start: number,
  ebcdic: boolean,
): bigint | undefined {
  const bytes = record.subarray(start, start + type.bytes);
  if (type.storage === 'zoned' || type.storage === 'packed') {
    if (!isDecimal(type, record, start, ebcdic)) return undefined;
    if (type.storage === 'zoned') return zonedIn(type, bytes, ebcdic);
    const hex = bytes.toString('hex');
    return BigInt(hex.slice(0, -1)) * (/[bd]$/.test(hex) ? -1n : 1n);
  }
  const ordered = type.storage === 'native' && !ebcdic ? Buffer.from(bytes).reverse() : bytes;
  const value = BigInt(`0x${ordered.toString('hex')}`);
  return type.sign === 'none' ? value : BigInt.asIntN(8 * type.bytes, value);
}

/** The mainframe's floating point: a sign, a power of 16 in excess-64, and a fraction. */
export function hexFloatIn(bytes: Buffer): number {
  const first = bytes[0] ?? 0;
  const fraction = Number(BigInt(`0x${bytes.toString('hex', 1)}`)) / 256 ** (bytes.length - 1);
  return (first & 0x80 ? -1 : 1) * fraction * 16 ** ((first & 0x7f) - 64);
}

/** Undefined if the value is beyond its range. */
export function hexFloatOf(value: number, length: number): Buffer | undefined {
  if (value === 0) return Buffer.alloc(length);
  let [fraction, power] = [Math.abs(value), 64];
  for (; fraction >= 1 && power < 128; power++) fraction /= 16;
  for (; fraction < 1 / 16 && power > 0; power--) fraction *= 16;
  if (power > 127 || Number.isNaN(value)) return undefined;

  const digits = BigInt(Math.floor(fraction * 256 ** (length - 1))).toString(16);
  const bytes = Buffer.from(digits.padStart(2 * length, '0'), 'hex');
  bytes[0] = value < 0 ? power | 0x80 : power;
  return bytes;
}

export function floatIn(bytes: Buffer, ebcdic: boolean): number {
  if (ebcdic) return hexFloatIn(bytes);
  return bytes.length === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
}

function withPoint(value: bigint, scale: number): string {
  if (scale <= 0) return String(value * 10n ** BigInt(-scale));
  const digits = String(value < 0n ? -value : value).padStart(scale + 1, '0');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Text without its trailing blanks, or an exact number such as -100.01. Undefined if the digits are invalid. */
export function valueIn(
  type: FieldType,
  record: Buffer,
  start: number,
  encoding: Encoding,
): string | undefined {
  const bytes = record.subarray(start, start + type.bytes);
  if (type.storage === 'text') return textIn(bytes, encoding).replace(/(?<![ \0])[ \0]+$/, '');
  if (type.storage === 'national') return Buffer.from(bytes).swap16().toString('utf16le').trimEnd();
  if (type.storage === 'float') return String(floatIn(bytes, encoding.ebcdic));
  const value = integerIn(type, record, start, encoding.ebcdic);
  return value === undefined ? undefined : withPoint(value, type.scale);
}
