import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runAtOnce } from '../../base/slices.ts';
import { TreeBuilder } from '../../btree/builder.ts';
import { keyOf } from '../../btree/entries.ts';
import { graft } from '../../btree/graft.ts';
import { entryPartBytesMax } from '../../btree/layout.ts';
import { moveSomeDown, packSome } from '../../btree/repack.ts';
import { SortedRuns } from '../../btree/sorted-runs.ts';
import { Tree } from '../../btree/tree.ts';
import { verifyTree } from '../../btree/verify.ts';
import { Bitmap } from '../../buffer/bitmap.ts';
import { NO_LINK } from '../../buffer/page.ts';
import { PageFile } from '../../buffer/page-file.ts';
import { Pager } from '../../buffer/pager.ts';
import { ScratchPages } from '../../buffer/scratch-pages.ts';
import { MemoryFile } from '../../disk/memory-file.ts';
import { randomSource, runs } from '../support/seeds.ts';

const bytes = (text) => Buffer.from(text, 'latin1');
const valueAt = (entry) => entry.bytes.toString('latin1', entry.valueStart, entry.valueStart + entry.valueLength);
const sorted = (model) => [...model].sort(([left], [right]) => (left < right ? -1 : 1));
const numbered = (number) => String(number).padStart(7, '0');

function emptyTree(pageBytes = 512) {
  return new Tree(new Pager(new PageFile(new MemoryFile(), pageBytes), 0, new Bitmap(), 0), NO_LINK);
}

function contents(tree) {
  const entries = [];
  const cursor = tree.cursor();
  for (cursor.seek(''); cursor.valid; cursor.next()) entries.push([keyOf(cursor), valueAt(cursor)]);
  return entries;
}

function build(pager, entries) {
  const pages = new ScratchPages(pager);
  const builder = new TreeBuilder(pages);
  for (const [key, value] of entries) builder.add(bytes(key), key.length, bytes(value), 0, value.length);
  const root = builder.finish();
  pages.adopt();
  return root;
}

/** Checks the tree's structure, and gives its pages. */
function verified(tree) {
  const seen = new Bitmap();
  const problems = [];
  runAtOnce(verifyTree(tree, seen, (problem) => problems.push(problem)));
  expect(problems).toEqual([]);
  return seen;
}

function repack(tree, idLimit) {
  for (let from = ''; from !== undefined; ) from = packSome(tree, from);
  for (let from = ''; from !== undefined; ) from = moveSomeDown(tree, from, idLimit);
}

function exercise(seed) {
  const random = randomSource(seed);
  const tree = emptyTree();
  const { pager } = tree;
  const longest = entryPartBytesMax(pager.pageBytes);
  const spread = random.pick([2, 6, 200]);
  const longShare = random.pick([0, 0.02, 0.4]);
  const text = (length) => String.fromCharCode(...Array.from({ length }, () => (random.below(spread) * 2) & 0xff));
  const key = () => (random.chance(longShare) ? '\x02'.repeat(longest - 14) : '') + text(1 + random.below(9));
  const value = () => text(random.pick([0, 0, 1, 14, 15, 16, random.below(longest + 1)]));
  const model = new Map();
  const snapshots = [];
  const probe = () => {
    const entries = sorted(model);
    const target = key();
    const rank = entries.filter(([other]) => other < target).length;
    const cursor = tree.probe;
    const at = (moved) => (moved ? keyOf(cursor) : undefined);
    expect(cursor.find(target)).toBe(model.has(target));
    expect(cursor.rankOf(target)).toBe(rank);
    expect(at(cursor.seek(target))).toBe(entries[rank]?.[0]);
    for (let ahead = 1; ahead < 5 && rank + ahead < entries.length; ahead += 2) {
      expect(at(cursor.seek(entries[rank + ahead][0]))).toBe(entries[rank + ahead][0]);
    }
    expect(at(cursor.seekRank(rank))).toBe(entries[rank]?.[0]);
    expect(at(cursor.seekBefore(target))).toBe(entries[rank - 1]?.[0]);
    for (let back = 2; back < 40 && cursor.valid; back++) expect(at(cursor.previous())).toBe(entries[rank - back]?.[0]);
  };
  const batch = () => {
    const prefix = text(random.below(5));
    return new Map(Array.from({ length: random.below(600) }, () => [prefix + key(), value()]));
  };
  for (let step = 0; step < 600; step++) {
    const choice = random.below(100);
    if (choice < 60) {
      const entry = [key(), value()];
      tree.put(entry[0], bytes(entry[1]));
      model.set(...entry);
    } else if (choice < 80) {
      const victim = random.pick([...model.keys(), key()]);
      expect(tree.remove(victim)).toBe(model.delete(victim));
    } else if (choice < 83) {
      const from = key();
      const to = random.chance(0.5) ? key() : `${from.slice(0, 2)}\xff`;
      const doomed = [...model.keys()].filter((other) => other >= from && other < to);
      expect(tree.count(from, to)).toBe(doomed.length);
      expect(tree.removeRange(from, to)).toBe(doomed.length);
      for (const other of doomed) model.delete(other);
    } else if (choice < 85) {
      const entries = sorted(batch()).filter(([other]) => !model.has(other));
      runAtOnce(graft(tree, build(pager, entries)));
      for (const entry of entries) model.set(...entry);
    } else if (choice < 86) {
      const entries = sorted(batch());
      const source = emptyTree();
      source.root = build(source.pager, entries);
      source.probe.seek('');
      while (source.probe.valid) tree.putSome(source.probe);
      for (const entry of entries) model.set(...entry);
    } else if (choice < 87) repack(tree, random.below(200));
    else if (choice < 89)
      snapshots.push({ pin: pager.pin(), tree: new Tree(pager, tree.root), entries: sorted(model) });
    else if (choice < 91 && snapshots.length > 0) {
      const [snapshot] = snapshots.splice(random.below(snapshots.length), 1);
      expect(contents(snapshot.tree).join()).toBe(snapshot.entries.join());
      pager.unpin(snapshot.pin);
    } else if (choice < 95) probe();
  }
  expect(contents(tree).join()).toBe(sorted(model).join());
  expect(verified(tree).toBytes()).toEqual(pager.live.toBytes());
  for (const snapshot of snapshots) pager.unpin(snapshot.pin);
  tree.clear();
  expect(pager.counts()).toMatchObject({ live: 0, busy: 0, retired: 0, lent: 0 });
}

