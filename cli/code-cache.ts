/**
 * Keeps what V8 compiled for a command on disk, for the next time that it is run.
 *
 * CODE-1: the cache is code, so it is read only from a folder and a file that are this user's and closed to others.
 * CODE-2: V8 checks little more than its own version, so a checksum ties each file to its bytes and to its source.
 * CODE-3: no failure here fails a command. The code is then compiled as usual.
 */
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { crc32 } from 'node:zlib';

const CHECKSUM_BYTES = 8;
const WRITABLE_BY_OTHERS = 0o022;
const KEPT_MS = 30 * 24 * 60 * 60 * 1000;
const ENDING = '.code';

export class CodeCache {
  readonly #folder: string;
  readonly #suffix: string;

  /** In `dist` if this user may write there, and otherwise among the user's caches. */
  static find(dist: string, command: string): CodeCache | undefined {
    if (process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
    for (const place of [() => join(dist, '.cache'), usersFolder]) {
      const folder = attempt(place);
      if (folder !== undefined && attempt(() => claim(folder))) return new CodeCache(folder, command);
    }
    return undefined;
  }

  private constructor(folder: string, command: string) {
    this.#folder = folder;
    // Each command calls other functions, and each build of Node compiles them in its own way.
    const node = crc32([process.execPath, process.version, process.arch, ...process.execArgv].join(' '));
    this.#suffix = `-${command}-${node.toString(16)}${ENDING}`;
  }

  read(name: string, source: Uint8Array): Buffer | undefined {
    const bytes = attempt(() => readIfPrivate(this.#pathOf(name)));
    const code = bytes?.subarray(CHECKSUM_BYTES);
    return code && bytes?.subarray(0, CHECKSUM_BYTES).equals(checksumOf(source, code)) ? code : undefined;
  }

  write(name: string, source: Uint8Array, code: Uint8Array): void {
    const path = this.#pathOf(name);
    const draft = `${path}.${process.pid}${ENDING}`;
    attempt(() => {
      try {
        writeFileSync(draft, Buffer.concat([checksumOf(source, code), code]), { flag: 'wx', mode: 0o600 });
        renameSync(draft, path);
      } finally {
        rmSync(draft, { force: true });
      }
    });
  }

  /** Other versions leave files that nobody reads. One that is still in use is simply made again. */
  removeOld(): void {
    attempt(() => {
      for (const name of readdirSync(this.#folder).filter((each) => each.endsWith(ENDING))) {
        const path = join(this.#folder, name);
        if (lstatSync(path).mtimeMs < Date.now() - KEPT_MS) unlinkSync(path);
      }
    });
  }

  #pathOf(name: string): string {
    return join(this.#folder, name + this.#suffix);
  }
}

function usersFolder(): string | undefined {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  const given = process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME;
  const caches = given && isAbsolute(given) ? given : join(homedir(), '.cache');
  return isAbsolute(caches) ? join(caches, 'deweydb') : undefined;
}

/** Makes the folder if need be, but not in another user's, as `sudo` would. */
function claim(folder: string): boolean {
  if (!existsSync(folder)) {
    const parent = dirname(folder);
    if (existsSync(parent) ? !isOwn(statSync(parent)) : !claim(parent)) return false;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  }
  accessSync(folder, constants.W_OK);
  return isPrivate(lstatSync(folder));
}

/** Windows has no owners of this kind. There a file inherits the rights of the package, or of the user's profile. */
function isOwn({ uid }: Stats): boolean {
  return process.geteuid === undefined || uid === process.geteuid();
}

function isPrivate(stats: Stats): boolean {
  return process.geteuid === undefined || (isOwn(stats) && (stats.mode & WRITABLE_BY_OTHERS) === 0);
}

/** It asks about the open file, since the name could be given to another in between. */
function readIfPrivate(path: string): Buffer | undefined {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    return isPrivate(fstatSync(descriptor)) ? readFileSync(descriptor) : undefined;
  } finally {
    closeSync(descriptor);
  }
}

function checksumOf(source: Uint8Array, code: Uint8Array): Buffer {
  return Buffer.from(Uint32Array.of(crc32(source), crc32(code)).buffer);
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
