/**
 * Goal: show that the crash checks can fail.
 * Method: a plan that passes is run again with one safeguard taken away, by wrapping the disk or patching a prototype.
 */
import { afterEach, expect, test, vi } from 'vitest';
import { Pager } from '../../buffer/pager.ts';
import { isSegmentName } from '../../wal/segment.ts';
import { crashEverywhere } from './stress.ts';

const PAGES_START = 8192;

const PLAN = {
  seed: 1,
  settings: { checkpointCommits: 4 },
  sittings: [
    [
      ['putLarge', 'edit', 'edit', 'checkpoint'],
      ['edit', 'editMany', 'edit'],
    ],
  ],
};

afterEach(() => vi.restoreAllMocks());

/** `change` is given each file as it is opened, and gives the methods to replace. */
function wrappingFiles(change) {
  return (disk) => {
    const open = disk.open.bind(disk);
    disk.open = (name, mode) => {
      const file = open(name, mode);
      return { ...file, ...change(name, file) };
    };
  };
}

test('the plan passes with every safeguard in place', async () => {
  const share = { killed: 0, crashedAgain: 0, readFirst: 0 };
  expect((await crashEverywhere(PLAN, { share })).crashPoints).toBeGreaterThan(50);
});

test('skipping the sync of the log is caught', async () => {
  const alter = wrappingFiles((name) => (isSegmentName(name) ? { sync: async () => {} } : {}));
  await expect(crashEverywhere(PLAN, { alter })).rejects.toThrow(/power cut.*(was acknowledged|has lost commit)/);
});

test('skipping the sync of the folder is caught', async () => {
  const alter = (disk) => vi.spyOn(disk, 'syncFolder').mockResolvedValue();
  await expect(crashEverywhere(PLAN, { alter })).rejects.toThrow(
    /power cut.*(acknowledged|no deweydb.data|no database)/,
  );
});

test('skipping the sync before the superblock is caught', async () => {
  const alter = wrappingFiles((name, file) => {
    if (isSegmentName(name)) return {};
    let wroteSuperblock = false;
    return {
      write(source, position) {
        wroteSuperblock ||= position < PAGES_START;
        file.write(source, position);
      },
      async sync() {
        if (!wroteSuperblock) return;
        wroteSuperblock = false;
        await file.sync();
      },
    };
  });
  await expect(crashEverywhere(PLAN, { alter })).rejects.toThrow(/power cut.*damaged: page \d+/);
});

test('freeing a page that the last checkpoint needs is caught', async () => {
  const { free } = Pager.prototype;
  vi.spyOn(Pager.prototype, 'free').mockImplementation(function (pointer) {
    // Only the checkpoint's hold is ignored, so that nothing goes wrong without a crash.
    const isOnlyCheckpointed = pointer.generation <= firstGeneration.get(this);
    free.call(this, isOnlyCheckpointed ? { id: pointer.id, generation: Number.POSITIVE_INFINITY } : pointer);
  });
  const firstGeneration = new WeakMap();
  const { pin } = Pager.prototype;
  vi.spyOn(Pager.prototype, 'pin').mockImplementation(function () {
    if (!firstGeneration.has(this)) firstGeneration.set(this, this.generation);
    return pin.call(this);
  });
  const plan = { seed: 1, settings: { smallCommitWork: 1e9 }, sittings: [[['putLarge']], [['edit', 'editMany']]] };
  await expect(crashEverywhere(plan)).rejects.toThrow(/(power cut|kill).*damaged: page \d+/);
});

test('leaking a page is caught', async () => {
  vi.spyOn(Pager.prototype, 'free').mockImplementationOnce(() => {});
  await expect(crashEverywhere(PLAN)).rejects.toThrow(/page \d+ is leaked/);
});
