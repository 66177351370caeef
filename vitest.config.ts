import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const suites = 'test/suites';

/** The files that a suite imports. test/harness/suite.ts explains suites. */
const members = readdirSync(suites).flatMap((name) =>
  [...readFileSync(join(suites, name), 'utf8').matchAll(/import\('(.*?)'\)/g)].map(([, path]) =>
    join(suites, path),
  ),
);

export default defineConfig({
  test: {
    include: ['{cli,installation,lib,services,test}/**/*.test.ts'],
    // `make test` runs the suites. Otherwise their members can be run one by one.
    exclude: process.env.OPSFRAME_TEST_SUITES ? members : [`${suites}/**`],
    // Tests across processes wait for half of their time, on leases, slots and disks, so two workers keep one core busy.
    maxWorkers: 4,
    // A worker keeps its modules, whose loading takes longer than most files' tests.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
