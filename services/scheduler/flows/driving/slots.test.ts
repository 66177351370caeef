import { expect, test } from 'vitest';
import { skipReasons } from './slots.ts';

const dayMs = 86_400_000;
const threeNights = [dayMs, 2 * dayMs, 3 * dayMs];

test.each([
  ['last', 'queue', [], 3.5 * dayMs, [false, false, true]],
  ['all', 'queue', [], 3.5 * dayMs, [true, true, true]],
  ['none', 'queue', [], 3.5 * dayMs, [false, false, false]],
  ['none', 'queue', [], 3 * dayMs + 5000, [false, false, true]],
  ['all', 'skip', [], 3.5 * dayMs, [true, true, true]],
  ['all', 'skip', [7], 3.5 * dayMs, [false, false, false]],
  ['all', 'queue', Array(999).fill(7), 3.5 * dayMs, [true, false, false]],
])('catchup %s with overlap %s (case %#) runs the right slots', (catchup, overlap, open, now, runs) => {
  expect(
    skipReasons({ catchup, overlap }, threeNights, open, now).map((reason) => reason === undefined),
  ).toEqual(runs);
});

test('slots from before the restore of a backup do not run by themselves', () => {
  expect(skipReasons({ catchup: 'all', overlap: 'queue' }, threeNights, [], 4 * dayMs, 2.5 * dayMs)).toEqual([
    expect.stringContaining('may have run already'),
    expect.stringContaining('may have run already'),
    undefined,
  ]);
});
