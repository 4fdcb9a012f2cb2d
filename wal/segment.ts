import { NO_BYTES } from '../base/bytes.ts';
import type { Disk, DiskFile } from '../disk/disk.ts';
import { type BatchHeader, decodeBody, decodeHeader, HEADER_BYTES } from './batch.ts';

const NAME = /^deweydb-([0-9a-f]{12})\.wal$/;
const WINDOW_BYTES = 64 * 1024;

/** One file of the log. It holds the commits from `first` up to the next segment's. */
export interface Segment {
  readonly name: string;
  readonly first: number;
  /** How much of it is batches, or may be. */
  bytes: number;
}

export function segmentFrom(first: number): Segment {
  return { name: `deweydb-${first.toString(16).padStart(12, '0')}.wal`, first, bytes: 0 };
}

export function isSegmentName(name: string): boolean {
  return NAME.test(name);
}

/** Oldest first. */
export function listSegments(disk: Disk): Segment[] {
  return (disk.list() ?? [])
    .filter(isSegmentName)
    .sort()
    .map((name) => {
      const file = disk.open(name, 'read');
      const bytes = file.size();
      file.close();
      return { name, first: Number.parseInt(name.replace(NAME, '$1'), 16), bytes };
    });
}

/** Finds the batches in the first `segment.bytes` of a segment, stepping over whatever is not one. */
export class SegmentReader {
  readonly #segment: Segment;
  readonly #file: DiskFile;
  readonly #salt: Buffer;
  #position: number;
  #window: Buffer = NO_BYTES;
  #windowStart = 0;

  constructor(disk: Disk, segment: Segment, salt: Buffer, position = 0) {
    this.#segment = segment;
    this.#file = disk.open(segment.name, 'read');
    this.#salt = salt;
    this.#position = position;
  }

  /** The next sound header. Its body is yet to be checked. */
  nextHeader(): BatchHeader | undefined {
    while (this.#position + HEADER_BYTES <= this.#segment.bytes) {
      const bytes = this.#read(this.#position, HEADER_BYTES);
      const offset = bytes.indexOf(this.#salt);
      if (offset !== 0) {
        this.#position += offset > 0 ? offset : Math.max(1, bytes.length - this.#salt.length + 1);
        continue;
      }
      const header = decodeHeader(bytes, this.#position);
      this.#position = header?.end ?? this.#position + 1;
      if (header !== undefined) return header;
    }
    return undefined;
  }

  records(header: BatchHeader): Buffer[] | undefined {
    if (header.end > this.#segment.bytes) return undefined;
    const length = header.end - header.bodyStart;
    return decodeBody(header, this.#read(header.bodyStart, length).subarray(0, length));
  }

  close(): void {
    this.#file.close();
  }

  /** At least `length` bytes from `position`. Windows are never reused, so records may outlive the reader. */
  #read(position: number, length: number): Buffer {
    if (position < this.#windowStart || position + length > this.#windowStart + this.#window.length) {
      this.#window = Buffer.alloc(Math.min(Math.max(length, WINDOW_BYTES), this.#segment.bytes - position));
      this.#windowStart = position;
      this.#file.read(this.#window, position);
    }
    return this.#window.subarray(position - this.#windowStart);
  }
}
