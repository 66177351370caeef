/** The arithmetic operators. Each tries small whole numbers first, which need no decimal arithmetic. */

import { quoted, RexxError } from '../errors.ts';
import {
  countOf,
  Decimal,
  decimalOf,
  digitCount,
  type Numeric,
  numberOf,
  type Precision,
  powerOfTen,
  result,
  rounded,
  roundedTo,
  shortPower,
  smallDigitsMax,
  type Value,
} from './decimal.ts';
import { coefficientOf, exponentOf, lengthOf, shortProduct, shortQuotient, shortSum } from './short.ts';

export interface Calculator {
  readonly precision: Precision;
  /** An operand has more digits than NUMERIC DIGITS. */
  lostDigits(operand: Decimal): void;
}

export type Operator = (left: Value, right: Value, calculator: Calculator) => Numeric;

const one = new Decimal(1n, 0);

export function operand(value: Value, code = '41.1'): Numeric {
  const number = numberOf(value);
  if (number !== undefined) return number;
  throw new RexxError(
    code,
    `${quoted(value)} is not a number. Give the variable a value, or check it with DATATYPE.`,
  );
}

/** An operand keeps one digit more than the result will. */
function prepared(number: Numeric, calculator: Calculator): Decimal {
  const decimal = decimalOf(number);
  const excess = decimal.length - calculator.precision.digits;
  if (excess <= 0) return decimal;
  if (decimal.coefficient % powerOfTen(excess) !== 0n) calculator.lostDigits(decimal);
  return new Decimal(decimal.coefficient / powerOfTen(excess - 1), decimal.exponent + excess - 1);
}

function aligned({ coefficient, exponent, length }: Decimal, to: number): bigint {
  if (exponent >= to) return exponent === to ? coefficient : coefficient * powerOfTen(exponent - to);
  return to - exponent > length ? 0n : coefficient / powerOfTen(to - exponent);
}

/** The digits of a sum count from the first of the larger term, even if they cancel out. */
function sum(left: Decimal, right: Decimal, digits: number): Decimal {
  if (left.coefficient === 0n) return right;
  if (right.coefficient === 0n) return left;
  const top = Math.max(left.places, right.places);
  const exponent = Math.max(Math.min(left.exponent, right.exponent), top - digits - 1);
  const total = aligned(left, exponent) + aligned(right, exponent);
  const exact = new Decimal(total, exponent, digitCount(total, top - exponent + 1));
  const excess = Math.max(top - exponent, exact.length) - digits;
  if (excess <= 0) return exact;
  const shorter = rounded(total, excess);
  return new Decimal(shorter, exponent + excess, digitCount(shorter, digits + 1));
}

function negated({ coefficient, exponent, length }: Decimal): Decimal {
  return new Decimal(-coefficient, exponent, length);
}

function product(left: Decimal, right: Decimal): Decimal {
  const coefficient = left.coefficient * right.coefficient;
  return new Decimal(
    coefficient,
    left.exponent + right.exponent,
    digitCount(coefficient, left.length + right.length + 1),
  );
}

/** Drops zeros from the end, until the exponent is `limit`. */
function withoutTrailingZeros(number: Decimal, limit = 0): Decimal {
  const { coefficient, exponent, length } = number;
  if (exponent >= limit || coefficient % 10n !== 0n || coefficient === 0n) return number;
  const digits = coefficient.toString();
  let count = 1;
  while (exponent + count < limit && digits.charCodeAt(digits.length - count - 1) === 48) count++;
  return new Decimal(coefficient / powerOfTen(count), exponent + count, length - count);
}

function requireDivisor({ coefficient }: Decimal): void {
  if (coefficient === 0n) throw new RexxError('42.3', 'The divisor is zero. Test it before dividing.');
}

function quotient(left: Decimal, right: Decimal, digits: number): Decimal {
  requireDivisor(right);
  const shift = Math.max(digits + 1 + right.length - left.length, 0);
  const dividend = left.coefficient * powerOfTen(shift);
  const exponent = left.exponent - right.exponent;
  const coefficient = dividend / right.coefficient;
  const number = new Decimal(coefficient, exponent - shift, digitCount(coefficient, digits + 3));
  // A long division that comes out even stops there.
  const isEven = exponent > 0 && dividend % right.coefficient === 0n;
  return withoutTrailingZeros(roundedTo(isEven ? withoutTrailingZeros(number, exponent) : number, digits));
}

/** The whole quotient, and what is left. */
function division(left: Decimal, right: Decimal, digits: number): [Decimal, Decimal] {
  requireDivisor(right);
  if (left.coefficient === 0n || left.places < right.places) return [new Decimal(0n, 0), left];
  if (left.places - right.places <= digits) {
    const exponent = Math.min(left.exponent, right.exponent);
    const [dividend, divisor] = [aligned(left, exponent), aligned(right, exponent)];
    const whole = dividend / divisor;
    if (whole === 0n) return [new Decimal(0n, 0), left];
    if (digitCount(whole) <= digits)
      return [new Decimal(whole, 0), new Decimal(dividend % divisor, exponent)];
  }
  throw new RexxError(
    '26.11',
    `${left} divided by ${right} has over ${digits} whole digits. Raise NUMERIC DIGITS.`,
  );
}

function isSmall(left: number, right: number, outcome: number, { precision }: Calculator): boolean {
  const limit = precision.smallLimit;
  return (
    outcome < limit && outcome > -limit && left < limit && left > -limit && right < limit && right > -limit
  );
}

