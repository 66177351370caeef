/** Built-in functions on characters. */

import { lower, upper } from '../bytes.ts';
import { indexIn, lastIndexIn, replacedIn } from '../search.ts';
import type { Arguments, BuiltIn, Table } from './arguments.ts';

/** Up to this length, a loop is quicker than a Buffer. */
const shortBytes = 24;

const blanks = Array.from({ length: 133 }, (_, count) => ''.padEnd(count));

function padding(count: number, pad: string): string {
  return (pad === ' ' ? blanks[count] : undefined) ?? pad.repeat(count);
}

function left(text: string, length: number, pad: string): string {
  return text.length >= length ? text.slice(0, length) : text + padding(length - text.length, pad);
}

export function right(text: string, length: number, pad: string): string {
  return text.length >= length ? text.slice(text.length - length) : padding(length - text.length, pad) + text;
}

const center: BuiltIn = [
  3,
  (given) => {
    const [text, length, pad] = [given.text(0), given.length(1), given.character(2)];
    const before = Math.trunc((length - text.length) / 2);
    return left(before < 0 ? text.slice(-before) : pad.repeat(before) + text, length, pad);
  },
];

function position(needle: string, haystack: string, start: number): number {
  return needle === '' ? 0 : indexIn(haystack, needle, start - 1) + 1;
}

function occurrences(needle: string, haystack: string): number {
  let count = 0;
  for (let at = position(needle, haystack, 1); at > 0; at = position(needle, haystack, at + needle.length))
    count++;
  return count;
}

function translate(given: Arguments): string {
  const text = given.text(0);
  if (given.values.length === 1) return upper(text);

  const [output, pad] = [given.text(1, ''), given.character(3)];
  const input = given.has(2) ? given.text(2) : undefined;
  const bytes = Buffer.from(text, 'latin1');
  const table = text.length > 256 ? new Map<number, number>() : undefined;
  for (let index = 0; index < bytes.length; index++) {
    const code = text.charCodeAt(index);
    const place = table?.get(code) ?? (input === undefined ? code : input.indexOf(text.charAt(index)));
    table?.set(code, place);
    if (place >= 0) bytes[index] = (output[place] ?? pad).charCodeAt(0);
  }
  return bytes.toString('latin1');
}

function reversed(text: string): string {
  if (text.length > shortBytes) return Buffer.from(text, 'latin1').reverse().toString('latin1');
  let backwards = '';
  for (let index = text.length - 1; index >= 0; index--) backwards += text[index];
  return backwards;
}

function bitwise(operate: (one: number, other: number) => number): BuiltIn {
  return [
    3,
    (given) => {
      const [first, second] = [given.text(0), given.text(1, '')];
      const [shorter, longer] = first.length < second.length ? [first, second] : [second, first];
      const padded = given.has(2) ? shorter.padEnd(longer.length, given.character(2)) : shorter;
      const bytes = Buffer.from(longer, 'latin1');
      for (let index = 0; index < padded.length; index++)
        bytes[index] = operate(longer.charCodeAt(index), padded.charCodeAt(index));
      return bytes.toString('latin1');
    },
  ];
}

function caseChange(change: (text: string) => string): BuiltIn {
  return [
    3,
    (given) => {
      const text = given.text(0);
      const start = given.position(1, 1) - 1;
      const end = start + given.whole(2, 0, text.length);
      return text.slice(0, start) + change(text.slice(start, end)) + text.slice(end);
    },
  ];
}

