import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { entryRecord, jobRecord, leaseRecord, partitionRecord, workerRecord } from './records.ts';

const folder = new URL('scripts/', import.meta.url);
const lua = readdirSync(folder)
  .map((name) => readFileSync(new URL(name, folder), 'utf8').replace(/--.*/g, ''))
  .join('\n');
const matches = (pattern: string) => [...lua.matchAll(new RegExp(pattern, 'g'))].map((match) => match[1]);

/** The scripts call each record by its own name, as in `job.state`, or build it as `local job = { state = ... }`. */
function fieldsUsed(variable: string): string[] {
  const built = matches(`local ${variable} = \\{([^}]*)\\}`).flatMap(
    (table) => table.match(/\w+(?= = )/g) ?? [],
  );
  return [...matches(`(?<!input\\.)\\b${variable}\\.(\\w+)`), ...built];
}

test.each([
  ['job', jobRecord, matches("(?:first|last|destination) = '(\\w+)'")],
  ['entry', entryRecord, []],
  ['lease', leaseRecord, matches("open = '(\\w+)'")],
  ['worker', workerRecord, []],
  ['partition', partitionRecord, []],
])('records.ts declares every field of a %s that a script uses', (variable, schema, namedInTables) => {
  const used = new Set([...fieldsUsed(variable), ...namedInTables]);
  expect(used.size).toBeGreaterThan(1);
  expect([...used].filter((field) => !(field in schema.shape))).toEqual([]);
});
