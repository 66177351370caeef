/** Text on a terminal, which has the characters of one EBCDIC code page and no others. */
import { codePage } from '../../../../lib/records/code-pages.ts';

const standIn = '¿';
const isPrintable = (byte: number): boolean => byte >= 0x40 && byte < 0xff;

export interface Characters {
  /** One character for each, and none that a terminal would take as an order. */
  showable(text: string): string;
  /** Of a character that is showable. */
  byteOf(character: string): number;
  typedText(bytes: Uint8Array): string;
}

export function charactersOf(name: string): Characters {
  const page = codePage(name);
  const characters = [...page.decode(Uint8Array.from(Array(256).keys()))];
  const bytes = new Map(
    characters.flatMap((character, byte) => (isPrintable(byte) ? [[character, byte]] : [])),
  );
  // Many emulators, x3270 among them, send brackets where code page 037 has `Ý` and `¨`, so both places give brackets.
  if (page.name === 'IBM-037') {
    for (const character of 'Ý¨') bytes.delete(character);
    [characters[0xad], characters[0xbd]] = ['[', ']'];
  }

  return {
    showable: (text) =>
      text.replace(/[^\x20-\x7e]/gu, (character) => (bytes.has(character) ? character : standIn)),
    byteOf: (character) => bytes.get(character) ?? 0,
    typedText: (typed) => Array.from(typed.filter(isPrintable), (byte) => characters[byte]).join(''),
  };
}

export const usualCharacters: Characters = charactersOf('037');

/** The byte of each printable character in code page 037, for a program that plays a terminal. */
export const ebcdicOfLatin1: Uint8Array = Uint8Array.from(Array(256).keys(), (code) =>
  usualCharacters.byteOf(String.fromCharCode(code)),
);

/** What was typed over `original` in a field, with the characters that the field could not show put back. */
export function overtyped(
  original: string,
  typed: string,
  length: number,
  { showable } = usualCharacters,
): string {
  const all = [...original];
  const shown = showable(all.slice(0, length).join('')).trimEnd();
  let [head, tail] = [0, 0];
  const shortest = Math.min(shown.length, typed.length);
  while (head < shortest && shown[head] === typed[head]) head++;
  while (tail < shortest - head && shown.at(-1 - tail) === typed.at(-1 - tail)) tail++;

  const hidden = all.slice(head, shown.length - tail).filter((each) => showable(each) === standIn);
  const middle = typed.slice(head, typed.length - tail).replaceAll(standIn, () => hidden.shift() ?? standIn);
  const visible = [...all.slice(0, head), ...middle, ...all.slice(shown.length - tail, shown.length)];
  const beyond = typed ? all.slice(length).join('') : '';
  return visible.join('') + (beyond && ' '.repeat(length - visible.length) + beyond);
}
