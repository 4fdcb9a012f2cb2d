import { DeweyError } from '../base/errors.ts';
import type { Disk, DiskFile, OpenMode } from './disk.ts';
import { MemoryFile } from './memory-file.ts';

/** A folder in memory, private to whoever holds it. */
export class MemoryDisk implements Disk {
  readonly location = ':memory:';
  readonly #files = new Map<string, MemoryFile>();

  list(): string[] {
    return [...this.#files.keys()];
  }

  async createFolder(): Promise<void> {}

  async syncFolder(): Promise<void> {}

  open(name: string, mode: OpenMode): DiskFile {
    if (mode === 'create' && !this.#files.has(name)) this.#files.set(name, new MemoryFile());
    return this.#find(name);
  }

  rename(from: string, to: string): void {
    this.#files.set(to, this.#find(from));
    this.#files.delete(from);
  }

  remove(name: string): void {
    this.#files.delete(name);
  }

  #find(name: string): MemoryFile {
    const file = this.#files.get(name);
    if (file === undefined) throw new DeweyError('IO', `Could not open ${name}: there is no such file in memory.`);
    return file;
  }
}
