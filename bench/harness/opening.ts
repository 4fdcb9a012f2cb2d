import assert from 'node:assert/strict';
import { open } from 'deweydb';
import type { Context } from './context.ts';

export async function openOnce(input: { folder: string; name: string }): Promise<number> {
  const startedAt = performance.now();
  const database = await open(input.folder, { create: false });
  const isFound = await database.has(input.name);
  const elapsedMs = performance.now() - startedAt;
  assert(isFound, `${input.name} is missing.`);
  await database.close();
  return elapsedMs;
}

/** How long a fresh process takes to open a database and find a document in it. */
export function timeOpening(context: Context, folder: string, name: string): Promise<number> {
  return context.measure(import.meta.url, openOnce, { folder, name });
}
