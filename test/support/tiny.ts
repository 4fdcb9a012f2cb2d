import { Database } from '../../api/database.ts';
import { MemoryDisk } from '../../disk/memory-disk.ts';
import { Engine } from '../../txn/engine.ts';
import { DEFAULT_SETTINGS } from '../../txn/settings.ts';

/** Thresholds so low that a few nodes split pages, evict them, stage imports, relabel, escalate and checkpoint. */
export const TINY = {
  pageBytes: 1024,
  cacheBytes: 1,
  changeRetentionBytes: 4096,
  sliceMs: 0,
  smallCommitWork: 64,
  smallDocumentBytes: 600,
  runBytes: 768,
  stepBytesMax: 6,
  escalateAfter: 24,
  segmentBytes: 2048,
  pieceBytes: 4096,
  checkpointLogBytes: 4096,
  checkpointCommits: 16,
};

/** Opens a database on any disk, with any settings, and gives its engine too. */
export async function openTiny(disk = new MemoryDisk(), settings = {}) {
  const engine = await Engine.open(disk, { ...DEFAULT_SETTINGS, ...TINY, ...settings });
  return { db: new Database(engine), engine, disk };
}
