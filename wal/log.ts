/**
 * The write-ahead log: a row of segment files, appended to one batch at a time.
 *
 * LOG-1: appends follow `resume`, never overlap, and stop after one has failed. The commit pipeline sees to that.
 * LOG-2: a segment is begun only when all before it is synced, and its name is durable before it is used.
 * LOG-3: a segment goes only when a checkpoint holds all of its commits.
 */
import { invariant } from '../base/errors.ts';
import type { Disk, DiskFile } from '../disk/disk.ts';
import { encodeBatch } from './batch.ts';
import type { LogEnd } from './replay.ts';
import { type Segment, segmentFrom } from './segment.ts';

export type Durability = 'full' | 'normal';

/** Where the commit pipeline writes. When `append` resolves, the records may be applied and acknowledged. */
export interface CommitLog {
  /** `isAlone` says that the database has no other work under way. */
  append(firstSequence: number, records: readonly Buffer[], isAlone?: boolean): Promise<void>;
}

export interface LogSettings {
  readonly durability: Durability;
  readonly segmentBytes: number;
}

/** A sync that need not record a new file size is more than twice as fast, so zeros are written ahead of the batches. */
const ZEROS_AHEAD = { least: 16 * 1024, greatest: 256 * 1024 } as const;

export class WriteAheadLog implements CommitLog {
  readonly disk: Disk;
  readonly salt: Buffer;
  /** Oldest first. Their names are durable. */
  readonly segments: Segment[];
  syncs = 0;
  readonly #settings: LogSettings;
  /** The last segment, once it is open for writing. */
  #tail: { readonly segment: Segment; readonly file: DiskFile; size: number } | undefined;
  #written = 0;
  #synced = 0;
  #lastSync: Promise<void> = Promise.resolve();

  constructor(disk: Disk, segments: Segment[], salt: Buffer, settings: LogSettings) {
    this.disk = disk;
    this.segments = segments;
    this.salt = salt;
    this.#settings = settings;
  }

  get bytes(): number {
    return this.segments.reduce((sum, segment) => sum + segment.bytes, 0);
  }

  /** Where the newest segment starts, or 0. */
  get newestSegment(): number {
    return this.segments.at(-1)?.first ?? 0;
  }

  /** Cuts off what follows the log's end, so that no torn or stray batch can pass for a later one. */
  async resume({ next, position }: LogEnd): Promise<void> {
    this.#written = next - 1;
    this.#synced = next - 1;
    const segment = this.segments.at(-1);
    if (segment === undefined || position === undefined) {
      await this.#beginSegment(next);
      return;
    }
    const file = this.disk.open(segment.name, 'write');
    this.#tail = { segment, file, size: position };
    if (segment.bytes > position) file.truncate(position);
    segment.bytes = position;
    // A process that was killed may have left it in the system's cache alone.
    await file.sync();
  }

  async append(firstSequence: number, records: readonly Buffer[], isAlone = false): Promise<void> {
    const tail = this.#tail;
    invariant(tail !== undefined, 'LOG-1');
    const { segment, file } = tail;
    const { durability, segmentBytes } = this.#settings;
    const batch = encodeBatch(this.salt, firstSequence, this.#synced, records);
    const end = segment.bytes + batch.length;
    file.write(batch, segment.bytes);
    const isQuick = isAlone && end <= tail.size && batch.length <= ZEROS_AHEAD.least;
    if (durability === 'full' && end > tail.size && end < segmentBytes) {
      const ahead = Math.min(Math.max(end, ZEROS_AHEAD.least), ZEROS_AHEAD.greatest, segmentBytes - end);
      file.write(Buffer.alloc(ahead), end);
      tail.size = end + ahead;
    }
    this.#written = firstSequence + records.length - 1;
    if (durability === 'full' || end >= segmentBytes) await this.#sync(file, isQuick);
    segment.bytes = end;
    if (end >= segmentBytes) await this.#beginSegment(this.#written + 1);
  }

  /**
   * Removes the oldest segments until the rest fit in `bytesMax`, except any with a commit after `sequence`.
   * The caller keeps LOG-3.
   */
  async trim(sequence: number, bytesMax: number): Promise<void> {
    while (this.bytes > bytesMax && this.segments[1]?.first <= sequence + 1) {
      const [oldest] = this.segments.splice(0, 1);
      this.disk.remove(oldest.name);
      // One at a time, or a crash could leave a hole in the row.
      await this.disk.syncFolder();
    }
  }

  /** Removes it all. The last checkpoint needs none of it, and `resume` comes before the next append. */
  async discard(): Promise<void> {
    await this.#lastSync;
    this.close();
    for (const { name } of this.segments.splice(0)) {
      this.disk.remove(name);
      await this.disk.syncFolder();
    }
  }

  /** Makes the commits up to `sequence` durable, if appending has not. It may overlap an append. */
  async syncThrough(sequence: number): Promise<void> {
    if (this.#synced < sequence && this.#tail !== undefined) await this.#sync(this.#tail.file);
  }

  /** Leaves the log synced, without the zeros ahead. */
  async finish(): Promise<void> {
    if (this.#tail === undefined) return;
    const { segment, file, size } = this.#tail;
    if (size > segment.bytes) file.truncate(segment.bytes);
    await this.#sync(file);
  }

  close(): void {
    this.#tail?.file.close();
    this.#tail = undefined;
  }

  /** Syncs take turns, and after one has failed so do the rest: the system reports a failure only once. */
  #sync(file: DiskFile, mayBlock = false): Promise<void> {
    const written = this.#written;
    this.#lastSync = this.#lastSync.then(async () => {
      if (this.#synced >= written) return;
      this.syncs++;
      await file.sync(mayBlock);
      this.#synced = written;
    });
    return this.#lastSync;
  }

  async #beginSegment(first: number): Promise<void> {
    this.close();
    const segment = segmentFrom(first);
    this.#tail = { segment, file: this.disk.open(segment.name, 'create'), size: 0 };
    await this.disk.syncFolder();
    this.segments.push(segment);
  }
}
