/** Built-in functions between characters (C), hex (X), binary (B) and decimal (D). */
import { bytesOfHex, groupedDigits, hexOfBinary } from '../bytes.ts';
import { RexxError } from '../errors.ts';
import { Decimal, result, type Value, wholeOf } from '../numbers/decimal.ts';
import type { Arguments, Table } from './arguments.ts';
import { right } from './strings.ts';

function hexOf(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('hex').toUpperCase();
}

function hexArgument(given: Arguments): string {
  return (
    groupedDigits(given.text(0), 16) ?? given.refuse('40.25', 0, 'hex digits, with blanks only between pairs')
  );
}

/** With a length, in hex digits, the number is signed. */
function decimalOfHex(given: Arguments, hex: string, length: number | undefined): Value {
  const { precision } = given.frame;
  const unsigned = BigInt(`0x0${length === undefined ? hex : right(hex, length, '0')}`);
  const whole = length === undefined ? unsigned : BigInt.asIntN(4 * length, unsigned);
  const number = whole.toString(16).length <= precision.digits + 1 ? new Decimal(whole, 0) : undefined;
  if (number && number.length <= precision.digits) return result(number, precision);
  throw new RexxError(
    '40.35',
    `The result of ${given.name} has over ${precision.digits} digits. Raise NUMERIC DIGITS.`,
  );
}

function hexOfDecimal(given: Arguments, length: number | undefined): string {
  const whole =
    wholeOf(given.value(0), given.frame.precision.digits) ??
    given.refuse('40.12', 0, 'a whole number within NUMERIC DIGITS');
  if (length === undefined && whole < 0n) given.refuse('40.13', 0, 'zero or more, or add a length');
  const hex = (length === undefined ? whole : BigInt.asUintN(4 * length, whole)).toString(16).toUpperCase();
  return length === undefined ? hex : right(hex, length, '0');
}

const lengthOf = (given: Arguments, factor: number): number | undefined =>
  given.has(1) ? given.fits(factor * given.length(1)) : undefined;

export const conversionFunctions: Table = {
  B2X: [
    1,
    (given) =>
      hexOfBinary(
        groupedDigits(given.text(0), 2) ??
          given.refuse('40.24', 0, '0 and 1, with blanks only between fours'),
      ),
  ],
  C2D: [
    2,
    (given) => {
      const text = given.text(0);
      const isOneByte = text.length === 1 && !given.has(1) && given.frame.precision.digits >= 3;
      return isOneByte ? text.charCodeAt(0) : decimalOfHex(given, hexOf(text), lengthOf(given, 2));
    },
  ],
  C2X: [1, (given) => hexOf(given.text(0))],
  D2C: [2, (given) => bytesOfHex(hexOfDecimal(given, lengthOf(given, 2)))],
  D2X: [2, (given) => hexOfDecimal(given, lengthOf(given, 1))],
  X2B: [
    1,
    (given) => {
      const hex = hexArgument(given);
      const length = given.fits(4 * hex.length);
      return hex && BigInt(`0x${hex}`).toString(2).padStart(length, '0');
    },
  ],
  X2C: [1, (given) => bytesOfHex(hexArgument(given))],
  X2D: [2, (given) => decimalOfHex(given, hexArgument(given), lengthOf(given, 1))],
};
