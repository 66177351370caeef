/** Dates whose years have two digits. They lie in a window of a hundred years, which OPTION Y2PAST sets. */
import { negativeFlag, notADigit, signedDigits } from '../../../../../lib/records/zoned.ts';
import { blankOf, type Coding, narrowText } from './coding.ts';
import { type Field, invalidField, requireWithin } from './fields.ts';

const yearLast = ['Y2W', 'Y2X', 'Y2Y'];
const inCharacters = ['Y2C', 'Y2S', 'Y2T', 'Y2W'];

/** How many digits the field's date has, with two for the year. */
export function dateDigitCount({ format, length }: Field): number {
  if (format === 'Y2U' || format === 'Y2X') return 2 * length - 1;
  if (format === 'Y2V' || format === 'Y2Y') return 2 * length - 2;
  return inCharacters.includes(format) ? length : 2;
}

/** Takes a date with its year first. A whole date of only zeros or only nines stands for "none" or "never". */
export function withCentury(digits: string, { firstYear }: Coding): string {
  if (digits.length > 2 && /^(0+|9+)$/.test(digits)) return digits.slice(0, 2) + digits;
  const year = firstYear + ((Number(digits.slice(0, 2)) - (firstYear % 100) + 100) % 100);
  return year + digits.slice(2);
}

/** Gives the date as yyyy and the rest; or the byte that fills a field of blanks, low values or high values. */
function dateReader(field: Field, coding: Coding): (record: Buffer) => string | number {
  const { format, offset, length } = field;
  const text = narrowText(coding);
  const fillers = inCharacters.includes(format) && format !== 'Y2C' ? [0, blankOf(coding), 0xff] : [];

  const digitsOf = (bytes: Buffer): string => {
    if (format === 'Y2B') return String((bytes[0] ?? 0) % 100).padStart(2, '0');
    if (format === 'Y2D') return bytes.toString('hex');
    if (!inCharacters.includes(format)) return bytes.toString('hex').slice(-1 - dateDigitCount(field), -1);
    const last = signedDigits(coding.data === 'EBCDIC')[bytes[length - 1] ?? 0] ?? notADigit;
    return text.read(bytes.subarray(0, -1)) + (last & ~negativeFlag).toString(16);
  };

  return (record) => {
    requireWithin(field, record.length);
    const bytes = record.subarray(offset, offset + length);
    const filler = fillers.find((each) => bytes.every((byte) => byte === each));
    if (filler !== undefined) return filler;
    const digits = digitsOf(bytes);
    if (!/^\d+$/.test(digits)) throw invalidField(field, record);
    return withCentury(yearLast.includes(format) ? digits.slice(-2) + digits.slice(0, -2) : digits, coding);
  };
}

/** A number that orders dates. Low values and blanks come before all of them, and high values after. */
export function dateOrderReader(field: Field, coding: Coding): (record: Buffer) => bigint {
  const read = dateReader(field, coding);
  return (record) => {
    const date = read(record);
    if (typeof date === 'string') return BigInt(date);
    if (date === 0xff) return 10n ** BigInt(dateDigitCount(field) + 2);
    return date === 0 ? -2n : -1n;
  };
}

/** The date in characters, with a year of four digits where the field has its two. */
export function fullDateReader(field: Field, coding: Coding): (record: Buffer) => Buffer {
  const read = dateReader(field, coding);
  const text = narrowText(coding);
  return (record) => {
    const date = read(record);
    if (typeof date === 'number') return Buffer.alloc(dateDigitCount(field) + 2, date);
    return text.write(yearLast.includes(field.format) ? date.slice(4) + date.slice(0, 4) : date);
  };
}
