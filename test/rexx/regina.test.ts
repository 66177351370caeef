import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differences, opsframe, regina } from './interpreters.ts';
import { randomClauses } from './random-clauses.ts';

const folder = new URL('programs/', import.meta.url);

test.each(readdirSync(folder))('%s says what it says in Regina', async (name) => {
  const source = readFileSync(new URL(name, folder), 'utf8');
  const expected = await regina(source);
  expect(expected.length).toBeGreaterThan(50);
  expect(await opsframe(source)).toBe(expected);
});

test.each(Object.entries(randomClauses))('random %s give what they give in Regina', async (_, clauses) => {
  expect(await differences(fc.sample(clauses, { seed: 20_270_104, numRuns: 1200 }))).toEqual([]);
});
