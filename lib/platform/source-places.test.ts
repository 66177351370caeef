import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repository } from '../../test/harness/program.ts';
import { withSourcePlaces } from './source-places.ts';

test('a frame in the bundle names its source file and line', () => {
  const statement = 'has not signed in';
  const lineOf = (file) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(statement)) + 1;
  const folder = join(repository, 'dist/bundle');
  const bundle = readdirSync(folder)
    .map((name) => join(folder, name))
    .find((file) => file.endsWith('.cjs') && lineOf(file) > 0);
  const source = join(repository, 'lib/platform/service.ts');

  const stack = `Error: at /not/a/frame.js:1:2\n    at get session (${bundle}:${lineOf(bundle)}:30)\n    at /no/map.js:3:4`;
  expect(withSourcePlaces(stack).replace(/:\d+\)/, ')')).toBe(
    `Error: at /not/a/frame.js:1:2\n    at get session (${source}:${lineOf(source)})\n    at /no/map.js:3:4`,
  );
});
