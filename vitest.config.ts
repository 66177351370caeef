import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{cli,lib,services,test,bench}/**/*.test.ts'],
    // A test file can run a whole installation, and two of those fill two cores.
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
