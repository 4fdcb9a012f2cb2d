/**
 * Goal: show that the crash checks can fail.
 * Method: a plan that passes is run again with one safeguard taken away, by wrapping the disk or patching a prototype.
 */
import { afterEach, expect, test, vi } from 'vitest';
import { DataFile } from '../../buffer/data-file.ts';
import { Pager } from '../../buffer/pager.ts';
import { STAMPS_RESERVED } from '../../txn/checkpointer.ts';
import { isSegmentName } from '../../wal/segment.ts';
import { PAGES_START } from './specimens.ts';
import { crashEverywhere } from './stress.ts';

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
  const { free, pin } = Pager.prototype;
  const openedAt = new WeakMap();
  vi.spyOn(Pager.prototype, 'pin').mockImplementation(function () {
    if (!openedAt.has(this)) openedAt.set(this, this.generation);
    return pin.call(this);
  });
  // A page from before opening passes for one that no pin reaches. With no snapshot, only a crash can show the harm.
  vi.spyOn(Pager.prototype, 'free').mockImplementation(function ({ id, generation }) {
    free.call(this, { id, generation: generation <= openedAt.get(this) ? Number.POSITIVE_INFINITY : generation });
  });
  const plan = { seed: 1, settings: { smallCommitWork: 1e9 }, sittings: [[['putLarge']], [['edit', 'editMany']]] };
  await expect(crashEverywhere(plan)).rejects.toThrow(/(power cut|kill).*damaged: page \d+/);
});

test('leaking a page is caught', async () => {
  vi.spyOn(Pager.prototype, 'free').mockImplementationOnce(() => {});
  await expect(crashEverywhere(PLAN)).rejects.toThrow(/page \d+ is leaked/);
});

test('giving out the stamp of a lost node again is caught', async () => {
  const { reseal } = DataFile.prototype;
  vi.spyOn(DataFile.prototype, 'reseal').mockImplementation(function (state) {
    return reseal.call(this, { ...state, nextStamp: state.nextStamp % STAMPS_RESERVED });
  });
  const plan = { seed: 1, settings: { durability: 'normal' }, sittings: [[], [['edit']]] };
  await expect(crashEverywhere(plan)).rejects.toThrow(/power cut.*was given out before/);
});
