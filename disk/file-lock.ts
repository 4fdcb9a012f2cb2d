/** The lock that keeps other processes out of a folder. Each system has another kind, and the addon hides little. */
import { createRequire } from 'node:module';
import type { LockKind } from './disk.ts';

interface Addon {
  tryLock(descriptor: number, offset: number, length: number, options: { shared: boolean }): boolean;
}

/** A lock binds other readers on Windows, so there it covers a byte that no file reaches. macOS locks only whole files. */
const RANGES = { beyondTheEnd: [2 ** 52, 1], wholeFile: [0, 0] } as const;

/** package.json pins it: from 1.6 it needs Node-API 10, and loading it crashes Node 20. */
function loadAddon(): Addon {
  return createRequire(import.meta.url)('fs-native-extensions');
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
    return addon.tryLock(descriptor, offset, length, { shared: kind === 'shared' });
  } catch (error) {
    // The addon takes only EAGAIN for a conflict, and Windows says EBUSY.
    if ((error as NodeJS.ErrnoException).code === 'EBUSY') return false;
    throw error;
  }
}
