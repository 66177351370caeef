/** Values, and the numbers among them. */
import { isBlank } from '../bytes.ts';
import { RexxError } from '../errors.ts';

/** A JavaScript number is whole, has at most 15 digits, and stands for the string that shows it. */
export type Numeric = number | Decimal;

/** Every value is a string. Numbers stay in another form until someone reads them. */
export type Value = string | Numeric;

export const smallDigitsMax = 15;
const exponentMax = 999_999_999;
/** A number with more zeros than this after its point is shown with an exponent. */
export const leadingZerosMax = 5;

/** What NUMERIC sets. */
export class Precision {
  readonly digits: number;
  readonly fuzz: number;
  readonly engineering: boolean;
  /** Below these, whole numbers need no rounding to be computed, and to be compared. */
  readonly smallLimit: number;
  readonly comparedLimit: number;

  constructor(digits = 9, fuzz = 0, engineering = false) {
    this.digits = digits;
    this.fuzz = fuzz;
    this.engineering = engineering;
    this.smallLimit = 10 ** Math.min(digits, smallDigitsMax);
    this.comparedLimit = 10 ** Math.min(digits - fuzz, smallDigitsMax);
  }
}

const powers = Array.from({ length: 301 }, (_, exponent) => 10n ** BigInt(exponent));
const largePowers = new Map<number, bigint>();

export function powerOfTen(exponent: number): bigint {
  const known = powers[exponent] ?? largePowers.get(exponent);
  if (known !== undefined) return known;
  if (largePowers.size > 64) largePowers.clear();
  const power = 10n ** BigInt(exponent);
  largePowers.set(exponent, power);
  return power;
}

const shortPowers = Float64Array.from({ length: 41 }, (_, exponent) => Number(`1e${exponent}`));

/** Infinity past the table's end, and NaN before its start. */
export function shortPower(exponent: number): number {
  return exponent < 0 ? Number.NaN : (shortPowers[exponent] ?? Number.POSITIVE_INFINITY);
}

export function shortCount(coefficient: number): number {
  const size = Math.abs(coefficient);
  let count = size < 1e5 ? 1 : size < 1e10 ? 6 : 11;
  while (size >= shortPower(count)) count++;
  return count;
}

/** It is quickest with a close guess. */
export function digitCount(coefficient: bigint, guess?: number): number {
  const size = coefficient < 0n ? -coefficient : coefficient;
  const isNear = guess !== undefined && size >= powerOfTen(Math.max(guess - 3, 0));
  let count = isNear
    ? Math.max(guess - 2, 1)
    : Math.floor((size.toString(16).length - 1) * Math.log10(16)) || 1;
  while (size >= powerOfTen(count)) count++;
  return count;
}

/** `coefficient` times ten to the `exponent`. Trailing zeros count: 1.50 is not 1.5. */
export class Decimal {
  // Here and in the other classes that are made very often, `declare` spares V8 a first, empty assignment.
  declare readonly exponent: number;
  declare readonly length: number;
  declare private digits: bigint | number;
  declare private text: string | undefined;

  constructor(coefficient: bigint | number, exponent: number, length?: number, text?: string) {
    this.digits = coefficient;
    this.exponent = exponent;
    this.length =
      length ?? (typeof coefficient === 'number' ? shortCount(coefficient) : digitCount(coefficient));
    this.text = text;
  }

  get coefficient(): bigint {
    if (typeof this.digits === 'number') this.digits = BigInt(this.digits);
    return this.digits;
  }

  /** The coefficient of one with up to 15 digits. */
  get short(): number {
    if (typeof this.digits !== 'number') this.digits = Number(this.digits);
    return this.digits;
  }

  /** The places before the point. Zero or less for a fraction. */
  get places(): number {
    return this.length + this.exponent;
  }

  toString(): string {
    this.text ??= plainText(this.digits, this.exponent);
    return this.text;
  }
}

export function plainText(coefficient: bigint | number, exponent: number): string {
  if (coefficient < 0) return `-${plainText(-coefficient, exponent)}`;
  if (exponent >= 0) return coefficient ? `${coefficient}${'0'.repeat(exponent)}` : '0';
  const digits = coefficient.toString().padStart(1 - exponent, '0');
  return `${digits.slice(0, exponent)}.${digits.slice(exponent)}`;
}

export function textOf(value: Value): string {
  return typeof value === 'string' ? value : value.toString();
}

export function decimalOf(number: Numeric): Decimal {
  return typeof number === 'number' ? new Decimal(number, 0) : number;
}

