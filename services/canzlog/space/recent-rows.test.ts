import { expect, test } from 'vitest';
import { RecentRows } from './recent-rows.ts';

const rowsOf = (first, count, text = 'short') =>
  Array.from({ length: count }, (_, index) => ({ sequence: first + index, text }));
const long = 'x'.repeat(64 * 1024);

function remembering(spans) {
  const recent = new RecentRows();
  for (const span of spans) recent.remember(span);
  return recent;
}

test('a span is given up to its end, or up to the first row that is missing', () => {
  const recent = remembering([rowsOf(1, 5), rowsOf(7, 3)]);
  expect(recent.span(2, 4)).toEqual(rowsOf(2, 3));
  expect(recent.span(4, 9)).toEqual(rowsOf(4, 2));
  expect(recent.span(6, 9)).toEqual([]);
});

test.each([
  ['2,000 rows', 500, 'short', 2000],
  ['8 MiB of text', 16, long, 64],
])('the oldest rows leave beyond %s', (_limit, count, text, kept) => {
  const recent = remembering([0, 1, 2, 3, 4].map((index) => rowsOf(1 + index * count, count, text)));
  expect(recent.span(count, Infinity)).toHaveLength(0);
  expect(recent.span(count + 1, Infinity)).toHaveLength(kept);
});

test('a page that is read again and again takes its room once', () => {
  const recent = remembering([rowsOf(1, 1), ...Array(10).fill(rowsOf(2, 16, long))]);
  expect(recent.span(1, Infinity)).toHaveLength(17);
});

test.each([
  ['many', 501, 'short'],
  ['long', 17, long],
])('a span of %s rows is not kept', (_kind, count, text) => {
  expect(remembering([rowsOf(1, count, text)]).span(1, Infinity)).toHaveLength(0);
});
