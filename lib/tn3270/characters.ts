/** Text on a terminal with code page 037, which has Latin-1's characters and no others. */
import { decodeEbcdic, latin1Of037 } from '../text/code-pages.ts';

const standIn = '¿';
const unshowable = /[^\x20-\x7e\xa0-\xff]|[Ý¨]/gu;

export const ebcdicOfLatin1: Buffer = Buffer.alloc(256);
for (const [ebcdic, latin1] of latin1Of037.entries()) ebcdicOfLatin1[latin1] = ebcdic;

/** One character for each, and none that a terminal would take as an order. */
export function showable(text: string): string {
  return text.replace(unshowable, standIn);
}

/** Many emulators, x3270 among them, send brackets where code page 037 has `Ý` and `¨`, so both places give brackets. */
export function typedText(bytes: Uint8Array): string {
  const printable = Buffer.from(bytes.filter((byte) => byte >= 0x40 && byte < 0xff));
  return decodeEbcdic(printable).replaceAll('Ý', '[').replaceAll('¨', ']');
}

/** What was typed over `original` in a field, with the characters that the field could not show put back. */
export function overtyped(original: string, typed: string, length: number): string {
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