const numberPattern = /^[ \t-\r]*(?:([+-])[ \t-\r]*)?(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** Undefined if the value is no number. */
export function numberOf(value: Value): Numeric | undefined {
  if (typeof value !== 'string') return value;
  let end = value.length;
  while (end > 0 && isBlank(value.charCodeAt(end - 1))) end--;
  if (end === 0 || value.charCodeAt(0) > 57 || value.charCodeAt(end - 1) > 57) return undefined;

  const isNegative = value.charCodeAt(0) === 45;
  let small = 0;
  let point = -1;
  let index = isNegative ? 1 : 0;
  for (; index < end; index++) {
    const digit = value.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) small = small * 10 + digit;
    else if (digit === -2 && point < 0) point = index;
    else break;
  }
  if (index === end && end <= smallDigitsMax && value.charCodeAt(end - 1) >= 48) {
    const signed = isNegative ? 0 - small : small;
    return point < 0 ? signed : new Decimal(signed, point + 1 - end, undefined, value);
  }

  const [, sign, whole = '', fraction = '', power = '0'] = numberPattern.exec(value.slice(0, end)) ?? [];
  if (whole === '' && fraction === '') return undefined;
  if (Math.abs(Number(power)) > exponentMax) return undefined;
  const digits = (whole + fraction).replace(/^0+(?=\d)/, '');
  const exponent = Number(power) - fraction.length;
  if (exponent === 0 && digits.length <= smallDigitsMax)
    return sign === '-' ? 0 - Number(digits) : Number(digits);
  return new Decimal(BigInt(sign === '-' ? `-${digits}` : digits), exponent, digits.length, value);
}

/** Drops `count` digits, rounding half away from zero. */
export function rounded(coefficient: bigint, count: number): bigint {
  const half = powerOfTen(count - 1) * 5n;
  return (coefficient < 0n ? coefficient - half : coefficient + half) / powerOfTen(count);
}

export function roundedTo(number: Decimal, digits: number): Decimal {
  const excess = number.length - digits;
  if (excess <= 0) return number;
  const coefficient = rounded(number.coefficient, excess);
  const shorter = new Decimal(coefficient, number.exponent + excess, digitCount(coefficient, digits + 2));
  return shorter.length > digits
    ? new Decimal(shorter.coefficient / 10n, shorter.exponent + 1, digits)
    : shorter;
}

/** The exponent with which a number is shown. */
export function shownExponent(number: Decimal, engineering: boolean): number {
  const exponent = number.places - 1;
  return engineering ? Math.floor(exponent / 3) * 3 : exponent;
}

/** The result of an operation: rounded, and just what its string would give when read again. */
export function result(exact: Decimal, { digits, engineering }: Precision): Numeric {
  if (exact.coefficient === 0n) return 0;
  const number = roundedTo(exact, digits);
  const { coefficient, exponent, length, places } = number;
  if (places <= digits && places >= -leadingZerosMax) {
    if (exponent < 0) return new Decimal(coefficient, exponent, length);
    const whole = exponent === 0 ? coefficient : coefficient * powerOfTen(exponent);
    return places <= smallDigitsMax ? Number(whole) : new Decimal(whole, 0, places);
  }

  const shown = shownExponent(number, engineering);
  if (Math.abs(shown) > exponentMax)
    throw new RexxError(
      shown > 0 ? '42.1' : '42.2',
      'The exponent of the result has over nine digits. Scale the numbers.',
    );
  const padding = Math.max(exponent - shown, 0);
  const suffix = shown === 0 ? '' : `E${shown > 0 ? '+' : ''}${shown}`;
  const text = plainText(coefficient, exponent - shown) + suffix;
  return new Decimal(coefficient * powerOfTen(padding), exponent - padding, length + padding, text);
}

/** Undefined unless, rounded to `digits`, the value has no fraction and needs no exponent. */
export function wholeOf(value: Value, digits: number): bigint | undefined {
  const number = numberOf(value);
  if (number === undefined) return undefined;
  const { coefficient, exponent, places } = roundedTo(decimalOf(number), digits);
  if (coefficient === 0n) return 0n;
  if (places > digits || places <= 0) return undefined;
  if (exponent >= 0) return coefficient * powerOfTen(exponent);
  return coefficient % powerOfTen(-exponent) === 0n ? coefficient / powerOfTen(-exponent) : undefined;
}

/** A count, a length or a position. These have nine digits however few NUMERIC DIGITS allows. */
export function countOf(value: Value, { digits }: Precision): number | undefined {
  const number = numberOf(value);
  if (typeof number === 'number' && Math.abs(number) < 1e9) return number;
  const whole = wholeOf(value, Math.max(digits, 9));
  return whole !== undefined && Number.isSafeInteger(Number(whole)) ? Number(whole) : undefined;
}
