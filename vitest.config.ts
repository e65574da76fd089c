import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { skipReasons } from './test/support/skip-reasons.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/file-setup.ts',
    reporters: ['default', skipReasons],
    // Much of a test's time is spent waiting for other processes, so even two cores run two files at once.
    maxWorkers: Math.max(2, Math.floor(availableParallelism() / 2)),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
