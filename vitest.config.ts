import { defineConfig } from 'vitest/config';

/** Some forty processes, which fill two cores. With less, their timeouts set off more work than they can do. */
const production = 'test/kubernetes/production.test.ts';

export default defineConfig({
  test: {
    // A test file can run a whole installation, and two of those fill two cores.
    maxWorkers: 2,
    // A worker keeps its modules, whose loading takes longer than most files' tests.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'main',
          include: ['{cli,installation,lib,services,test}/**/*.test.ts'],
          exclude: [production],
        },
      },
      { extends: true, test: { name: 'alone', include: [production], sequence: { groupOrder: 1 } } },
    ],
  },
});
