import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repository, run } from '../harness/index.ts';

const page = readFileSync(join(repository, 'docs/messages.md'), 'utf8');

test('the messages page is what the catalogs make', async () => {
  expect((await run(process.execPath, ['scripts/message-page.js'])).stdout).toBe(page);
});

test('every message id in the source has an explanation', () => {
  const ids = ['lib', 'services']
    .flatMap((folder) =>
      readdirSync(join(repository, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .filter((file) => /\.(ts|lua|c|pl|rexx)$/.test(file) && !/\.test\.ts$|contracts\/gen\//.test(file))
    .flatMap((file) => [
      ...readFileSync(join(repository, file), 'utf8').matchAll(
        /['"`](\d[A-Z][A-Z\d]{2}[ADEISW]|\d{4}[ADI]|L\d{3}[EISW]|[A-Z]{3,6}\d{2,4}[ADEISW])[ '"`]/g,
      ),
    ])
    .map(([, id]) => id);
  expect(ids.length).toBeGreaterThan(150);
  expect([...new Set(ids)].filter((id) => !page.includes(`| ${id} |`))).toEqual([]);
});
