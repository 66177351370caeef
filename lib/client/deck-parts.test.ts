import { expect, test } from 'vitest';
import { SubmitRequest } from '../contracts/gen/opsframe/power/v1/power.ts';
import { chunkBytesMax } from '../contracts/limits.ts';
import { deckParts } from './deck-parts.ts';

test.each([
  [0, [true]],
  [chunkBytesMax, [true]],
  [chunkBytesMax + 1, [false, true]],
])('a deck of %i bytes ends with its last part', (bytes, marks) => {
  const parts = [...deckParts(SubmitRequest.create(), Buffer.alloc(bytes))];
  expect(parts.map(({ last }) => last)).toEqual(marks);
});
