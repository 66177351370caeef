import { expect, test } from 'vitest';
import { z } from 'zod';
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
