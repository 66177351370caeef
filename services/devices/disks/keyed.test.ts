import fc from 'fast-check';
import { expect, test } from 'vitest';
import { merged } from './keyed.ts';

async function* batchesOf(keys, mark, size) {
  const records = keys.toSorted((one, other) => one - other).map((key) => Buffer.of(key, mark));
  while (records.length > 0) yield records.splice(0, size);
}

test('merging gives what a map would hold, however the records are batched', async () => {
  const keys = fc.uniqueArray(fc.nat(30));
  const property = fc.asyncProperty(keys, keys, fc.integer({ min: 1, max: 5 }), async (old, added, size) => {
    const result = [];
    for await (const batch of merged(
      batchesOf(old, 0, size),
      batchesOf(added, 1, 6 - size),
      { offset: 0, length: 1 },
      true,
    ))
      result.push(...batch.map((record) => [...record]));

    const model = new Map([...old.map((key) => [key, 0]), ...added.map((key) => [key, 1])]);
    expect(result).toEqual([...model].sort(([one], [other]) => one - other));
  });
  await fc.assert(property, { seed: 5, numRuns: 300 });
});
