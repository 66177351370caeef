/** Writes lines in the way that some earlier text was saved: its encoding, its mark and its line ends. */
import { Refusal } from '../platform/refusal.ts';
import { decodeEbcdic, decodeWindows1252 } from './code-pages.ts';
import { byteOrderMarks, decode, decodeText, type Encoding, lineEndsOf, recordLength } from './decode.ts';

const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const codePages = { 'windows-1252': decodeWindows1252(everyByte), 'ebcdic-037': decodeEbcdic(everyByte) };

function unfit(line: number, cause: string): Refusal {
  return new Refusal(
    'FAILED_PRECONDITION',
    `Line ${line} ${cause}. Change the line, or convert the member with SAVE UTF8.`,
  );
}

function inCodePage(text: string, lines: readonly string[], name: keyof typeof codePages): Buffer {
  const bytesByCharacter = new Map([...codePages[name]].map((character, byte) => [character, byte]));
  const bytes = Buffer.allocUnsafe(text.length);
  let length = 0;
  for (const character of text) {
    const byte = bytesByCharacter.get(character);
    if (byte === undefined)
      throw unfit(
        lines.findIndex((line) => line.includes(character)) + 1,
        `has ${character}, which ${name} lacks`,
      );
    bytes[length++] = byte;
  }
  return bytes;
}

function bytesOf(text: string, lines: readonly string[], encoding: Encoding): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  if (encoding === 'windows-1252' || encoding === 'ebcdic-037') return inCodePage(text, lines, encoding);

  const bytes = Buffer.allocUnsafe(4 * text.length);
  let length = 0;
  for (const character of text) length = bytes.writeUInt32LE(character.codePointAt(0) ?? 0, length);
  return encoding === 'utf-32le' ? bytes.subarray(0, length) : bytes.subarray(0, length).swap32();
}

/** Text with several kinds of line end gets its first kind throughout. An empty model gives UTF-8 with line feeds. */
export function encodeLike(model: Buffer, lines: readonly string[]): Buffer {
  if (lines.length === 0) return Buffer.alloc(0);
  const { encoding, text: plain } = decodeText(model);
  const mark = Buffer.from(byteOrderMarks.find(([name]) => name === encoding)?.[1] ?? []);
  const markBytes = model.subarray(0, mark.length).equals(mark) ? mark.length : 0;
  const saved = decode(model.subarray(markBytes), encoding);

  const lineEnd = lineEndsOf(saved, encoding).exec(saved)?.[0];
  let text: string;
  if (lineEnd === undefined && plain.includes('\n')) {
    const long = lines.findIndex((line) => line.length > recordLength);
    if (long >= 0) throw unfit(long + 1, `is longer than the member's records of ${recordLength} characters`);
    text = lines.map((line) => line.padEnd(recordLength)).join('');
  } else {
    const isOpen = plain !== '' && !plain.endsWith('\n') && lines.at(-1) !== '';
    text = lines.join(lineEnd ?? '\n') + (isOpen ? '' : (lineEnd ?? '\n'));
  }
  const ending = saved.endsWith('\x1a') ? '\x1a' : '';
  return Buffer.concat([model.subarray(0, markBytes), bytesOf(text + ending, lines, encoding)]);
}
