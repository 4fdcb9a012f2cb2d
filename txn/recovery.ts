import { asDamage, corrupt } from '../base/errors.ts';
import { runAtOnce } from '../base/slices.ts';
import { DataFile } from '../buffer/data-file.ts';
import type { Disk, DiskFile } from '../disk/disk.ts';
import { Applier } from '../nodes/apply.ts';
import { decodeCommit } from '../nodes/commit-record.ts';
import { clearStaged } from '../nodes/staged.ts';
import { Store } from '../nodes/store.ts';
import { WriteAheadLog } from '../wal/log.ts';
import { replayLog } from '../wal/replay.ts';
import { listSegments, segmentFrom } from '../wal/segment.ts';
import { STAMPS_RESERVED, stateOf } from './checkpointer.ts';
import type { Settings } from './settings.ts';

export interface Recovered {
  readonly data: DataFile;
  readonly store: Store;
  readonly log: WriteAheadLog;
}

/** Opens the last checkpoint and replays the log. It can be interrupted anywhere, and run again. */
export async function recover(disk: Disk, file: DiskFile, settings: Settings): Promise<Recovered> {
  const segments = listSegments(disk);
  const data = DataFile.open(file, disk.location, settings.cacheBytes, segments.length > 0);
  const { salt, sequence, neededSegment } = data.lastCheckpoint;
  const log = new WriteAheadLog(disk, segments, salt, settings);
  if (log.newestSegment < neededSegment) {
    throw corrupt(
      `it was not closed, and its log ${segmentFrom(neededSegment).name} with the latest commits is missing`,
    );
  }
  try {
    const store = new Store(data.pager, data.lastCheckpoint);
    if (!settings.readOnly) {
      // A process that was killed may have left names in the system's cache alone.
      await disk.syncFolder();
      // Until both superblocks name this checkpoint, the pages that it counts as free may still be the other one's.
      await data.reseal(stateOf(store, log), settings.changeRetentionBytes);
    }
    const applier = new Applier(store);
    const end = replayLog(disk, segments, salt, sequence, (record) => {
      const commit = decodeCommit(record);
      runAtOnce(applier.apply(commit));
      store.nextStamp = Math.max(store.nextStamp, commit.nextStamp + STAMPS_RESERVED);
      store.publish();
    });
    clearStaged(store.live);
    if (!settings.readOnly) await log.resume(end);
    return { data, store, log };
  } catch (error) {
    log.close();
    throw asDamage(error);
  }
}
