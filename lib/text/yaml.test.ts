import { expect, test } from 'vitest';
import { z } from 'zod';
import { anyText } from './schemas.ts';
import { parseYaml } from './yaml.ts';

const schema = z.strictObject({ a: z.strictObject({ on: z.boolean().optional(), job: z.string() }) });

test.each([
  ['a:\n  on: yes\n  job: X', 'f:2:7: a.on: expected true or false'],
  ['a:\n  job: *PAY', 'f:2:8: put *PAY in quotes'],
  ['a:\n  job:', 'a.job: it has no value'],
  ['a:\n  on: true', 'f:2:3: a.job: it is missing'],
  ['a.job: X', 'write a.job nested, as a: { job: ... }'],
  ['- job: X', 'the page shows how the file starts'],
])('%j is refused with its place and a remedy', (text, expected) => {
  expect(() => parseYaml(text, 'f', schema, 'the page')).toThrow(expected);
});

test.each([
  ['a copy from a web page', 'a:\n\xa0 job:\xa0X'],
  ['a code fence', '```yaml\na:\n  job: X\n```\n'],
  ['a page end', 'a:\n\f\n  job: X'],
])('%s reads like the clean file', (_, text) => {
  expect(parseYaml(text, 'f', schema, '')).toEqual({ a: { job: 'X' } });
});

test('text that looks like a number keeps its spelling, and a number may be spelt in any way', () => {
  const mixed = z.object({ names: z.array(anyText), counts: z.array(z.number()) });
  expect(parseYaml('names: [03, 1E5, 1.50, 7]\ncounts: [03, 1E5, 1.50, 7]', 'f', mixed, '')).toEqual({
    names: ['03', '1E5', '1.50', '7'],
    counts: [3, 100000, 1.5, 7],
  });
});

test('a number is still taken where its spelling is no valid text', () => {
  const either = z.object({ wait: z.union([z.number(), z.string().regex(/^\d+s$/)]) });
  expect(parseYaml('wait: 05', 'f', either, '')).toEqual({ wait: 5 });
});
