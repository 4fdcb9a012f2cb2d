import { describe, expect, it } from 'vitest';
import { Slicer } from '../../base/slices.ts';
import { Bitmap } from '../../buffer/bitmap.ts';
import { DataFile } from '../../buffer/data-file.ts';
import { linkTo } from '../../buffer/page.ts';
import { PageFile } from '../../buffer/page-file.ts';
import { Pager } from '../../buffer/pager.ts';
import { ScratchPages } from '../../buffer/scratch-pages.ts';
import { MemoryFile } from '../../disk/memory-file.ts';

const PAGE_BYTES = 1024;
const MARK_AT = 100;

function pagerOf(cachePages) {
  return new Pager(new PageFile(new MemoryFile(), PAGE_BYTES), cachePages * PAGE_BYTES, new Bitmap(), 0);
}

function writePages(pager, count) {
  const pages = new ScratchPages(pager);
  const pointers = Array.from({ length: count }, () => pages.write(Buffer.alloc(PAGE_BYTES)));
  pages.adopt();
  return pointers;
}

function readAll(pager, pointers) {
  for (const { id, generation } of pointers) pager.read(id, generation);
}

describe('the pool', () => {
  it('stays within its bound, and a scan does not flush the pages in use', () => {
    const pager = pagerOf(100);
    const hot = writePages(pager, 40);
    const cold = writePages(pager, 3000);
    readAll(pager, hot);
    readAll(pager, cold.slice(0, 10));
    readAll(pager, hot);
    // A scan touches each of its pages several times in a row.
    for (const pointer of cold) readAll(pager, [pointer, pointer, pointer]);
    expect(pager.pool.size).toBeLessThanOrEqual(100);
    const before = pager.file.reads;
    readAll(pager, hot);
    expect(pager.file.reads).toBe(before);
  });

  it('lets a new working set replace an old one', () => {
    const pager = pagerOf(100);
    const [first, second] = [writePages(pager, 70), writePages(pager, 70)];
    for (const pointers of [first, first, first, second, second, second, second]) readAll(pager, pointers);
    const before = pager.file.reads;
    readAll(pager, second);
    expect(pager.file.reads).toBe(before);
  });

  it('writes a dirty page before it evicts it', () => {
    const pager = pagerOf(8);
    const page = pager.allocate();
    page.bytes[MARK_AT] = 7;
    readAll(pager, writePages(pager, 50));
    const again = pager.read(page.id, page.generation);
    expect(again).not.toBe(page);
    expect(again.bytes[MARK_AT]).toBe(7);
  });
});

describe('copy-on-write', () => {
  it('copies a page only while a pin can reach it', () => {
    const pager = pagerOf(100);
    const page = pager.allocate();
    expect(pager.writable(page)).toBe(page);
    const pin = pager.pin();
    const copy = pager.writable(page);
    expect(copy.id).not.toBe(page.id);
    expect(pager.writable(copy)).toBe(copy);
    pager.unpin(pin);
    expect(pager.allocate().id).toBe(page.id);
  });

  it('keeps for an old pin only the pages that it can reach', () => {
    const pager = pagerOf(100);
    let page = pager.allocate();
    pager.pin();
    for (let round = 0; round < 1000; round++) {
      const pin = pager.pin();
      page = pager.writable(page);
      pager.unpin(pin);
    }
    expect(pager.counts()).toMatchObject({ live: 1, retired: 1, busy: 2 });
  });

  it('notices a write that the disk lost', () => {
    const pager = pagerOf(100);
    const [pointer] = writePages(pager, 1);
    const changed = pager.writable(pager.read(pointer.id, pointer.generation));
    pager.pool.drop(changed.id);
    expect(() => pager.read(changed.id, changed.generation)).toThrow(/not the version/);
  });
});

describe('a checkpoint', () => {
  it('keeps its roots and its free space, over several bitmap pages', async () => {
    const file = new MemoryFile();
    const data = DataFile.create(file, { pageBytes: PAGE_BYTES, retainedLogBytes: 0 });
    const pointers = writePages(data.pager, 9000);
    data.pager.free(pointers[4]);
    const root = linkTo(pointers[8999], 5);
    await data.checkpoint(
      { sequence: 3, nextDocumentId: 4, nextStamp: 5, neededSegment: 0, roots: [root] },
      new Slicer(),
    );
    const reopened = DataFile.open(file, 'test', 0);
    expect(reopened.lastCheckpoint).toMatchObject({ sequence: 3, nextDocumentId: 4, nextStamp: 5 });
    expect(reopened.lastCheckpoint.roots[0]).toEqual(root);
    expect(reopened.pager.counts()).toMatchObject({ live: 8999, lent: 2, busy: 9001 });
  });
});
