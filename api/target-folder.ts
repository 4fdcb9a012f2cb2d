/** Turns stored names into paths inside one folder, and refuses those that would lead anywhere else. */
import { lstatSync, mkdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { realPathOf } from './put-file.ts';
import { writing } from './write-file.ts';

/** Separators, drive letters and streams; endings that Windows drops; and the names of devices. */
const UNSAFE_ON_WINDOWS =
  /[\\:*?"<>|\p{Cc}]|[. ]$|^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/iu;

/** Whether one part of a name is the name of a plain file on that platform. */
export function isFileName(part: string, platform: NodeJS.Platform = process.platform): boolean {
  if (part === '' || part === '.' || part === '..' || part.includes('\0')) return false;
  return platform !== 'win32' || !UNSAFE_ON_WINDOWS.test(part);
}

export function amongDatabaseFiles(path: string): DeweyError {
  return invalidArgument(`${path} would be among the database's own files. Export to another folder.`);
}

function notFolder(path: string): DeweyError {
  return invalidArgument(`${path} is not a folder. Remove it, or use another folder.`);
}

function statusOf(path: string): Stats | undefined {
  const status = writing(path, () => lstatSync(path, { throwIfNoEntry: false }));
  if (status?.isSymbolicLink()) {
    throw invalidArgument(
      `${path} is a symbolic link, which an export does not follow. Remove it, or use another folder.`,
    );
  }
  return status;
}

function isSameFile(left: string, right: string): boolean {
  const [one, other] = [left, right].map((path) => lstatSync(path, { bigint: true, throwIfNoEntry: false }));
  return one !== undefined && one.ino === other?.ino && one.dev === other.dev;
}

export class TargetFolder {
  readonly #top: string;
  readonly #databaseFolder: string;
  /** Folders that have been made or checked. */
  readonly #ready = new Set<string>();
  /** The files written, by their paths as a disk that ignores case and Unicode form sees them. */
  readonly #written = new Map<string, string>();

  constructor(top: string, databaseFolder: string) {
    this.#top = top;
    this.#databaseFolder = realPathOf(databaseFolder);
    if (realPathOf(top) === this.#databaseFolder) throw amongDatabaseFiles(top);
    if (writing(top, () => statSync(top, { throwIfNoEntry: false }))?.isDirectory() === false) throw notFolder(top);
    writing(top, () => mkdirSync(top, { recursive: true }));
  }

  /** Makes the folders that lead to `route`, and gives the path with the file that is there now. */
  prepare(route: string): { path: string; older: Stats | undefined } {
    const parts = route.split('/');
    const unsafe = parts.find((part) => !isFileName(part));
    if (unsafe !== undefined) {
      throw invalidArgument(
        `${JSON.stringify(unsafe)} cannot name a file on this system. Export this document by itself.`,
      );
    }
    let path = this.#top;
    for (const [index, part] of parts.entries()) {
      if (index > 0) this.#enter(path);
      path = join(path, part);
    }
    const older = statusOf(path);
    if (older === undefined) return { path, older };
    if (!older.isFile()) throw invalidArgument(`${path} exists and is not a file. Remove it, or use another folder.`);
    const twin = this.#written.get(folded(path));
    if (twin !== undefined && writing(path, () => isSameFile(twin, path))) {
      throw invalidArgument(`On this disk ${path} is the same file as ${twin}. Export this document by itself.`);
    }
    return { path, older };
  }

  noteWritten(path: string): void {
    this.#written.set(folded(path), path);
  }

  #enter(folder: string): void {
    if (this.#ready.has(folder)) return;
    const status = statusOf(folder);
    if (status === undefined) writing(folder, () => mkdirSync(folder));
    else if (!status.isDirectory()) throw notFolder(folder);
    else if (realPathOf(folder) === this.#databaseFolder) throw amongDatabaseFiles(folder);
    this.#ready.add(folder);
  }
}

function folded(path: string): string {
  return path.normalize().toLowerCase();
}