describe('the tree', () => {
  it('behaves as a sorted map, keeps its snapshots and loses no page', () => {
    fc.assert(fc.property(fc.noShrink(fc.integer()), exercise), runs(25));
  });

  it.each([
    ['ascending', (index) => index, 0.85],
    ['descending', (index) => 20_000 - index, 0.55],
    ['scattered', (index) => (index * 7919) % 20_011, 0.55],
  ])('fills its pages when keys arrive %s', (_, order, fillMin) => {
    const tree = emptyTree(4096);
    const entries = Array.from({ length: 20_000 }, (__, index) => [numbered(order(index)), 'some value']);
    for (const [key, value] of entries) tree.put(key, bytes(value));
    const packed = emptyTree(4096);
    packed.root = build(packed.pager, sorted(entries));
    expect(verified(packed).size / verified(tree).size).toBeGreaterThan(fillMin);
  });

  it('merges pages as entries go', () => {
    const tree = emptyTree();
    for (let index = 0; index < 5000; index++) tree.put(numbered(index), bytes('value'));
    const before = verified(tree).size;
    for (let index = 0; index < 5000; index++) if (index % 20 !== 0) tree.remove(numbered(index));
    expect(verified(tree).size).toBeLessThan(before / 4);
  });

  it('removes a range and grafts a tree without reading their leaves', () => {
    const tree = emptyTree(4096);
    const entries = Array.from({ length: 100_000 }, (_, index) => [numbered(index), 'a value of some length']);
    tree.put('!', bytes('first'));
    tree.put('~', bytes('last'));
    const root = build(tree.pager, entries);
    const leaves = tree.pager.live.size;
    runAtOnce(graft(tree, root));
    expect(tree.removeRange(numbered(10), numbered(99_990))).toBe(99_980);
    expect(tree.pager.file.reads).toBeLessThan(leaves / 10);
    expect(contents(tree)).toHaveLength(22);
    expect(verified(tree).size).toBe(tree.pager.live.size);
  });

  it('merges sorted runs and frees them', () => {
    const tree = emptyTree();
    const pages = new ScratchPages(tree.pager);
    const sortedRuns = new SortedRuns(pages);
    for (let run = 0; run < 7; run++) {
      const fill = function* (sink) {
        for (let index = run; index < 7000; index += 7) sink.add(bytes(numbered(index)), 7, bytes(''), 0, 0);
        yield;
      };
      runAtOnce(sortedRuns.addRun(fill));
    }
    const builder = new TreeBuilder(pages);
    runAtOnce(sortedRuns.mergeInto(builder));
    tree.root = builder.finish();
    pages.adopt();
    expect(contents(tree).map(([key]) => key)).toEqual(Array.from({ length: 7000 }, (_, index) => numbered(index)));
    expect(verified(tree).size).toBe(tree.pager.counts().busy);
  });
});
