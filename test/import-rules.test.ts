import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { run, temporaryFolder } from './harness/program.ts';

test.each([
  ['services/power/a.ts', "import { b } from '../console/b.ts';", 1],
  ['services/power/a.ts', "await import('../../cli/main.ts');", 1],
  ['lib/platform/a.ts', "export * from '../../services/power/a.ts';", 1],
  ['lib/jcl/a.ts', "import {\n  readFileSync,\n} from 'node:fs';", 1],
  ['services/partition/a.ts', "import { Redis } from 'ioredis';", 1],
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
