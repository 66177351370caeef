import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/chaos/*.chaos.ts'], testTimeout: 900_000, hookTimeout: 60_000 },
});
