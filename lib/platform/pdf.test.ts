import { existsSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { advance, startPosition } from '../text/pages.ts';
import { linesOfPage, printedPages } from '../text/printed-pages.ts';
import { rowsOf, writePdf } from './pdf.ts';

async function pdfOf(text, linesPerPage = 60) {
  const target = new PassThrough();
  const [bytes] = await Promise.all([
    buffer(target),
    writePdf(Readable.from([Buffer.from(text)]), target, linesPerPage),
  ]);
  return bytes.toString('latin1');
}

test('no line is cut in a listing of several MiB, wherever its chunks end', async () => {
  const lines = Array.from({ length: 30_000 }, (_, index) => `Zeile ${index} ${'ü'.repeat(40)}`);
  const bytes = Buffer.from(`${lines.join('\n')}\n`);
  const chunks = Array.from({ length: Math.ceil(bytes.length / 65_537) }, (_, index) =>
    bytes.subarray(index * 65_537, (index + 1) * 65_537),
  );
  const pages = [];
  for await (const page of printedPages(chunks, 60)) pages.push(linesOfPage(page));
  expect(pages).toHaveLength(500);
  expect(pages.flat().join('\n') === lines.join('\n')).toBe(true);
});

test.each([
  ['folded lines', `${'x'.repeat(400)}\n`.repeat(130), 60],
  ['form feeds at either end and in a row', '\fone\n\f\ftwo\n\f', 60],
  ['a form feed after a full page', `${'line\n'.repeat(60)}\fnext\n`, 60],
  ['short pages', 'line\n'.repeat(100), 20],
])('the PDF has as many pages as the spool counts, with %s', async (_, text, linesPerPage) => {
  const { pages } = advance(startPosition, Buffer.from(text), linesPerPage);
  expect((await pdfOf(text, linesPerPage)).match(/\/Type \/Page\b/g)).toHaveLength(pages);
});

test('a character outside Latin-1 is set in a font that has it, or else written as its code', () => {
  const [row] = rowsOf('é Ł 😀', (character) => (character === 'Ł' ? 'other' : undefined));
  expect(row.map(({ font, text }) => `${font}:${text}`)).toEqual([
    'Courier:é ',
    'other:Ł',
    'Courier: ',
    'Courier:<U+1F600>',
  ]);
});

test.skipIf(!existsSync('/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf'))(
  'DejaVu is embedded only where it is needed',
  async () => {
    expect(await pdfOf('Łódź Привет\n')).toContain('DejaVuSansMono');
    expect(await pdfOf('Zürich\n')).not.toContain('DejaVuSansMono');
  },
);
