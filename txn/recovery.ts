import { runAtOnce } from '../base/slices.ts';
import { DataFile } from '../buffer/data-file.ts';
import type { Disk, DiskFile } from '../disk/disk.ts';
import { Applier } from '../nodes/apply.ts';
import { decodeCommit } from '../nodes/commit-record.ts';
import { clearStaged } from '../nodes/staged.ts';
import { Store } from '../nodes/store.ts';
import { WriteAheadLog } from '../wal/log.ts';
import { replayLog } from '../wal/replay.ts';
import { listSegments } from '../wal/segment.ts';
import { STAMPS_RESERVED, stateOf } from './checkpointer.ts';
import type { Settings } from './settings.ts';

export interface Recovered {
  readonly data: DataFile;
  readonly store: Store;
  readonly log: WriteAheadLog;
}

/** Opens the last checkpoint and replays the log. It can be interrupted anywhere, and run again. */
export async function recover(disk: Disk, file: DiskFile, settings: Settings): Promise<Recovered> {
  const data = DataFile.open(file, disk.location, settings.cacheBytes);
  const { salt, sequence } = data.lastCheckpoint;
  const store = new Store(data.pager, data.lastCheckpoint);
  // Until both superblocks name this checkpoint, the pages that it counts as free may still be the other one's.
  if (!settings.readOnly) await data.reseal(stateOf(store, STAMPS_RESERVED));
  const log = new WriteAheadLog(disk, listSegments(disk), salt, settings);
  const applier = new Applier(store);
  const end = replayLog(disk, log.segments, salt, sequence, (record) => {
    const commit = decodeCommit(record);
    runAtOnce(applier.apply(commit));
    store.nextStamp = Math.max(store.nextStamp, commit.nextStamp + STAMPS_RESERVED);
    store.publish();
  });
  clearStaged(store.live);
  try {
    if (!settings.readOnly) await log.resume(end);
  } catch (error) {
    log.close();
    throw error;
  }
  return { data, store, log };
}