function areShort(left: Numeric, right: Numeric, digits: number): boolean {
  return Math.max(lengthOf(left), lengthOf(right)) <= Math.min(digits, smallDigitsMax);
}

function decimalOperator(
  small: (left: number, right: number) => number,
  large: (left: Decimal, right: Decimal, digits: number) => Decimal,
  short?: (left: Numeric, right: Numeric, digits: number) => Numeric | undefined,
): Operator {
  return (leftValue, rightValue, calculator) => {
    const left = operand(leftValue);
    const right = operand(rightValue, '41.2');
    if (typeof left === 'number' && typeof right === 'number') {
      // Adding 0 turns -0 into 0.
      const outcome = small(left, right) + 0;
      if (isSmall(left, right, outcome, calculator)) return outcome;
    }
    const { precision } = calculator;
    const quick =
      short && areShort(left, right, precision.digits) ? short(left, right, precision.digits) : undefined;
    return (
      quick ??
      result(large(prepared(left, calculator), prepared(right, calculator), precision.digits), precision)
    );
  };
}

const anySum = decimalOperator(
  (left, right) => left + right,
  sum,
  (left, right, digits) => shortSum(left, right, 1, digits),
);
const anyDifference = decimalOperator(
  (left, right) => left - right,
  (left, right, digits) => sum(left, negated(right), digits),
  (left, right, digits) => shortSum(left, right, -1, digits),
);
const anyProduct = decimalOperator((left, right) => left * right, product, shortProduct);

export const add: Operator = (left, right, calculator) =>
  typeof left === 'number' && typeof right === 'number' && isSmall(left, right, left + right, calculator)
    ? left + right
    : anySum(left, right, calculator);

export const subtract: Operator = (left, right, calculator) =>
  typeof left === 'number' && typeof right === 'number' && isSmall(left, right, left - right, calculator)
    ? left - right
    : anyDifference(left, right, calculator);

export const multiply: Operator = (left, right, calculator) =>
  typeof left === 'number' && typeof right === 'number' && isSmall(left, right, left * right, calculator)
    ? left * right + 0
    : anyProduct(left, right, calculator);

const power: Operator = (left, right, calculator) => {
  const { precision } = calculator;
  const base = prepared(operand(left), calculator);
  const count = countOf(operand(right, '41.2'), precision);
  if (count === undefined || Math.abs(count) >= 1e9)
    throw new RexxError(
      '26.8',
      `The power ${quoted(right)} is not a whole number of up to nine digits. Give one.`,
    );

  const digits = precision.digits + String(Math.abs(count)).length + 1;
  let value = one;
  for (const bit of Math.abs(count).toString(2)) {
    value = roundedTo(product(value, value), digits);
    if (bit === '1') value = roundedTo(product(value, base), digits);
  }
  if (count < 0) value = quotient(one, value, digits);
  return result(withoutTrailingZeros(roundedTo(value, precision.digits)), precision);
};

const anyWholeQuotient = decimalOperator(
  (left, right) => Math.trunc(left / right),
  (left, right, digits) => division(left, right, digits)[0],
);
const anyRemainder = decimalOperator(
  (left, right) => left % right,
  (left, right, digits) => division(left, right, digits)[1],
);

export const divideWhole: Operator = (left, right, calculator) =>
  typeof left === 'number' && typeof right === 'number' && right !== 0 && isSmall(left, right, 0, calculator)
    ? Math.trunc(left / right) + 0
    : anyWholeQuotient(left, right, calculator);

// JavaScript's % is slow for any number that it does not hold as an integer.
export const remainder: Operator = (left, right, calculator) =>
  typeof left === 'number' && typeof right === 'number' && right !== 0 && isSmall(left, right, 0, calculator)
    ? left - Math.trunc(left / right) * right
    : anyRemainder(left, right, calculator);

export const arithmeticOperators: Readonly<Record<string, Operator>> = {
  '**': power,
  '/': decimalOperator(
    (left, right) => (Number.isInteger(left / right) ? left / right : Number.NaN),
    quotient,
    shortQuotient,
  ),
};

/** Whether two whole numbers can be compared as they are. */
export function areCompared(left: number, right: number, { precision }: Calculator): boolean {
  const limit = precision.comparedLimit;
  return left < limit && left > -limit && right < limit && right > -limit;
}

/** Negative, zero or positive. NUMERIC FUZZ leaves the last digits out. */
export function compareNumbers(left: Numeric, right: Numeric, calculator: Calculator): number {
  return typeof left === 'number' && typeof right === 'number' && areCompared(left, right, calculator)
    ? left - right
    : compareDecimals(left, right, calculator);
}

function compareDecimals(left: Numeric, right: Numeric, calculator: Calculator): number {
  const { digits, fuzz } = calculator.precision;
  if (areShort(left, right, digits - fuzz) && Math.abs(exponentOf(left) - exponentOf(right)) < 7) {
    // Two numbers of 15 digits are never the same double.
    const shift = exponentOf(left) - exponentOf(right);
    return (
      coefficientOf(left) * shortPower(Math.max(shift, 0)) -
      coefficientOf(right) * shortPower(Math.max(-shift, 0))
    );
  }
  const [first, second] = [prepared(left, calculator), prepared(right, calculator)];
  const { coefficient } = sum(
    roundedTo(first, digits - fuzz),
    negated(roundedTo(second, digits - fuzz)),
    digits + 1,
  );
  return coefficient === 0n ? 0 : coefficient < 0n ? -1 : 1;
}
