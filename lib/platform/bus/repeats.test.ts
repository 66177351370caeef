import { expect, test } from 'vitest';
import { Repeats } from './repeats.ts';

test('only a later copy of a message is a repeat, however often each is asked about', () => {
  const repeats = new Repeats();
  const asked = [
    ['a', 1],
    ['b', 2],
    ['a', 3],
    ['a', 1],
    ['a', 3],
  ];
  expect(asked.map(([id, sequence]) => repeats.isRepeat(id, sequence))).toEqual([
    false,
    false,
    true,
    false,
    true,
  ]);
});
