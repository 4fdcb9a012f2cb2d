import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** `npm run test:long`: they take longest, or need a browser. */
const LONG = [
  'test/api/small-heap.test.ts',
  'test/workers/import.test.ts',
  'test/conformance/xml/xmlconf.test.ts',
  'test/docs/{code,examples}.test.ts',
  'test/recovery/{faults,mutants}.test.ts',
  'test/search/endurance.test.ts',
  'test/workbench/{browser,demo}.test.ts',
];

/** These run what is in dist/. The other tests run the source, and do not wait for a build. */
const BUILT = [
  'test/cli/**/*.test.ts',
  'test/api/operations.test.ts',
  'test/recovery/killed-process.test.ts',
  'test/surface/surface.test.ts',
  'test/workers/control.test.ts',
];

/** These change nothing global, so they can share the modules that a worker has loaded. */
const SHARING = ['test/{btree,dewey,locking,model,query,search}/**/*.test.ts'];

const globalSetup = 'scripts/vitest-set-up.js';

export default defineConfig({
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000 } },
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        extends: true,
        test: { name: 'source', include: ['test/**/*.test.ts'], exclude: [...LONG, ...BUILT, ...SHARING] },
      },
      { extends: true, test: { name: 'sharing', include: SHARING, exclude: LONG, isolate: false } },
      { extends: true, test: { name: 'built', include: BUILT, globalSetup } },
      { extends: true, test: { name: 'long', include: LONG, globalSetup, testTimeout: 300_000 } },
    ],
  },
});
