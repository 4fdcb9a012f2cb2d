/** Only Linux is at hand, so the addon's other systems are modelled on its source: `apple.c` and `win32.c`. */
import { expect, test } from 'vitest';
import { tryLockFile } from '../../disk/file-lock.ts';

const failure = (code) => Object.assign(new Error(code), { code });

function addonOn(platform) {
  const held = [];
  return {
    held,
    tryLock(_, offset, length, isExclusive) {
      const shared = !isExclusive;
      if (platform === 'darwin' && (offset !== 0 || length !== 0)) throw failure('EINVAL');
      if (held.every((other) => other.shared && shared)) held.push({ offset, shared });
      else throw failure(platform === 'win32' ? 'EBUSY' : 'EAGAIN');
    },
  };
}

test.each(['darwin', 'win32'])('on %s readers share a file, and a writer has it alone', (platform) => {
  const outcomes = (kinds, addon = addonOn(platform)) => kinds.map((kind) => tryLockFile(3, kind, platform, addon));
  expect(outcomes(['shared', 'shared', 'exclusive'])).toEqual([true, true, false]);
  expect(outcomes(['exclusive', 'shared', 'exclusive'])).toEqual([true, false, false]);
});

test('on Windows the lock covers no byte that a backup tool would read', () => {
  const addon = addonOn('win32');
  tryLockFile(3, 'exclusive', 'win32', addon);
  expect(addon.held[0].offset).toBeGreaterThan(2 ** 48);
});

test('any other failure is passed on', () => {
  expect(() => tryLockFile(-1, 'shared')).toThrow(expect.objectContaining({ code: 'EBADF' }));
});
