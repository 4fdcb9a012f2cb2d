/** Lists the files below a folder, in the order of their names. Each folder is read once, however links lead to it. */
import { type Dirent, opendirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { DeweyError, invalidArgument, throwIfAborted } from '../base/errors.ts';
import { Slicer, type Steps } from '../base/slices.ts';
import { sortedMap } from '../base/sorted-map.ts';
import { isXmlByName } from './file-kinds.ts';
import { type FileFailure, type PutFolderOptions, prefixOf } from './file-options.ts';
import { fileError, realPathOf } from './put-file.ts';

export interface FileToPut {
  readonly path: string;
  /** Unless the name is `exact`, XML loses its `.gz`. */
  readonly name: string;
  readonly exact?: boolean;
  /** `'unknown'` leaves it to the file's first bytes. */
  readonly kind: 'xml' | 'binary' | 'unknown';
}

export interface SkippedFile {
  readonly path: string;
  /**
   * `'special'` is a pipe, socket, device or broken link. `'folder'` is one that is not entered: the database's own,
   * that of a version control system, or a link to one that is read anyway or that holds the link.
   */
  readonly reason: 'not-xml' | 'not-included' | 'special' | 'folder';
}

export interface FoundFiles {
  readonly files: FileToPut[];
  readonly skipped: SkippedFile[];
  readonly failed: FileFailure[];
}

interface Folder {
  readonly path: string;
  /** Its path from the top folder, with a slash after each part. */
  readonly route: string;
}

const VERSION_CONTROL = new Set(['.git', '.hg', '.svn']);

function globMatcher(globs: readonly string[]): (route: string) => boolean {
  const picomatch = createRequire(import.meta.url)('picomatch') as typeof import('picomatch');
  const matchers = globs.map((glob) => picomatch(glob, { dot: true, basename: !glob.includes('/') }));
  return (route) => matchers.some((matches) => matches(route));
}

class Search {
  readonly found: FoundFiles = { files: [], skipped: [], failed: [] };
  readonly #options: PutFolderOptions;
  readonly #prefix: string;
  readonly #wants: ((route: string) => boolean) | undefined;
  readonly #refuses: ((route: string) => boolean) | undefined;
  /** Real paths. */
  readonly #visited: Set<string>;
  readonly #folders: Folder[] = [];
  /** They wait until the end, so that a folder gets its own name if it has one. */
  readonly #links: Folder[] = [];

  constructor(databaseFolder: string, options: PutFolderOptions) {
    this.#options = options;
    this.#prefix = prefixOf(options.collection);
    this.#visited = new Set([realPathOf(databaseFolder)]);
    const globs = [options.include ?? []].flat();
    const wanted = globs.filter((glob) => !glob.startsWith('!'));
    const refused = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
    this.#wants = wanted.length > 0 ? globMatcher(wanted) : undefined;
    this.#refuses = refused.length > 0 ? globMatcher(refused) : undefined;
  }

  *run(top: string): Steps {
    const realTop = realPathOf(top);
    if (this.#visited.has(realTop)) throw invalidArgument(`${top} is the folder of the database itself. Name another.`);
    this.#visited.add(realTop);
    try {
      yield* this.#read({ path: top, route: '' });
    } catch (cause) {
      throw folderError(top, cause);
    }
    for (let folder = this.#next(); folder !== undefined; folder = this.#next()) {
      try {
        const real = realpathSync.native(folder.path);
        const leadsUp = realTop.startsWith(join(real, sep));
        if (leadsUp || this.#visited.has(real)) this.found.skipped.push({ path: folder.path, reason: 'folder' });
        else {
          this.#visited.add(real);
          yield* this.#read(folder);
        }
      } catch (cause) {
        this.found.failed.push({
          name: this.#prefix + folder.route,
          path: folder.path,
          error: folderError(folder.path, cause),
        });
      }
      yield;
    }
  }

  #next(): Folder | undefined {
    return this.#folders.pop() ?? this.#links.shift();
  }

  *#read(folder: Folder): Steps {
    // Sorting a large folder in one go would hold up the event loop.
    const entries = sortedMap<Dirent>();
    const listing = opendirSync(folder.path, { bufferSize: 256 });
    try {
      for (let entry = listing.readSync(); entry !== null; entry = listing.readSync()) {
        // Names that are not UTF-8 may read the same, and each is to be reported.
        entries.set(entry.name.includes('\ufffd') ? `${entry.name}/${entries.size}` : entry.name, entry);
        yield;
      }
    } finally {
      listing.closeSync();
    }
    const start = folder.path.endsWith(sep) ? folder.path : folder.path + sep;
    const below: Folder[] = [];
    for (const entry of entries.values()) {
      this.#classify(entry, start + entry.name, folder.route + entry.name, below);
      yield;
    }
    for (const inner of below.reverse()) this.#folders.push(inner);
  }

  #classify(entry: Dirent, path: string, route: string, below: Folder[]): void {
    const { files, skipped } = this.found;
    const target = entry.isSymbolicLink() ? linkTarget(path) : entry;
    if (target?.isDirectory()) {
      if (VERSION_CONTROL.has(entry.name)) skipped.push({ path, reason: 'folder' });
      else (entry.isSymbolicLink() ? this.#links : below).push({ path, route: `${route}/` });
      return;
    }
    if (this.#wants?.(route) === false || this.#refuses?.(route)) {
      skipped.push({ path, reason: 'not-included' });
      return;
    }
    const isXml = this.#wants !== undefined && !this.#options.binary ? true : isXmlByName(route);
    // A broken link that stands for XML goes on, to fail as a missing file.
    if (target === undefined ? isXml !== true : !target.isFile()) skipped.push({ path, reason: 'special' });
    else if (isXml === false && !this.#options.binary) skipped.push({ path, reason: 'not-xml' });
    else
      files.push({
        path,
        name: this.#prefix + route,
        kind: isXml === undefined ? 'unknown' : isXml ? 'xml' : 'binary',
      });
  }
}

function linkTarget(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function folderError(path: string, cause: unknown): DeweyError {
  const { code } = cause as NodeJS.ErrnoException;
  if (code === 'ENOTDIR') return invalidArgument(`${path} is not a folder. Store a single file with putFile.`);
  if (code !== 'ENOENT' || path.includes('\ufffd')) return fileError(path, cause);
  return new DeweyError('NOT_FOUND', `There is no folder ${path}. Check the path.`, { cause });
}

export async function findFiles(
  folder: string,
  databaseFolder: string,
  options: PutFolderOptions,
): Promise<FoundFiles> {
  throwIfAborted(options.signal);
  const search = new Search(databaseFolder, options);
  const steps = search.run(folder);
  try {
    await new Slicer().run(steps, () => throwIfAborted(options.signal));
  } finally {
    // Closes the listing that an abort has left open.
    steps.return();
  }
  return search.found;
}
