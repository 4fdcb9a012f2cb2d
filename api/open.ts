import { checkArgument, checkOptions } from '../base/options.ts';
import { MemoryDisk } from '../disk/memory-disk.ts';
import { RealDisk } from '../disk/real-disk.ts';
import { Engine } from '../txn/engine.ts';
import { DEFAULT_SETTINGS, type OpenOptions } from '../txn/settings.ts';
import { A_PATH, OPEN_RULES } from './arguments.ts';
import { Database } from './database.ts';
import { pathOf } from './put-file.ts';

/** Opens the database in `folder`, creating or recovering it if need be. `':memory:'` gives a new one in memory. */
export async function open(folder: string | URL, options?: OpenOptions): Promise<Database> {
  checkArgument('The folder of open', folder, A_PATH);
  checkOptions('open', options, OPEN_RULES);
  const given = Object.entries(options ?? {}).filter(([, value]) => value !== undefined);
  const disk = folder === ':memory:' ? new MemoryDisk() : new RealDisk(pathOf(folder));
  const database = new Database(await Engine.open(disk, { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) }));
  const { fullText = database.indexes.fullText, readOnly } = options ?? {};
  if (readOnly || fullText === database.indexes.fullText) return database;
  try {
    await database.setIndexes({ fullText });
  } catch (error) {
    await database.close().catch(() => {});
    throw error;
  }
  return database;
}
