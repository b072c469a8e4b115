import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Most of the time goes in waiting for other processes.
    maxWorkers: 3,
    // Deadlines for a hang, not measures of speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
