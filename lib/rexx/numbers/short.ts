/**
 * Arithmetic on numbers of up to 15 digits, in JavaScript's own numbers. Each function gives just what
 * arithmetic.ts would, or undefined where it cannot be sure of that.
 */
import { Decimal, leadingZerosMax, type Numeric, shortCount, shortPower, smallDigitsMax } from './decimal.ts';

/** An inexact product or quotient of this many digits is off by far less than `doubt`. */
const estimatedDigitsMax = 12;
const doubt = 0.001;

export const coefficientOf = (number: Numeric): number =>
  typeof number === 'number' ? number : number.short;
export const exponentOf = (number: Numeric): number => (typeof number === 'number' ? 0 : number.exponent);
export const lengthOf = (number: Numeric): number =>
  typeof number === 'number' ? shortCount(number) : number.length;

/** Drops `count` digits, rounding half away from zero. */
export function shortRounded(coefficient: number, count: number): number {
  const unit = shortPower(count);
  return Math.trunc((coefficient + (coefficient < 0 ? -unit : unit) / 2) / unit);
}

function finished(coefficient: number, exponent: number, digits: number): Numeric | undefined {
  if (coefficient === 0) return 0;
  const length = shortCount(coefficient);
  const places = length + exponent;
  if (length > digits || places > Math.min(digits, smallDigitsMax) || places < -leadingZerosMax)
    return undefined;
  return exponent < 0 ? new Decimal(coefficient, exponent, length) : coefficient * shortPower(exponent);
}

/** `sign` is -1 to subtract. */
export function shortSum(left: Numeric, right: Numeric, sign: number, digits: number): Numeric | undefined {
  const first = coefficientOf(left);
  const second = coefficientOf(right) * sign;
  const firstExponent = exponentOf(left);
  const secondExponent = exponentOf(right);
  if (first === 0 || second === 0)
    return finished(first + second, first === 0 ? secondExponent : firstExponent, digits);

  const top = Math.max(lengthOf(left) + firstExponent, lengthOf(right) + secondExponent);
  const exponent = Math.max(Math.min(firstExponent, secondExponent), top - digits - 1);
  if (top - exponent > smallDigitsMax) return undefined;
  const sum = aligned(first, firstExponent - exponent) + aligned(second, secondExponent - exponent);
  const excess = Math.max(top - exponent, shortCount(sum)) - digits;
  return excess > 0
    ? finished(shortRounded(sum, excess), exponent + excess, digits)
    : finished(sum, exponent, digits);
}

function aligned(coefficient: number, shift: number): number {
  return shift >= 0 ? coefficient * shortPower(shift) : Math.trunc(coefficient / shortPower(-shift));
}

/** NaN if the estimate is too near a half, or a power of ten, to say. */
function nearest(estimate: number, digits: number): number {
  const size = Math.abs(estimate);
  const isSure = Math.abs(size - Math.floor(size) - 0.5) > doubt && size > shortPower(digits - 1) + doubt;
  return isSure && digits <= estimatedDigitsMax ? Math.round(estimate) : Number.NaN;
}

export function shortProduct(left: Numeric, right: Numeric, digits: number): Numeric | undefined {
  const product = coefficientOf(left) * coefficientOf(right);
  const exponent = exponentOf(left) + exponentOf(right);
  const length = shortCount(product);
  const excess = length - digits;
  if (length <= smallDigitsMax)
    return excess > 0
      ? finished(shortRounded(product, excess), exponent + excess, digits)
      : finished(product, exponent, digits);

  const coefficient = nearest(product / shortPower(excess), digits);
  return Number.isNaN(coefficient) ? undefined : finished(coefficient, exponent + excess, digits);
}

export function shortQuotient(left: Numeric, right: Numeric, digits: number): Numeric | undefined {
  const ratio = coefficientOf(left) / coefficientOf(right);
  let shift = digits + lengthOf(right) - lengthOf(left);
  if (Math.abs(ratio) * shortPower(shift) >= shortPower(digits)) shift--;
  let coefficient = nearest(ratio * shortPower(shift), digits);
  let exponent = exponentOf(left) - exponentOf(right) - shift;
  if (!Number.isFinite(coefficient) || exponent > 0) return undefined;

  for (; exponent < 0 && coefficient % 10 === 0; exponent++) coefficient /= 10;
  return finished(coefficient, exponent, digits);
}
