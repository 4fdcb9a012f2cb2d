/** What the benchmarks of a replica set share. NATS servers, members and clients all run on this machine. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Missing } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { ROOT } from '../harness/paths.ts';
import { NAME } from '../planner/find-and-change.ts';
import { hasNats, type LocalSet, NATS_NEEDED, withLocalSet } from './local-set.ts';
import type { Program } from './processes.ts';

/** A set with default options, founded by a database that holds `file`. */
export async function withSetOf<Result>(
  context: Context,
  file: string,
  use: (set: LocalSet) => Promise<Result>,
): Promise<Result> {
  if (!hasNats) throw new Missing(NATS_NEEDED);
  const folder = context.freshPath();
  mkdirSync(folder, { recursive: true });
  await context.prepare(DATABASE_TASKS, storeFile, { folder: join(folder, 'member-1'), name: NAME, file });
  return withLocalSet([...context.options.nodeFlags, join(ROOT, 'dist', 'cli', 'main.js')], folder, use);
}

export async function ask<Answer>({ url }: Program, path: string): Promise<Answer> {
  return (await fetch(url + path)).json() as Promise<Answer>;
}

export async function primaryOf({ members }: LocalSet): Promise<Program> {
  for (const member of members) if ((await ask<{ role: string }>(member, '/health')).role === 'primary') return member;
  throw new Error('The set has no primary.');
}

/** Resolves once the member has applied that commit. */
export async function reach({ url }: Program, sequence: number): Promise<void> {
  const headers = { 'Deweydb-Min-Sequence': String(sequence) };
  const answer = await fetch(`${url}/indexes`, { headers });
  const text = await answer.text();
  if (!answer.ok) throw new Error(text);
}
