import { expect, test } from 'vitest';
import { needsPlot, skipTarget, stressOf } from './stress.ts';

// Sixteen plots of ten messages.
const ring = { first: 841, last: 1000, bytes: 1600, bytesMax: 1600 };

test.each([
  [9, 0, 0],
  [10, 1, 1],
  [130, 1, 1],
  [131, 3, 2],
  [141, 4, 2],
  [151, 5, 2],
  [200, 5, 2],
])(
  'a reader %i messages behind is at level %i at the ceiling, and %i below it',
  (behind, atCeiling, below) => {
    expect([1600, 6400].map((ceiling) => stressOf(ring, 1000 - behind, 100, ceiling).level)).toEqual([
      atCeiling,
      below,
    ]);
  },
);

test('a plot is added when no clear one is left', () => {
  expect([140, 141].map((behind) => needsPlot(stressOf(ring, 1000 - behind, 100, 6400), 100))).toEqual([
    false,
    true,
  ]);
});

test('a skip goes at least a plot, past the writer, and no further than the newest message', () => {
  expect([
    skipTarget(ring, 900, 0, 100),
    skipTarget(ring, 700, 2, 100),
    skipTarget(ring, 900, 99, 100),
  ]).toEqual([910, 860, 999]);
});