export const stringFunctions: Table = {
  ABBREV: [
    3,
    (given) =>
      Number(given.whole(2, 0, 0) <= given.text(1).length && given.text(0).startsWith(given.text(1))),
  ],
  BITAND: bitwise((one, other) => one & other),
  BITOR: bitwise((one, other) => one | other),
  BITXOR: bitwise((one, other) => one ^ other),
  CENTER: center,
  CENTRE: center,
  CHANGESTR: [
    3,
    (given) => {
      const [needle, haystack, replacement] = [given.text(0), given.text(1), given.text(2)];
      given.fits(haystack.length + occurrences(needle, haystack) * (replacement.length - needle.length));
      return needle === '' ? haystack : replacedIn(haystack, needle, replacement);
    },
  ],
  COMPARE: [
    3,
    (given) => {
      const [first, second, pad] = [given.text(0), given.text(1), given.character(2)];
      for (let index = 0; index < Math.max(first.length, second.length); index++)
        if ((first[index] ?? pad) !== (second[index] ?? pad)) return index + 1;
      return 0;
    },
  ],
  COPIES: [
    2,
    (given) => {
      const [text, count] = [given.text(0), given.whole(1, 0)];
      given.fits(text.length * count);
      return text.repeat(count);
    },
  ],
  COUNTSTR: [2, (given) => occurrences(given.text(0), given.text(1))],
  DELSTR: [
    3,
    (given) => {
      const [text, start] = [given.text(0), given.position(1) - 1];
      return text.slice(0, start) + text.slice(start + given.whole(2, 0, text.length));
    },
  ],
  INDEX: [3, (given) => position(given.text(1), given.text(0), given.position(2, 1))],
  INSERT: [
    5,
    (given) => {
      const [added, text, after, pad] = [
        given.text(0),
        given.text(1),
        given.length(2, 0),
        given.character(4),
      ];
      return left(text, after, pad) + left(added, given.length(3, added.length), pad) + text.slice(after);
    },
  ],
  LASTPOS: [
    3,
    (given) => {
      const [needle, haystack] = [given.text(0), given.text(1)];
      const searched = haystack.slice(0, given.position(2, haystack.length));
      return needle === '' ? 0 : lastIndexIn(searched, needle) + 1;
    },
  ],
  LEFT: [3, (given) => left(given.text(0), given.length(1), given.character(2))],
  LENGTH: [1, (given) => given.text(0).length],
  LOWER: caseChange(lower),
  OVERLAY: [
    5,
    (given) => {
      const [added, text, pad] = [given.text(0), given.text(1), given.character(4)];
      const [start, length] = [given.fits(given.position(2, 1) - 1), given.length(3, added.length)];
      return left(text, start, pad) + left(added, length, pad) + text.slice(start + length);
    },
  ],
  POS: [3, (given) => position(given.text(0), given.text(1), given.position(2, 1))],
  REVERSE: [1, (given) => reversed(given.text(0))],
  RIGHT: [3, (given) => right(given.text(0), given.length(1), given.character(2))],
  STRIP: [
    3,
    (given) => {
      const text = given.text(0);
      const side = given.option(1, 'BLT', 'B');
      const character = given.character(2);
      let start = 0;
      let end = text.length;
      if (side !== 'T') while (start < end && text[start] === character) start++;
      if (side !== 'L') while (end > start && text[end - 1] === character) end--;
      return text.slice(start, end);
    },
  ],
  SUBSTR: [
    4,
    (given) => {
      const text = given.text(0);
      const start = given.position(1) - 1;
      const length = given.length(2, Math.max(text.length - start, 0));
      return left(text.slice(start, start + length), length, given.character(3));
    },
  ],
  TRANSLATE: [4, translate],
  UPPER: caseChange(upper),
  VERIFY: [
    4,
    (given) => {
      const [text, written] = [given.text(0), given.text(1)];
      const reference = written.length > 256 ? [...new Set(written)].join('') : written;
      const matching = given.option(2, 'MN', 'N') === 'M';
      for (let index = given.position(3, 1) - 1; index < text.length; index++)
        if (reference.includes(text.charAt(index)) === matching) return index + 1;
      return 0;
    },
  ],
  XRANGE: [
    2,
    (given) => {
      const [first, last] = [
        given.character(0, '\0').charCodeAt(0),
        given.character(1, '\xff').charCodeAt(0),
      ];
      return String.fromCharCode(
        ...Array.from({ length: ((last - first) & 255) + 1 }, (_, index) => (first + index) & 255),
      );
    },
  ],
};
