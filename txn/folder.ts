/** Recognises, creates and locks a database's folder. A folder that is something else is left as it was found. */
import { corrupt, DeweyError } from '../base/errors.ts';
import { Slicer } from '../base/slices.ts';
import { DataFile, type FileSettings } from '../buffer/data-file.ts';
import type { CheckpointState } from '../buffer/superblock.ts';
import type { Disk, DiskFile } from '../disk/disk.ts';
import { MemoryFile } from '../disk/memory-file.ts';
import { isSegmentName } from '../wal/segment.ts';
import { DEFAULT_RETENTION_BYTES, type Settings } from './settings.ts';

export const DATA_FILE = 'deweydb.data';
const NEW_FILE = 'deweydb.new';

/** What systems and tools leave in a folder that people think of as empty. */
const LITTER = new Set([NEW_FILE, 'lost+found', '.DS_Store', '.gitkeep', '.gitignore', 'Thumbs.db', 'desktop.ini']);

export function contentsOf(disk: Disk): string[] {
  return (disk.list() ?? []).filter((name) => !LITTER.has(name));
}

/** The data file, locked. For a reader, whatever recovery writes to it stays in memory. */
export async function openDataFile(disk: Disk, { readOnly, create, pageBytes }: Settings): Promise<DiskFile> {
  const names = contentsOf(disk);
  if (names.includes(DATA_FILE)) {
    const file = lock(disk, disk.open(DATA_FILE, readOnly ? 'read' : 'write'), readOnly ? 'shared' : 'exclusive');
    return readOnly ? new MemoryFile(file) : file;
  }
  if (names.some(isSegmentName)) throw corrupt(`${disk.location} has a log and no ${DATA_FILE}`);
  if (names.length > 0) {
    throw new DeweyError(
      'UNSUPPORTED_FORMAT',
      `${disk.location} is not a deweydb database: it holds other files, such as ${JSON.stringify(names[0])}. ` +
        'Give a database a folder of its own.',
    );
  }
  if (readOnly || !create) {
    throw new DeweyError('NOT_FOUND', `There is no database at ${disk.location}. Check the path, or create one there.`);
  }
  return createDataFile(
    disk,
    { pageBytes, retainedLogBytes: DEFAULT_RETENTION_BYTES },
    async (data) => data.lastCheckpoint,
  );
}

/** Writes a data file under another name and renames it, so that a database is there whole or not at all. */
export async function createDataFile(
  disk: Disk,
  settings: FileSettings,
  fill: (data: DataFile) => Promise<CheckpointState>,
): Promise<DiskFile> {
  await disk.createFolder();
  const file = lock(disk, disk.open(NEW_FILE, 'create'), 'exclusive');
  try {
    // Someone else may have finished creating it since we looked.
    if (contentsOf(disk).includes(DATA_FILE)) throw inUse(disk);
    file.truncate(0);
    const data = DataFile.create(file, settings);
    await data.checkpoint(await fill(data), new Slicer());
    disk.rename(NEW_FILE, DATA_FILE);
    await disk.syncFolder();
    return file;
  } catch (error) {
    try {
      disk.remove(NEW_FILE);
    } catch {
      // The first failure is the one to report, and the next attempt overwrites the file.
    }
    file.close();
    throw error;
  }
}

function lock(disk: Disk, file: DiskFile, kind: 'shared' | 'exclusive'): DiskFile {
  let isLocked = false;
  try {
    isLocked = file.tryLock(kind);
  } finally {
    if (!isLocked) file.close();
  }
  if (!isLocked) throw inUse(disk);
  return file;
}

function inUse(disk: Disk): DeweyError {
  return new DeweyError(
    'DATABASE_IN_USE',
    `The database at ${disk.location} is open elsewhere, in this process or another. Close it there, or share that ` +
      'one Database object. Only readers (readOnly) can share a folder.',
  );
}
