import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advance, seek, startPosition } from './pages.ts';

const seeded = { seed: 4, numRuns: 1000 };
const texts = fc.string({ unit: fc.constantFrom('a', 'b', '\n', '\n', '\f'), maxLength: 40, size: 'max' });
const heights = fc.integer({ min: 1, max: 5 });

/** The offsets at which pages start: cut the text at form feeds, and each part into groups of lines. */
function pageStarts(text, height) {
  return [...text.matchAll(/[^\f]+/g)].flatMap((part) =>
    [...part[0].matchAll(/[^\n]*\n|[^\n]+/g)]
      .filter((_, index) => index % height === 0)
      .map((line) => part.index + line.index),
  );
}

test('counts the lines and pages of a naive model, wherever the text is cut', () => {
  const property = fc.property(texts, texts, heights, (head, tail, height) => {
    const text = head + tail;
    const position = advance(advance(startPosition, Buffer.from(head), height), Buffer.from(tail), height);

    expect(position).toEqual(advance(startPosition, Buffer.from(text), height));
    expect(position).toMatchObject({
      lines: text.split('\n').length - 1,
      pages: pageStarts(text, height).length,
      midLine: /[^\n]$/.test(text.replaceAll('\f', '')),
    });
  });
  fc.assert(property, seeded);
});

test('seeks to where the model starts a line or page, with the position that advancing there gives', () => {
  const property = fc.property(texts, heights, fc.integer({ min: 1, max: 12 }), (text, height, number) => {
    const bytes = Buffer.from(text);
    const at = (index) =>
      index === undefined
        ? undefined
        : { index, position: advance(startPosition, bytes.subarray(0, index), height) };
    const lineStarts = [...text.matchAll(/[^\n]*\n|[^\n]+/g)].map((line) => line.index);

    expect(seek(startPosition, bytes, height, { line: number })).toEqual(at(lineStarts[number - 1]));
    expect(seek(startPosition, bytes, height, { page: number })).toEqual(
      at(pageStarts(text, height)[number - 1]),
    );
  });
  fc.assert(property, seeded);
});

test('a form feed at the start, at the end or after a full page makes no empty page', () => {
  expect(advance(startPosition, Buffer.from('\fa\nb\n\fc\n\f'), 2).pages).toBe(2);
});
