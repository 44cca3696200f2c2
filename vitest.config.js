import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file) => fileURLToPath(new URL(`dependencies/${file}`, import.meta.url));

const shared = {
  resolve: {
    alias: [
      { find: /^job-submitter$/, replacement: source('index.ts') },
      { find: /^job-submitter\/testing$/, replacement: source('testing/index.ts') },
      { find: /^job-submitter\/vitest$/, replacement: source('testing/vitest.ts') },
    ],
  },
};

// A suite named *.engines.test.ts runs twice: on the embedded engine in `unit`, and on Spark in `spark`.
// One named *.slow.test.ts needs no outside program, but runs with `interop` to keep `make test` short.
export default defineConfig({
  test: {
    globalSetup: 'tests/support/build.ts',
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      {
        ...shared,
        test: {
          name: 'unit',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/interop/**', 'tests/**/*.slow.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        ...shared,
        test: {
          name: 'interop',
          include: ['tests/interop/**/*.test.ts', 'tests/**/*.slow.test.ts'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
      {
        ...shared,
        test: {
          name: 'spark',
          include: ['tests/**/*.engines.test.ts'],
          env: { SUBMIT_TEST_ENGINE: 'spark' },
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
