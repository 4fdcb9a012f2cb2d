import { commits } from './engine/commits.ts';
import { importing } from './engine/import.ts';
import { kanjidic } from './engine/kanjidic.ts';
import type { Benchmark } from './harness/benchmark.ts';

export const GROUPS: Readonly<Record<string, readonly Benchmark[]>> = {
  engine: [commits, importing, kanjidic],
};
