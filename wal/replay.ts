/**
 * Reads the log back after a checkpoint.
 *
 * REPLAY-1: the log ends at the first commit that is missing or bad, unless something later vouches that this commit
 *           had been synced: a batch that says so, or a segment, since one is begun only after the last is synced.
 */
import { corrupt } from '../base/errors.ts';
import type { Disk } from '../disk/disk.ts';
import { HEADER_BYTES } from './batch.ts';
import { type Segment, SegmentReader } from './segment.ts';

export interface LogEnd {
  /** The sequence of the next commit. */
  readonly next: number;
  /** Where in the last segment that commit goes, unless it needs a new segment. */
  readonly position: number | undefined;
}

export function replayLog(
  disk: Disk,
  segments: readonly Segment[],
  salt: Buffer,
  checkpointed: number,
  apply: (record: Buffer) => void,
): LogEnd {
  let next = checkpointed + 1;
  let position: number | undefined;
  const start = segments.findLastIndex((segment) => segment.first <= next);
  for (const segment of segments.slice(Math.max(0, start))) {
    if (segment.first > next) throw lost(next);
    position = segment.first === next ? 0 : undefined;
    let torn = false;
    const reader = new SegmentReader(disk, segment, salt);
    try {
      for (let header = reader.nextHeader(); header !== undefined; header = reader.nextHeader()) {
        if (header.bodyStart === HEADER_BYTES && header.first !== segment.first) {
          throw corrupt(`the log segment ${segment.name} holds the commits of another`);
        }
        if (!torn && header.first <= next && header.next > next) {
          for (const record of reader.records(header)?.slice(next - header.first) ?? []) {
            apply(record);
            next++;
          }
        }
        if (header.synced >= next) throw lost(next);
        if (header.next > next) torn = true;
        else if (!torn && header.next === next && header.end <= segment.bytes) position = header.end;
      }
    } finally {
      reader.close();
    }
  }
  return { next, position };
}

function lost(sequence: number): Error {
  return corrupt(`the log has lost commit ${sequence}, which had reached the disk`);
}
