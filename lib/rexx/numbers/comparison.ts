/** The comparative operators. */
import { stripped } from '../bytes.ts';
import { type Calculator, compareNumbers } from './arithmetic.ts';
import { numberOf, textOf, type Value } from './decimal.ts';

type Comparison = (left: Value, right: Value, calculator: Calculator) => boolean;

function compareStrings(left: string, right: string): number {
  return left === right ? 0 : left < right ? -1 : 1;
}

/** As numbers if both are, and otherwise as text without the blanks around it. */
function compare(left: Value, right: Value, calculator: Calculator): number {
  if (typeof left === 'number' && typeof right === 'number') return compareNumbers(left, right, calculator);
  const leftNumber = numberOf(left);
  const rightNumber = leftNumber === undefined ? undefined : numberOf(right);
  if (leftNumber !== undefined && rightNumber !== undefined)
    return compareNumbers(leftNumber, rightNumber, calculator);

  const first = stripped(textOf(left));
  const second = stripped(textOf(right));
  // The shorter is padded with blanks, which matters only if the longer begins with it.
  const isPadded =
    first.length < second.length
      ? second.startsWith(first)
      : first.length > second.length && first.startsWith(second);
  return isPadded
    ? compareStrings(first.padEnd(second.length), second.padEnd(first.length))
    : compareStrings(first, second);
}

function isSame(left: Value, right: Value): boolean {
  if (typeof left === typeof right && typeof left !== 'object') return left === right;
  return textOf(left) === textOf(right);
}

const spellings: [string, Comparison][] = [
  ['=', (left, right, calculator) => compare(left, right, calculator) === 0],
  ['\\= /= <> ><', (left, right, calculator) => compare(left, right, calculator) !== 0],
  ['<', (left, right, calculator) => compare(left, right, calculator) < 0],
  ['>', (left, right, calculator) => compare(left, right, calculator) > 0],
  ['<= \\>', (left, right, calculator) => compare(left, right, calculator) <= 0],
  ['>= \\<', (left, right, calculator) => compare(left, right, calculator) >= 0],
  ['==', isSame],
  ['\\== /==', (left, right) => !isSame(left, right)],
  ['<<', (left, right) => textOf(left) < textOf(right)],
  ['>>', (left, right) => textOf(left) > textOf(right)],
  ['<<= \\>>', (left, right) => textOf(left) <= textOf(right)],
  ['>>= \\<<', (left, right) => textOf(left) >= textOf(right)],
];

export const comparisons: ReadonlyMap<string, Comparison> = new Map(
  spellings.flatMap(([names, comparison]) => names.split(' ').map((name) => [name, comparison] as const)),
);
