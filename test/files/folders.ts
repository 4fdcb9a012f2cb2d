import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { open } from '../../api/index.ts';
import { temporaryFolder } from '../support/database.ts';

export type Contents = Record<string, string | Uint8Array>;

/** A temporary folder with these files. */
export function folderWith(files: Contents): string {
  const folder = temporaryFolder();
  for (const [route, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, route)), { recursive: true });
    writeFileSync(join(folder, route), content);
  }
  return folder;
}

/** A temporary folder with a database `db` in it. Strings are stored as XML, and bytes as binary files. */
export async function folderWithDatabase(documents: Contents, files: Contents = {}): Promise<string> {
  const folder = folderWith(files);
  const db = await open(join(folder, 'db'));
  await db.transaction(async (tx) => {
    for (const [name, content] of Object.entries(documents)) {
      await (typeof content === 'string' ? tx.put(name, content) : tx.putBinary(name, content));
    }
  });
  await db.close();
  return folder;
}

export function filesIn(folder: string): Record<string, string> {
  const routes = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = routes.filter((route) => statSync(join(folder, route), { throwIfNoEntry: false })?.isFile());
  return Object.fromEntries(files.map((route) => [route, readFileSync(join(folder, route), 'latin1')]));
}

export async function storedIn(folder: string): Promise<Record<string, string>> {
  const db = await open(join(folder, 'db'), { readOnly: true });
  const stored: Record<string, string> = {};
  for (const { name, kind } of await db.list()) {
    stored[name] = kind === 'xml' ? await db.get(name) : `binary ${(await db.getBinary(name)).toString('latin1')}`;
  }
  await db.close();
  return stored;
}

export function numbered(count: number, prefix = ''): Record<string, string> {
  const pairs = Array.from({ length: count }, (_, index) => [
    `${prefix}${String(index).padStart(5, '0')}.xml`,
    `<d n="${index}"/>`,
  ]);
  return Object.fromEntries(pairs);
}
