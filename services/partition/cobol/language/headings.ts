/** Mends a program's first two divisions: the periods of PROGRAM-ID, and the order of its characters. */
import { isLiteral, literalText } from '../../../../lib/records/copybook/words.ts';
import type { Program } from './edits.ts';

const alphabet = 'ALPHABET OPSFRAME-EBCDIC IS EBCDIC';
const sequence = 'PROGRAM COLLATING SEQUENCE IS OPSFRAME-EBCDIC';

export interface Heading {
  /** As it is written, which is how CALL finds it. */
  readonly name: string;
  /** The index of PROGRAM-ID, and of the word after its paragraph. */
  readonly start: number;
  readonly end: number;
  readonly isNested: boolean;
}

export function mendHeadings(program: Program): Heading[] {
  const headings: Heading[] = [];
  const addPeriod = (index: number): void => {
    program.insertBefore(index, '.');
    program.warnings.push(
      `${program.placeOf(index - 1)}: a period was missing in the PROGRAM-ID paragraph, and is assumed: add it`,
    );
  };

  let depth = 0;
  for (const [start, { text }] of program.words.entries()) {
    if (text === 'END' && program.at(start + 1) === 'PROGRAM') depth--;
    if (text !== 'PROGRAM-ID') continue;

    let end = start + 1;
    if (program.at(end) === '.') end++;
    else addPeriod(end);
    const written = program.written(end++);
    while (/^(IS|COMMON|INITIAL|RECURSIVE|PROGRAM)$/.test(program.at(end))) end++;
    if (program.at(end) === '.') end++;
    else if (program.at(end) !== 'AS') addPeriod(end);
    headings.push({
      name: isLiteral(written) ? literalText(written) : written,
      start,
      end,
      isNested: depth++ > 0,
    });
  }
  return headings;
}

/** A nested program takes the order of the one around it, and one that names its own order keeps that. */
export function collateAsEbcdic(program: Program, { end: start }: Heading): void {
  const firstOf = (from: number, to: number, ...headers: string[][]): number =>
    Math.min(to, ...headers.map((header) => program.find(header, from, to)).filter((index) => index >= 0));
  const end = firstOf(
    start,
    program.words.length,
    ['INPUT-OUTPUT', 'SECTION'],
    ['DATA', 'DIVISION'],
    ['PROCEDURE', 'DIVISION'],
  );
  const find = (...words: string[]): number => program.find(words, start, end);

  // On a mainframe, the native order is EBCDIC's.
  for (let index = start; index < end; index++)
    if (program.at(index) === 'NATIVE') program.replace(index, 'EBCDIC');
  if (find('SEQUENCE') >= 0) return;

  const [computer, names] = [find('OBJECT-COMPUTER'), find('SPECIAL-NAMES')];
  const isEmpty = (header: number): boolean =>
    header + 2 >= end ||
    /^(SOURCE-COMPUTER|OBJECT-COMPUTER|SPECIAL-NAMES|REPOSITORY)$/.test(program.at(header + 2));
  if (computer >= 0 && isEmpty(computer)) program.insertBefore(computer + 2, `${sequence}.`);
  else if (computer >= 0) program.insertBefore(program.find(['.'], computer + 2), sequence);
  if (names >= 0) program.insertBefore(names + 2, isEmpty(names) ? `${alphabet}.` : alphabet);

  const rest = firstOf(start, end, ['REPOSITORY']);
  if (find('ENVIRONMENT', 'DIVISION') < 0) program.insertBefore(rest, 'ENVIRONMENT DIVISION.');
  if (find('CONFIGURATION', 'SECTION') < 0)
    program.insertBefore(
      Math.min(...[computer, names, rest].filter((index) => index >= 0)),
      'CONFIGURATION SECTION.',
    );
  if (computer < 0) program.insertBefore(names >= 0 ? names : rest, `OBJECT-COMPUTER. ${sequence}.`);
  if (names < 0) program.insertBefore(rest, `SPECIAL-NAMES. ${alphabet}.`);
}
