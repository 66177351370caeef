// The one place that turns a file as someone saved it into text with \n line ends.
import { isUtf8 } from 'node:buffer';
import { decodeEbcdic, decodeWindows1252, latin1Of037 } from './code-pages.ts';

export type Encoding =
  'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252' | 'ebcdic-037';

export interface DecodedText {
  text: string;
  encoding: Encoding;
}

/** The bytes are not text in any encoding that we read. */
export class NotTextError extends Error {
  override name = 'NotTextError';

  constructor(cause: string) {
    super(
      `the file cannot be read as text: ${cause}. Save it as plain text, in UTF-8 if you have the choice`,
    );
  }
}

const sampleBytes = 4096;
export const recordLength = 80;

// UTF-32LE stands before UTF-16LE, whose mark is its prefix.
export const byteOrderMarks: [Encoding, number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Detects the encoding and line ends of `bytes`. Throws NotTextError for binary input. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const marked = byteOrderMarks.find(([, mark]) => mark.every((byte, index) => buffer[index] === byte));
  const encoding = marked?.[0] ?? detectEncoding(buffer);
  const text = normalizeLines(decode(buffer.subarray(marked?.[1].length ?? 0), encoding), encoding);

  refuseBinary(text);
  return { text, encoding };
}

function detectEncoding(bytes: Buffer): Encoding {
  const sample = bytes.subarray(0, sampleBytes);
  const share = (test: (byte: number, index: number) => boolean): number =>
    sample.reduce((count, byte, index) => count + Number(test(byte, index)), 0) / sample.length;

  const evenZeros = share((byte, index) => byte === 0 && index % 2 === 0);
  const oddZeros = share((byte, index) => byte === 0 && index % 2 === 1);
  if (oddZeros > 0.2 && evenZeros < 0.05) return 'utf-16le';
  if (evenZeros > 0.2 && oddZeros < 0.05) return 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';

  const plain = (code: number): boolean => /[A-Za-z0-9 ]/.test(String.fromCharCode(code));
  const plainAsEbcdic = share((byte) => plain(latin1Of037[byte] ?? 0));
  return plainAsEbcdic > 0.5 && plainAsEbcdic > share(plain) ? 'ebcdic-037' : 'windows-1252';
}

export function decode(bytes: Buffer, encoding: Encoding): string {
  switch (encoding) {
    case 'utf-8':
      if (!isUtf8(bytes)) throw new NotTextError('it is marked as UTF-8 but holds bytes that are not UTF-8');
      return bytes.toString('utf8');
    case 'utf-16le':
    case 'utf-16be':
      return decodeUtf16(bytes, encoding === 'utf-16be');
    case 'utf-32le':
    case 'utf-32be':
      return decodeUtf32(bytes, encoding === 'utf-32be');
    case 'windows-1252':
      refuseMixedEncodings(bytes);
      return decodeWindows1252(bytes);
    case 'ebcdic-037':
      return decodeEbcdic(bytes);
  }
}

/** UTF-8 with a few stray bytes would come out garbled from end to end if it were read as Windows-1252. */
function refuseMixedEncodings(bytes: Buffer): void {
  const text = bytes.toString('utf8');
  let balance = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) balance += code === 0xfffd ? -1 : 1;
  }
  if (balance < 0) return;

  const line = lineOf(text, text.indexOf('\ufffd'));
  throw new NotTextError(`it is UTF-8 but for a byte on line ${line}, which needs typing again`);
}

function lineOf(text: string, offset: number): number {
  let line = 1;
  for (let index = 0; index < offset; index++) if (text[index] === '\n') line++;
  return line;
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean): string {
  if (bytes.length % 2 !== 0) throw new NotTextError('it looks like UTF-16 but ends in half a character');
  return (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
}

function decodeUtf32(bytes: Buffer, bigEndian: boolean): string {
  if (bytes.length % 4 !== 0) throw new NotTextError('it is marked as UTF-32 but ends inside a character');

  const utf16 = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const code = bigEndian ? bytes.readUInt32BE(offset) : bytes.readUInt32LE(offset);
    if (code > 0x10ffff) throw new NotTextError(`it is marked as UTF-32 but byte ${offset} is no character`);
    length += utf16.write(String.fromCodePoint(code), length, 'utf16le');
  }
  return utf16.toString('utf16le', 0, length);
}

