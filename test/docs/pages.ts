/** Reads the README and the pages of docs/. */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const hasProgram = (program) => spawnSync(program, ['--help']).error === undefined;
