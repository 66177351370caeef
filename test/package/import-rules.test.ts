import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { run, temporaryFolder } from '../harness/program.ts';

test.each([
  ['services/power/a.ts', "import { b } from '../console/b.ts';", 1],
  ['services/power/a.ts', "await import('../../cli/main.ts');", 1],
  ['lib/platform/a.ts', "export * from '../../services/power/a.ts';", 1],
  ['lib/jcl/a.ts', "import {\n  readFileSync,\n} from 'node:fs';", 1],
  ['services/partition/a.ts', "import { Redis } from 'ioredis';", 1],
  ['lib/contracts/a.ts', "import type { Log } from '../platform/log.ts';", 1],
  ['installation/a.ts', "import '../cli/main.ts';", 1],
  ['installation/a.ts', "import '../services/power/main.ts';", 1],
  ['installation/a.ts', "import '../services/power/site-settings.ts';", 0],
  ['services/partition/utilities/sort/language/a.ts', "import 'node:fs';", 1],
  ['services/power/queue/a.ts', "import '../b.ts';\nimport '../../../lib/jcl/index.ts';", 0],
])('%s with %j gives status %i', async (file, source, expected) => {
  const root = temporaryFolder();
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(dirname(join(root, file)), { recursive: true });
  writeFileSync(join(root, file), source);

  const { status, stderr } = await run(process.execPath, ['scripts/check-imports.js', root]);
  expect(status).toBe(expected);
  expect(stderr.startsWith(`${file}:`)).toBe(expected === 1);
});

test.each([
  ["import { a } from './a.ts';", 1],
  ["import { type A } from './a.ts';", 1],
  ["export * from './a.ts';", 1],
  ["import type { A } from './a.ts';", 0],
  ["await import('./a.ts');", 0],
])('a circle that %j closes gives status %i', async (source, expected) => {
  const root = temporaryFolder();
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, 'lib'));
  writeFileSync(join(root, 'lib/a.ts'), "import { b } from './b.ts';");
  writeFileSync(join(root, 'lib/b.ts'), source);

  const { status, stderr } = await run(process.execPath, ['scripts/check-imports.js', root]);
  expect(status).toBe(expected);
  expect(stderr.includes('lib/a.ts -> lib/b.ts -> lib/a.ts')).toBe(expected === 1);
});
