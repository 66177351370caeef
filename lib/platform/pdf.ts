/** Sets a printout on landscape pages the size of fanfold paper. */
import { isUtf8 } from 'node:buffer';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { decodeWindows1252 } from '../text/code-pages.ts';
import { pause } from './waiting.ts';

const [width, height, margin] = [1071, 792, 36];
const printPositions = 132;
const pageBytesMax = 1024 * 1024;
/** Courier's characters are this part of its size wide. */
const pitch = 0.6;
/** What the standard fonts lack: they have only Windows-1252. */
const unprintable = /[^ -~\u00a0-\u00ff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/gu;

async function* pagesOf(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const chunk of source) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf('\f'); end >= 0; end = rest.indexOf('\f')) {
      yield rest.subarray(0, end);
      rest = rest.subarray(end + 1);
    }
    if (rest.length < pageBytesMax) continue;
    yield rest;
    rest = Buffer.alloc(0);
  }
  yield rest;
}

/** A line longer than the printer's is folded, and escape codes are left out. */
function rowsOf(page: Buffer): string[] {
  const text = isUtf8(page) ? page.toString() : decodeWindows1252(page);
  return stripVTControlCharacters(text)
    .replace(/\n$/, '')
    .split('\n')
    .map((line) =>
      line
        .replace(/\r$/, '')
        .split('\t')
        .reduce((left, right) => left + ' '.repeat(8 - (left.length % 8)) + right)
        .replace(unprintable, '?'),
    )
    .flatMap((line) => line.match(new RegExp(`.{1,${printPositions}}`, 'g')) ?? ['']);
}

export async function writePdf(
  source: AsyncIterable<Buffer>,
  target: Writable,
  linesPerPage: number,
): Promise<void> {
  // Loaded on first use, which keeps the service's start quick.
  const { default: Document } = await import('pdfkit');
  const document = new Document({ autoFirstPage: false, font: 'Courier' });
  const rowsMax = Math.max(linesPerPage, 60);
  const leading = (height - 2 * margin) / rowsMax;
  const size = Math.min(leading, (width - 2 * margin) / printPositions / pitch);

  // The library writes without heeding back-pressure.
  const room = async (): Promise<void> => {
    await nextTurn();
    while (document.readableLength > pageBytesMax && !target.destroyed) await pause(10);
    if (target.destroyed) throw new Error('the PDF has no reader any more');
  };
  const set = async (): Promise<void> => {
    for await (const page of pagesOf(source)) {
      for (const [index, row] of rowsOf(page).entries()) {
        if (index % rowsMax === 0) await room();
        if (index % rowsMax === 0) document.addPage({ size: [width, height], margin: 0 }).fontSize(size);
        if (row) document.text(row, margin, margin + (index % rowsMax) * leading, { lineBreak: false });
      }
    }
  };
  await Promise.all([pipeline(document, target), set().finally(() => document.end())]);
}
