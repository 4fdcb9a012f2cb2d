/** Opens a database, or connects to its server, for the length of one command. */
import type { Database, OpenOptions } from '../api/index.ts';
import { open } from '../api/open.ts';
import { DeweyError } from '../base/errors.ts';
import type { RemoteDatabase } from '../client/index.ts';
import { isUrl } from './usage.ts';

export type AnyDatabase = Database | RemoteDatabase;

export const ACCESS = {
  read: { readOnly: true },
  write: { create: false },
  create: {},
} as const satisfies Record<string, OpenOptions>;

/** `place` is a folder or a server's URL. */
export async function withDatabase<Result>(
  place: string,
  access: keyof typeof ACCESS,
  work: (db: AnyDatabase) => Promise<Result>,
): Promise<Result> {
  return isUrl(place) ? withServer(place, work) : withFolder(place, ACCESS[access], work);
}

/** `urls` has commas between the members of a replica set. */
export async function withServer<Result>(urls: string, work: (db: RemoteDatabase) => Promise<Result>): Promise<Result> {
  const { connect } = await import('../client/connect.ts');
  const { DEWEYDB_TOKEN, DEWEYDB_READ_TOKEN } = process.env;
  return closing(
    await connect(urls.split(/,\s*(?=https?:\/\/)/i), { token: DEWEYDB_TOKEN || DEWEYDB_READ_TOKEN || undefined }),
    work,
  );
}

export async function withFolder<Result>(
  folder: string,
  options: OpenOptions,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  return closing(await open(folder, options), work);
}

export function isRemote(db: AnyDatabase): db is RemoteDatabase {
  return 'url' in db;
}

async function closing<Open extends AnyDatabase, Result>(
  db: Open,
  work: (db: Open) => Promise<Result>,
): Promise<Result> {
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