/** EBCDIC's NL outlives a conversion by iconv, as U+0085, or as the byte that Windows-1252 takes for an ellipsis. */
export function lineEndsOf(decoded: string, encoding: Encoding): RegExp {
  if (encoding === 'ebcdic-037') return /\r?[\x85\n]|\r/g;
  if (/[\r\n]/.test(decoded)) return /\r{0,2}\n|\r/g;
  const endsInEllipses = decoded.endsWith('…') && decoded.indexOf('…') < decoded.length - 1;
  return encoding === 'windows-1252' && endsInEllipses ? /…/g : /\x85/g;
}

/** DOS editors and file transfers end a file with Ctrl-Z, after which a line end or padding may follow. */
function beforeEndMark(decoded: string, encoding: Encoding): string {
  // A PC adds its own byte to an EBCDIC file too.
  const marks = encoding === 'ebcdic-037' ? '\x1a\x92' : '\x1a';
  let end = decoded.length;
  for (let at = end - 1; at >= 0 && `${marks}\r\n\0`.includes(decoded.charAt(at)); at--) {
    if (marks.includes(decoded.charAt(at))) end = at;
  }
  return decoded.slice(0, end);
}

function normalizeLines(decoded: string, encoding: Encoding): string {
  const content = beforeEndMark(decoded, encoding);
  const hasOnlyLineFeeds = encoding !== 'ebcdic-037' && content.includes('\n') && !content.includes('\r');
  const lines = hasOnlyLineFeeds ? content : content.replace(lineEndsOf(content, encoding), '\n');
  // Files joined with `cat` carry a byte-order mark at the start of a line.
  const text = lines.replace(/^\ufeff+/gm, '');
  return isFixedRecords(text, encoding) ? splitRecords(text.replace(/\n$/, '')) : text;
}

/** Card images without line ends. Outside EBCDIC, padding must show that it is not one long line. */
function isFixedRecords(text: string, encoding: Encoding): boolean {
  const lineEnd = text.indexOf('\n');
  if (lineEnd < 0 && encoding === 'ebcdic-037') return true;
  const length = lineEnd < 0 ? text.length : lineEnd;
  if (length < text.length - 1 || length <= recordLength || length % recordLength !== 0) return false;

  const isPadded = (card: string): boolean => card.slice(64, 72).trim() === '';
  // Data with a line end may be one wide record. A deck or an exec cannot, so an editor added that line end.
  const isProgram = /^(\* +\$\$|\/\/ |\/\*)/.test(text);
  if (!isProgram) return lineEnd < 0 && isPadded(text);
  return (text.slice(0, sampleBytes).match(/.{80}/gs) ?? []).some(isPadded);
}

function splitRecords(text: string): string {
  const lines: string[] = [];
  for (let start = 0; start < text.length; start += recordLength) {
    lines.push(text.slice(start, start + recordLength).trimEnd());
  }
  return `${lines.join('\n')}\n`;
}

function refuseBinary(text: string): void {
  const nul = text.indexOf('\0');
  if (nul >= 0) {
    const line = lineOf(text, nul);
    throw new NotTextError(
      `line ${line} holds a NUL byte, as programs, archives and word-processor files do`,
    );
  }

  const sample = text.slice(0, sampleBytes);
  const controls = sample.replace(/[\P{Cc}\t\n\f\v]/gu, '').length;
  if (controls > 4 && controls > sample.length / 12)
    throw new NotTextError('it is full of control characters');
}
