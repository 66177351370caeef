/**
 * Writes numbers by an editing pattern. In one, T is a digit, I is a digit or a leading blank, an S at either end is
 * the sign, and anything else stands for itself.
 */
import { narrowText } from './coding.ts';
import type { Notation } from './control.ts';
import type { Layout } from './fields.ts';
import { storedNumber } from './numbers.ts';

const minusOnly = [' ', '-', ' ', '-'];
const bothSigns = ['+', '-', ' ', ' '];
const brackets = [' ', '(', ' ', ')'];

/** M0 to M26. What is in braces repeats leftward for as many digits as the number can have. */
const masks: [pattern: string, signs?: string[]][] = [
  ['{I}TS'],
  ['{T}TS'],
  ['{III,}IIT.TTS'],
  ['{III,}IIT.TTCR'],
  ['S{III,}IIT.TT', bothSigns],
  ['S{III,}IIT.TTS', brackets],
  ['III-TTT-TTTT'],
  ['TTT-TT-TTTT'],
  ['IT:TT:TT'],
  ['IT/TT/TT'],
  ['{I}T'],
  ['{T}T'],
  ['S{III,}IIT'],
  ['S{III.}IIT'],
  ['S{III }IITS', brackets],
  ['{III }IITS'],
  ['S{III }IIT'],
  ["S{III'}IIT"],
  ['S{III,}IIT.TT'],
  ['S{III.}IIT,TT'],
  ['S{III }IIT,TTS', brackets],
  ['{III }IIT,TTS'],
  ['S{III }IIT,TT'],
  ["S{III'}IIT.TT"],
  ["S{III'}IIT,TT"],
  ['S{I}T'],
  ['S{T}T', bothSigns],
];

export interface Mask {
  pattern: string;
  signs: string[];
}

function placesIn(pattern: string): number {
  return pattern.replace(/[^IT]/g, '').length;
}

export function ownMask(pattern: string): Mask {
  return { pattern, signs: minusOnly };
}

/** The mask Mn, for numbers of so many digits. */
export function standardMask(number: number, digits: number): Mask | undefined {
  const [written, signs = minusOnly] = masks[number] ?? [];
  const [, sign = '', repeated, end = ''] = /^(S?)\{(.*)\}(.*)$/.exec(written ?? '') ?? [];
  if (!repeated) return written ? { pattern: written, signs } : undefined;

  const wanted = Math.max(digits, placesIn(end.replaceAll('I', '')));
  let body = repeated.repeat(digits) + end;
  while (placesIn(body) > wanted || !/^[IT]/.test(body)) body = body.slice(1);
  return { pattern: sign + body, signs };
}

/** Gives the number without leading blanks. What precedes the pattern's first digit floats up to the first one shown. */
function editorOf({ pattern, signs }: Mask): (value: bigint) => { text: string; fits: boolean } {
  const [, front = '', body = '', back = ''] = /^([^IT]*)(.*[IT])(.*)$/s.exec(pattern) ?? [];
  const places = placesIn(body);
  const [leadingPlus = ' ', leadingMinus = ' ', trailingPlus = ' ', trailingMinus = ' '] = signs;
  const plus = [
    front.replace(/^S/, () => leadingPlus),
    back.replace(/S$/, () => trailingPlus).replace(/CR$/, '  '),
  ];
  const minus = [front.replace(/^S/, () => leadingMinus), back.replace(/S$/, () => trailingMinus)];

  return (value) => {
    const digits = String(value < 0n ? -value : value).padStart(places, '0');
    let next = digits.length - places;
    let shown = '';
    for (let index = 0; index < body.length; index++) {
      const symbol = body.charAt(index);
      const isDigit = symbol === 'I' || symbol === 'T';
      const character = isDigit ? digits.charAt(next++) : symbol;
      const isDecimalPoint = symbol === '.' && body[index + 1] === 'T';
      if (shown || symbol === 'T' || isDecimalPoint || (isDigit && character !== '0')) shown += character;
    }
    const [before, after] = value < 0n ? minus : plus;
    return { text: `${before}${shown}${after}`, fits: digits.length === places };
  };
}

/** Gives exactly `notation.length` bytes. A number that is too long is cut at the left, and the layout is told. */
export function numberWriter(notation: Notation, { coding, noteCut }: Layout): (value: bigint) => Buffer {
  const { length } = notation;
  if (notation.kind === 'converted' && notation.format !== 'FS' && notation.format !== 'CSF') {
    const { format } = notation;
    return (value) => {
      const { bytes, fits } = storedNumber(value, format, length, coding);
      if (!fits) noteCut();
      return bytes;
    };
  }

  const edit = editorOf(notation.kind === 'edited' ? notation : ownMask(`S${'I'.repeat(length)}T`));
  const { write } = narrowText(coding);
  return (value) => {
    const { text, fits } = edit(value);
    const lost = text.slice(0, -length);
    if (!fits || /[1-9]/.test(lost) || (value < 0n && /^[-(]/.test(lost))) noteCut();
    return write(text.slice(-length).padStart(length));
  };
}
