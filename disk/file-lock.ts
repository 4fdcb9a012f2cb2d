/** The lock that keeps other processes out of a folder. Each system has another kind, and the addon hides little. */
import { createRequire } from 'node:module';
import type { LockKind } from './disk.ts';

interface Addon {
  tryLock(descriptor: number, offset: number, length: number, isExclusive: boolean): void;
}

/** A lock binds other readers on Windows, so there it covers a byte that no file reaches. macOS locks only whole files. */
const RANGES = { beyondTheEnd: [2 ** 52, 1], wholeFile: [0, 0] } as const;

/**
 * The file is named in full, since the package's own search for it takes a tenth of a short command. package.json pins
 * the version for that, and because from 1.6 it needs Node-API 10, and loading it crashes Node 20.
 */
function loadAddon(): Addon {
  const file = `fs-native-extensions/prebuilds/${process.platform}-${process.arch}/fs-native-extensions.node`;
  return createRequire(import.meta.url)(file);
}

/** False if another holder is in the way. */
export function tryLockFile(
  descriptor: number,
  kind: LockKind,
  platform: NodeJS.Platform = process.platform,
  addon: Addon = loadAddon(),
): boolean {
  const [offset, length] = platform === 'win32' ? RANGES.beyondTheEnd : RANGES.wholeFile;
  try {
    addon.tryLock(descriptor, offset, length, kind === 'exclusive');
    return true;
  } catch (error) {
    // Windows calls a conflict EBUSY.
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EAGAIN' || code === 'EBUSY') return false;
    throw error;
  }
}
