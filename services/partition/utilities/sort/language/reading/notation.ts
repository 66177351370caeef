/** Reads how a number is to be written: Mn or EDIT= with SIGNS=, or TO=; and LENGTH=. */
import { type Notation, type TargetFormat, targetFormats } from '../control.ts';
import { type Mask, ownMask, standardMask } from '../editing.ts';
import { constantOf, type Item, listOf, numberOf, takeKeyword, wrong } from './operands.ts';

const lengthMax = 44;

export function targetOf(item: Item | undefined): TargetFormat | undefined {
  return targetFormats.find((format) => format === item);
}

export function startsNotation([first]: Item[]): boolean {
  return typeof first === 'string' && /^(M\d\d?|(EDIT|SIGNS|LENGTH|TO)=?)$/.test(first);
}

function unquoted(item: Item): string {
  const constant = constantOf(item);
  return constant?.kind === 'text' ? constant.text : String(item);
}

function takeMask(items: Item[], digits: number): Mask | undefined {
  const own = takeKeyword(items, 'EDIT');
  if (own !== undefined) {
    const pattern = unquoted(listOf(own)[0] ?? '');
    if (!/[IT]/.test(pattern) || !/^[ -~]{1,44}$/.test(pattern))
      throw wrong(pattern, `a pattern with I or T for digits, of at most ${lengthMax} ASCII characters`);
    return ownMask(pattern);
  }
  const [first] = items;
  if (typeof first !== 'string' || !/^M\d+$/.test(first)) return undefined;
  const mask = standardMask(Number(first.slice(1)), digits);
  if (!mask) throw wrong(first, 'a mask from M0 to M26');
  items.shift();
  return mask;
}

function takeTarget(items: Item[]): TargetFormat | undefined {
  const given = takeKeyword(items, 'TO') ?? (targetOf(items[0]) && items.shift());
  const format = targetOf(listOf(given)[0]);
  if (given !== undefined && !format) throw wrong(given, `one of ${targetFormats.join(', ')}`);
  return format;
}

function takeSigns(items: Item[]): string[] | undefined {
  const given = takeKeyword(items, 'SIGNS');
  if (given === undefined) return undefined;
  const signs = listOf(given).map((sign) => unquoted(sign) || ' ');
  if (signs.length > 4 || signs.some((sign) => !/^[ -~]$/.test(sign)))
    throw wrong(given, 'up to four signs of one character');
  return signs;
}

function convertedLength(format: TargetFormat, digits: number): number {
  if (format.startsWith('ZD')) return digits;
  if (format.startsWith('PD')) return Math.floor(digits / 2) + 1;
  if (format === 'BI' || format === 'FI') return digits <= 9 ? 4 : 8;
  return digits + 1;
}

/** `digits` is how many the number can have, from which a mask and a format take their length. */
export function takeNotation(items: Item[], digits: number): Notation {
  let mask: Mask | undefined;
  let format: TargetFormat | undefined;
  let signs: string[] | undefined;
  let length: Item | undefined;
  for (let before = -1; before !== items.length; ) {
    before = items.length;
    if (!format) mask ??= takeMask(items, digits);
    if (!format) signs ??= takeSigns(items);
    if (!mask && !signs) format ??= takeTarget(items);
    length ??= takeKeyword(items, 'LENGTH');
  }

  const wanted = length === undefined ? undefined : numberOf(listOf(length)[0], 'a length', lengthMax);
  if (format) return { kind: 'converted', format, length: wanted ?? convertedLength(format, digits) };
  const { pattern, signs: usual } = mask ?? standardMask(0, digits) ?? ownMask('T');
  return { kind: 'edited', pattern, signs: signs ?? usual, length: wanted ?? pattern.length };
}
