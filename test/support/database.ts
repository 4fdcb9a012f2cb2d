import { expect, onTestFinished } from 'vitest';
import { open } from '../../api/index.ts';

export { temporaryFolder } from './folder.ts';

/** A database that is closed when the test ends. */
export async function openForTest(folder = ':memory:', options = {}) {
  const db = await open(folder, options);
  onTestFinished(() => db.close());
  return db;
}

/** A database in memory with `source` stored as d.xml. */
export async function withDocument(source, options = {}) {
  const db = await openForTest(':memory:', options);
  await db.put('d.xml', source);
  return db;
}

/** The error that `work` fails with, whether it throws or rejects. */
export async function failureOf(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('It did not fail.');
}

export async function expectSound(db) {
  expect(await db.check()).toEqual({ ok: true, problems: [] });
}
