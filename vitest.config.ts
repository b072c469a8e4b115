import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Deadlines for a hang, not measures of speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
