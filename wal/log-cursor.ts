import { corrupt } from '../base/errors.ts';
import type { WriteAheadLog } from './log.ts';
import { type Segment, SegmentReader } from './segment.ts';

const READ_BYTES_GOAL = 64 * 1024;

/** Reads commits in order from the segments that the log retains. It holds no file open between reads. */
export class LogCursor {
  /** The sequence of the next record that `read` gives. */
  next: number;
  readonly #log: WriteAheadLog;
  #segment: Segment | undefined;
  #position = 0;

  constructor(log: WriteAheadLog, next: number) {
    this.#log = log;
    this.next = next;
  }

  /** Some records from `next` on, up to `last`. It is empty if the log no longer has the first of them. */
  read(last: number): Buffer[] {
    const { disk, salt, segments } = this.#log;
    const index = segments.findLastIndex((candidate) => candidate.first <= this.next);
    if (index < 0) return [];
    if (segments[index] !== this.#segment) this.#position = 0;
    this.#segment = segments[index];
    const end = Math.min(last + 1, segments[index + 1]?.first ?? Number.POSITIVE_INFINITY);
    const records: Buffer[] = [];
    const reader = new SegmentReader(disk, this.#segment, salt, this.#position);
    try {
      for (let bytes = 0; this.next < end && bytes < READ_BYTES_GOAL; ) {
        const header = reader.nextHeader();
        if (header === undefined || header.first > this.next) break;
        if (header.next > this.next) {
          const batch = reader.records(header);
          if (batch === undefined && records.length > 0) break;
          if (batch === undefined) throw corrupt(`the log's record of commit ${this.next} fails its checksum`);
          for (const record of batch.slice(this.next - header.first, end - header.first)) records.push(record);
          this.next = Math.min(header.next, end);
          bytes += header.end - header.bodyStart;
        }
        if (header.next <= this.next) this.#position = header.end;
      }
    } finally {
      reader.close();
    }
    return records;
  }
}
