import { defineConfig } from 'vitest/config';

/** These run what is in dist/. The other tests run the source, and do not wait for a build. */
const BUILT = [
  'test/cli/**/*.test.ts',
  'test/api/operations.test.ts',
  'test/api/small-heap.test.ts',
  'test/recovery/killed-process.test.ts',
  'test/workbench/browser.test.ts',
  'test/workbench/demo.test.ts',
  'test/workers/control.test.ts',
];

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'source', include: ['test/**/*.test.ts'], exclude: BUILT } },
      { extends: true, test: { name: 'built', include: BUILT, globalSetup: 'scripts/vitest-set-up.js' } },
    ],
  },
});
