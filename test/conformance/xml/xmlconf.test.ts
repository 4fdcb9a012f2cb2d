import { expect, test } from 'vitest';
import { findSuite } from '../../support/suites.ts';
import { runConformance } from './runner.ts';

const suite = findSuite('xmlconf');

test.skipIf(suite === undefined)('the W3C XML suite misses only the known failures', async () => {
  const { total, misses, surprises } = await runConformance(suite ?? '');
  expect(surprises).toEqual([]);
  expect(misses.size / total).toBeLessThan(0.01);
});
