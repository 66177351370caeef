// A printout as the rows of its pages, for setting on paper. The pages are those that the spool counts.
import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { decodeWindows1252 } from './code-pages.ts';
import { advance, seek, startPosition } from './pages.ts';

/** A page is held in memory. One that is larger comes in parts, which end at a line's end if there is one. */
const pageBytesMax = 1024 * 1024;
const lineFeed = 0x0a;

function endOfPart(bytes: Buffer): number {
  const afterLine = bytes.lastIndexOf(lineFeed) + 1;
  if (afterLine > 0) return afterLine;
  // Before the last character, whose other bytes in UTF-8 may be yet to come.
  let end = bytes.length - 1;
  while (end > bytes.length - 4 && ((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
  return end;
}

export async function* printedPages(
  source: AsyncIterable<Buffer> | Iterable<Buffer>,
  linesPerPage: number,
): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  let position = startPosition;
  for await (const chunk of source) {
    rest = Buffer.concat([rest, chunk]);
    for (;;) {
      const next = seek(position, rest, linesPerPage, { page: 2 });
      if (!next) break;
      yield rest.subarray(0, next.index);
      rest = rest.subarray(next.index);
      position = startPosition;
    }
    if (rest.length < pageBytesMax) continue;
    const part = rest.subarray(0, endOfPart(rest));
    yield part;
    position = advance(position, part, linesPerPage);
    rest = rest.subarray(part.length);
  }
  yield rest;
}

/** Without escape codes, and with tabs expanded. Each line is read as UTF-8, or else as Windows-1252. */
export function linesOfPage(page: Buffer): string[] {
  return page
    .toString('latin1')
    .replaceAll('\f', '')
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => Buffer.from(line, 'latin1'))
    .map((bytes) =>
      stripVTControlCharacters(isUtf8(bytes) ? bytes.toString() : decodeWindows1252(bytes))
        .normalize()
        .replace(/\r$/, '')
        .split('\t')
        .reduce((left, right) => left + ' '.repeat(8 - (left.length % 8)) + right),
    );
}
