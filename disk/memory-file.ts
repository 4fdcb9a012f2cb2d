import type { DiskFile } from './disk.ts';

const CHUNK_BYTES = 16 * 1024;

/** A file in memory. Over a `base` it reads through to that file and keeps every change to itself. */
export class MemoryFile implements DiskFile {
  readonly #chunks = new Map<number, Uint8Array>();
  readonly #base: DiskFile | undefined;
  #baseSize: number;
  #size: number;

  constructor(base?: DiskFile) {
    this.#base = base;
    this.#baseSize = base?.size() ?? 0;
    this.#size = this.#baseSize;
  }

  get descriptor(): number | undefined {
    return this.#chunks.size === 0 ? this.#base?.descriptor : undefined;
  }

  read(target: Uint8Array, position: number): number {
    const length = Math.max(0, Math.min(target.length, this.#size - position));
    for (let done = 0; done < length; ) {
      const offset = (position + done) % CHUNK_BYTES;
      const part = target.subarray(done, Math.min(length, done + CHUNK_BYTES - offset));
      const chunk = this.#chunks.get(Math.floor((position + done) / CHUNK_BYTES));
      if (chunk === undefined) this.#readBase(part, position + done);
      else part.set(chunk.subarray(offset, offset + part.length));
      done += part.length;
    }
    return length;
  }

  write(source: Uint8Array, position: number): void {
    for (let done = 0; done < source.length; ) {
      const offset = (position + done) % CHUNK_BYTES;
      const part = source.subarray(done, done + CHUNK_BYTES - offset);
      this.#chunk(Math.floor((position + done) / CHUNK_BYTES)).set(part, offset);
      done += part.length;
    }
    this.#size = Math.max(this.#size, position + source.length);
  }

  size(): number {
    return this.#size;
  }

  truncate(size: number): void {
    const last = Math.floor(size / CHUNK_BYTES);
    for (let index = last + 1; index * CHUNK_BYTES < this.#size; index++) this.#chunks.delete(index);
    this.#chunks.get(last)?.fill(0, size % CHUNK_BYTES);
    this.#baseSize = Math.min(this.#baseSize, size);
    this.#size = size;
  }

  async sync(): Promise<void> {}

  tryLock(): boolean {
    return true;
  }

  close(): void {
    this.#base?.close();
  }

  #chunk(index: number): Uint8Array {
    let chunk = this.#chunks.get(index);
    if (chunk === undefined) {
      chunk = new Uint8Array(CHUNK_BYTES);
      this.#readBase(chunk, index * CHUNK_BYTES);
      this.#chunks.set(index, chunk);
    }
    return chunk;
  }

  #readBase(target: Uint8Array, position: number): void {
    const length = Math.max(0, this.#baseSize - position);
    target.fill(0, length > 0 ? this.#base?.read(target.subarray(0, length), position) : 0);
  }
}
