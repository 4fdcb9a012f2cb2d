import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SCRATCH } from '../harness/paths.ts';

/** Raise it when a generator changes, so that stale inputs are not used. */
const INPUTS_VERSION = 2;
const WRITE_CHARACTERS = 1 << 20;

/** The path of a generated file or folder. It is named only when complete, so a stub is never taken for it. */
export function cached(name: string, create: (path: string) => void): string {
  const folder = join(SCRATCH, `inputs-${INPUTS_VERSION}`);
  const path = join(folder, name);
  if (!existsSync(path)) {
    console.error(`Generating ${name}`);
    mkdirSync(folder, { recursive: true });
    const partial = `${path}.${process.pid}.partial`;
    create(partial);
    renameSync(partial, path);
  }
  return path;
}

export function cachedText(name: string, pieces: () => Iterable<string>): string {
  return cached(name, (path) => {
    const file = openSync(path, 'w');
    let pending = '';
    for (const piece of pieces()) {
      pending += piece;
      if (pending.length < WRITE_CHARACTERS) continue;
      writeFileSync(file, pending);
      pending = '';
    }
    writeFileSync(file, pending);
    // Otherwise the system would write it back in the middle of a measurement.
    fsyncSync(file);
    closeSync(file);
  });
}
