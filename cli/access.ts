/** Opens a database for the length of one command. */
import type { Database, OpenOptions } from '../api/index.ts';
import { DeweyError } from '../base/errors.ts';

const ACCESS = {
  read: { readOnly: true },
  write: { create: false },
  create: {},
} as const satisfies Record<string, OpenOptions>;

export function withDatabase<Result>(
  folder: string,
  access: keyof typeof ACCESS,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  return withFolder(folder, ACCESS[access], work);
}

export async function withFolder<Result>(
  folder: string,
  options: OpenOptions,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  // Help and wrong usage are answered without loading the engine.
  const { open } = await import('../api/open.ts');
  const db = await open(folder, options);
  let result: Result;
  try {
    result = await work(db);
  } catch (error) {
    // The first failure is the one to report.
    await db.close().catch(() => {});
    throw error;
  }
  await db.close();
  return result;
}

/** The library's own message points to its calls, and this one to the commands. */
export function notStored(name: string): DeweyError {
  return new DeweyError('NOT_FOUND', `Nothing is stored as ${JSON.stringify(name)}. 'deweydb ls' shows what is.`);
}
