import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SUITES = process.env.DEWEYDB_SUITES ?? fileURLToPath(new URL('../../../shared/suites', import.meta.url));

/**
 * The path of a folder or file of the public test data, which is not part of this repository.
 * If it is absent this says so and gives undefined, and the caller skips its tests.
 */
export function findSuite(name: string): string | undefined {
  const path = join(SUITES, name);
  if (existsSync(path)) return path;
  console.warn(`Skipping the tests that need ${path}. Set DEWEYDB_SUITES to the folder that holds "${name}".`);
  return undefined;
}
