/** Builds the package and the benchmarks, then runs them as plain JavaScript, so that no loader is measured. */
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { parseOptions } from './harness/options.ts';

function runNode(...parameters: string[]): void {
  const { status } = spawnSync(process.execPath, parameters, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const parameters = process.argv.slice(2);
const options = parseOptions(parameters);

if (options.build) runNode(pathOf('../scripts/set-up.js'));
runNode(compiler, '-p', pathOf('tsconfig.json'), '--noCheck');
runNode(pathOf('../build/bench/harness/run.js'), ...parameters);
