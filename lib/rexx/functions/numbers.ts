/** Built-in functions on numbers. */

import { groupedDigits, isSymbol } from '../bytes.ts';
import { RexxError } from '../errors.ts';
import { compareNumbers, subtract } from '../numbers/arithmetic.ts';
import {
  Decimal,
  decimalOf,
  leadingZerosMax,
  type Numeric,
  numberOf,
  plainText,
  powerOfTen,
  rounded,
  shortPower,
  shownExponent,
  smallDigitsMax,
  textOf,
  type Value,
  wholeOf,
} from '../numbers/decimal.ts';
import { shortRounded } from '../numbers/short.ts';
import type { Arguments, BuiltIn, Table } from './arguments.ts';

const randomSpanMax = 100_000;

function signOf(number: Numeric): number {
  return Math.sign(typeof number === 'number' ? number : Number(number.coefficient));
}

function extreme(direction: number): BuiltIn {
  return [
    Number.POSITIVE_INFINITY,
    (given) => {
      let best = given.number(0);
      for (let index = 1; index < given.values.length; index++) {
        const number = given.number(index);
        if (compareNumbers(number, best, given.frame) * direction > 0) best = number;
      }
      return best;
    },
  ];
}

/** The number with exactly `places` digits after its point. */
function fixed(given: Arguments, number: Decimal, places: number, rounds: boolean): Value {
  const { exponent, length } = number;
  if (exponent === 0 && places === 0 && length <= smallDigitsMax) return number.short;
  const excess = -places - exponent;
  given.fits(Math.max(length + exponent, 0) + places);
  if (excess > length) return plainText(0n, -places);
  if (excess > 0 && length <= smallDigitsMax) {
    const shorter =
      (rounds ? shortRounded(number.short, excess) : Math.trunc(number.short / shortPower(excess))) + 0;
    return places === 0 ? shorter : new Decimal(shorter, -places);
  }
  if (excess > 0)
    return plainText(
      rounds ? rounded(number.coefficient, excess) : number.coefficient / powerOfTen(excess),
      -places,
    );
  const text = plainText(length <= smallDigitsMax ? number.short : number.coefficient, exponent);
  return exponent < 0 ? text + '0'.repeat(-excess) : `${text}${places > 0 ? '.' : ''}${'0'.repeat(places)}`;
}

function format(given: Arguments): Value {
  const number = decimalOf(given.number(0));
  if (given.values.length === 1) return given.number(0);
  const { digits, engineering } = given.frame.precision;
  const optional = (index: number): number | undefined =>
    given.has(index) ? given.length(index) : undefined;
  const before = optional(1);
  const after = optional(2);
  const exponentPlaces = optional(3);
  const trigger = given.whole(4, 0, digits);

  const isSmall = given.has(4) ? -number.exponent > 2 * trigger : number.places < -leadingZerosMax;
  const isExponential = exponentPlaces !== 0 && (number.places > trigger || isSmall);
  let exponent = isExponential && number.coefficient !== 0n ? shownExponent(number, engineering) : 0;
  if (!isExponential && before === undefined && after !== undefined) return fixed(given, number, after, true);
  const mantissa = (): string => {
    const scaled = exponent === 0 ? number : new Decimal(number.coefficient, number.exponent - exponent);
    return textOf(fixed(given, scaled, after ?? Math.max(-scaled.exponent, 0), true));
  };
  // Rounding may have made 9.99 into 10.0.
  if (isExponential && (engineering ? /^-?\d{4}/ : /^-?\d\d/).test(mantissa()))
    exponent += engineering ? 3 : 1;

  const text = mantissa();
  const wholePlaces = text.includes('.') ? text.indexOf('.') : text.length;
  const power = String(Math.abs(exponent));
  if (wholePlaces > (before ?? wholePlaces))
    given.refuse('40.38', 1, `at least ${wholePlaces}, for ${text.slice(0, 40)}`);
  if (exponent !== 0 && power.length > (exponentPlaces ?? power.length))
    given.refuse('40.38', 3, `at least ${power.length}`);

  const blankExponent = isExponential && exponentPlaces ? ' '.repeat(exponentPlaces + 2) : '';
  const suffix =
    exponent === 0
      ? blankExponent
      : `E${exponent < 0 ? '-' : '+'}${power.padStart(exponentPlaces ?? 0, '0')}`;
  return ' '.repeat((before ?? wholePlaces) - wholePlaces) + text + suffix;
}

function random(given: Arguments): number {
  const { machine } = given.frame;
  const [least, most] =
    given.values.length === 1 ? [0, given.whole(0, 0)] : [given.whole(0, 0, 0), given.whole(1, 0, 999)];
  if (most < least || most - least > randomSpanMax)
    throw new RexxError(
      most < least ? '40.33' : '40.32',
      `RANDOM cannot choose from ${least} to ${most}. Give a rising range of at most ${randomSpanMax}.`,
    );

  // A Weyl sequence, mixed so that neighbouring seeds give unlike numbers.
  machine.randomState = (given.whole(2, 0, machine.randomState) + 0x9e3779b9) >>> 0;
  let mixed = Math.imul(machine.randomState ^ (machine.randomState >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return least + Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * (most - least + 1));
}

const types: Record<string, (text: string, digits: number) => boolean> = {
  A: (text) => /^[A-Za-z\d]+$/.test(text),
  B: (text) => groupedDigits(text, 2) !== undefined,
  L: (text) => /^[a-z]+$/.test(text),
  M: (text) => /^[A-Za-z]+$/.test(text),
  N: (text) => numberOf(text) !== undefined,
  S: isSymbol,
  U: (text) => /^[A-Z]+$/.test(text),
  W: (text, digits) => wholeOf(text, digits) !== undefined,
  X: (text) => groupedDigits(text, 16) !== undefined,
};

export const numberFunctions: Table = {
  ABS: [
    1,
    (given) => {
      const number = given.number(0);
      return signOf(number) < 0 ? subtract(0, number, given.frame) : number;
    },
  ],
  DATATYPE: [
    2,
    (given) => {
      if (!given.has(1)) return numberOf(given.value(0)) === undefined ? 'CHAR' : 'NUM';
      return Number(types[given.option(1, 'ABLMNSUWX')]?.(given.text(0), given.frame.precision.digits));
    },
  ],
  DIGITS: [0, ({ frame }) => frame.precision.digits],
  FORM: [0, ({ frame }) => (frame.precision.engineering ? 'ENGINEERING' : 'SCIENTIFIC')],
  FORMAT: [5, format],
  FUZZ: [0, ({ frame }) => frame.precision.fuzz],
  MAX: extreme(1),
  MIN: extreme(-1),
  RANDOM: [3, random],
  SIGN: [1, (given) => signOf(given.number(0))],
  TRUNC: [2, (given) => fixed(given, decimalOf(given.number(0)), given.length(1, 0), false)],
};
