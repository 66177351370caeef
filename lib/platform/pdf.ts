/** Sets a printout on landscape pages the width of fanfold paper. A page of the spool is one page of the PDF. */
import { existsSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { linesOfPage, printedPages } from '../text/printed-pages.ts';
import { pause } from './waiting.ts';

const [width, usualHeight, margin] = [1071, 792, 36];
/** Folded lines make their page taller, up to the most that PDF readers accept. */
const heightMax = 14_400;
const printPositions = 132;
const bufferedBytesMax = 1024 * 1024;
/** Courier's characters are this part of its size wide. */
const pitch = 0.6;
/** What the standard font Courier lacks: it has only Windows-1252. */
const beyondCourier = /([^ -~\u00a0-\u00ff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ])/u;

/** Where Debian, Fedora and Alpine put DejaVu Sans Mono, and where Debian puts a font for Chinese, Japanese and Korean. */
const usualFonts = [
  '/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf',
  '/usr/share/fonts/dejavu-sans-mono-fonts/DejaVuSansMono.ttf',
  '/usr/share/fonts/dejavu/DejaVuSansMono.ttf',
  '/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf',
];

/** Text in one font, which takes a print position for each character. */
interface Run {
  readonly font: string;
  readonly text: string;
}

/** Gives the first font file that has a character. */
function fontFinder(
  document: PDFKit.PDFDocument,
  files: readonly string[],
): (character: string) => string | undefined {
  const has = (file: string, character: string): boolean => {
    // pdfkit offers no public way to ask a font for a glyph.
    const { font } = Reflect.get(document.font(file), '_font');
    return font.hasGlyphForCodePoint(character.codePointAt(0));
  };
  return (character) => (/\p{Cc}/u.test(character) ? undefined : files.find((file) => has(file, character)));
}

/** A line longer than the printer's is folded. A character that no font has is written as its code, such as <U+1F600>. */
export function rowsOf(line: string, fontFor: (character: string) => string | undefined): Run[][] {
  const rows: Run[][] = [];
  let room = 0;
  const add = (font: string, text: string, positions: number): void => {
    if (room === 0) {
      rows.push([]);
      room = printPositions;
    }
    rows.at(-1)?.push({ font, text });
    room -= positions;
  };
  for (const [index, piece] of line.split(beyondCourier).entries()) {
    const font = index % 2 === 1 ? fontFor(piece) : undefined;
    if (font) add(font, piece, 1);
    const code = (): string => `<U+${piece.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}>`;
    for (let rest = font ? '' : index % 2 === 1 ? code() : piece; rest !== ''; ) {
      const text = rest.slice(0, room || printPositions);
      add('Courier', text, text.length);
      rest = rest.slice(text.length);
    }
  }
  return rows.length > 0 ? rows : [[]];
}

export async function writePdf(
  source: AsyncIterable<Buffer>,
  target: Writable,
  linesPerPage: number,
): Promise<void> {
  // Loaded on first use, which keeps the service's start quick.
  const { default: Document } = await import('pdfkit');
  const document = new Document({ autoFirstPage: false, font: 'Courier' });
  const fontFiles = [...(process.env.OPSFRAME_PDF_FONTS?.split(':') ?? []), ...usualFonts].filter((file) =>
    existsSync(file),
  );
  const fontFor = fontFinder(document, fontFiles);
  const leading = (usualHeight - 2 * margin) / Math.max(linesPerPage, 60);
  const size = Math.min(leading, (width - 2 * margin) / printPositions / pitch);
  const rowsMax = Math.floor((heightMax - 2 * margin) / leading);

  const setRow = (row: Run[], top: number): void => {
    let column = 0;
    for (const { font, text } of row) {
      const isCourier = font === 'Courier';
      document.font(font).fontSize(size);
      // A wide character is made smaller, so that the columns after it stay in line.
      if (!isCourier) document.fontSize(size * Math.min((size * pitch) / document.widthOfString(text), 1));
      document.text(text, margin + column * size * pitch, top + 0.75 * size, {
        lineBreak: false,
        baseline: 'alphabetic',
      });
      column += isCourier ? text.length : 1;
    }
  };
  // The library writes without heeding back-pressure.
  const room = async (): Promise<void> => {
    await nextTurn();
    while (document.readableLength > bufferedBytesMax && !target.destroyed) await pause(10);
    if (target.destroyed) throw new Error('the PDF has no reader any more');
  };
  const set = async (): Promise<void> => {
    for await (const page of printedPages(source, linesPerPage)) {
      const rows = linesOfPage(page).flatMap((line) => rowsOf(line, fontFor));
      for (let first = 0; first < rows.length; first += rowsMax) {
        const sheet = rows.slice(first, first + rowsMax);
        await room();
        document.addPage({
          size: [width, Math.max(usualHeight, 2 * margin + sheet.length * leading)],
          margin: 0,
        });
        for (const [index, row] of sheet.entries()) setRow(row, margin + index * leading);
      }
    }
  };
  await Promise.all([pipeline(document, target), set().finally(() => document.end())]);
}
