/** Built-in functions on words. */

import { isBlank, skipBlanks, skipWord, stripped, withoutTrailingBlanks, wordsOf } from '../bytes.ts';
import { indexIn } from '../search.ts';
import type { Arguments, Table } from './arguments.ts';

/** Where the word after `skipped` others begins, counted from `from`. The text's length if there is none. */
function wordStart(text: string, skipped: number, from = 0): number {
  let index = skipBlanks(text, from);
  for (let count = 0; count < skipped && index < text.length; count++)
    index = skipBlanks(text, skipWord(text, index));
  return index;
}

function word(given: Arguments): string {
  const text = given.text(0);
  const start = wordStart(text, given.position(1) - 1);
  return text.slice(start, skipWord(text, start));
}

function wordCount(text: string): number {
  let count = 0;
  let wasBlank = true;
  for (let index = 0; index < text.length; index++) {
    const blank = isBlank(text.charCodeAt(index));
    if (wasBlank && !blank) count++;
    wasBlank = blank;
  }
  return count;
}

function wordPosition(phrase: string, text: string, first: number): number {
  const wanted = wordsOf(phrase).join(' ');
  const searched = ` ${wordsOf(text.slice(wordStart(text, first - 1))).join(' ')} `;
  const index = wanted === '' ? -1 : indexIn(searched, ` ${wanted} `);
  return index < 0 ? 0 : first + wordCount(searched.slice(0, index));
}

/** The start and end of the words that SUBWORD and DELWORD mean, with the blanks after them. */
function span(given: Arguments): [text: string, start: number, end: number] {
  const text = given.text(0);
  const start = wordStart(text, given.position(1) - 1);
  return [text, start, given.has(2) ? wordStart(text, given.whole(2, 0), start) : text.length];
}

function justify(given: Arguments): string {
  const [length, pad] = [given.length(1), given.character(2)];
  const text = wordsOf(given.text(0)).join(' ');
  if (text.length >= length) return text.slice(0, length).replaceAll(' ', () => pad);

  const words = wordsOf(text);
  const gaps = words.length - 1;
  const spare = length - text.length;
  const gapAfter = (index: number): number => 1 + Math.floor(spare / gaps) + Number(index < spare % gaps);
  return words
    .map((each, index) => (index < gaps ? each + pad.repeat(gapAfter(index)) : each))
    .join('')
    .padEnd(length, pad);
}

export const wordFunctions: Table = {
  DELWORD: [
    3,
    (given) => {
      const [text, start, end] = span(given);
      return text.slice(0, start) + text.slice(end);
    },
  ],
  FIND: [3, (given) => wordPosition(given.text(1), given.text(0), given.position(2, 1))],
  JUSTIFY: [3, justify],
  SPACE: [
    3,
    (given) => {
      const text = stripped(given.text(0));
      const gap = given.character(2).repeat(given.length(1, 1));
      if (gap.length > 1) given.fits(wordCount(text) * gap.length);
      return gap === ' ' ? text.replace(/[\t-\r][ \t-\r]*| [ \t-\r]+/g, ' ') : wordsOf(text).join(gap);
    },
  ],
  SUBWORD: [
    3,
    (given) => {
      const [text, start, end] = span(given);
      return withoutTrailingBlanks(text.slice(start, end));
    },
  ],
  WORD: [2, word],
  WORDINDEX: [
    2,
    (given) => {
      const text = given.text(0);
      const start = wordStart(text, given.position(1) - 1);
      return start < text.length ? start + 1 : 0;
    },
  ],
  WORDLENGTH: [2, (given) => word(given).length],
  WORDPOS: [3, (given) => wordPosition(given.text(0), given.text(1), given.position(2, 1))],
  WORDS: [1, (given) => wordCount(given.text(0))],
};
