/**
 * Goal: the protocols' grids say what their modes mean.
 * Method: each mode is written down as what its holder may read and write, in terms of the node, its children and what
 * lies deeper. Compatibility, conversion, intentions and cover sets are worked out from that, and compared cell by cell.
 */
import { describe, expect, test } from 'vitest';
import { LOCKX } from '../../locking/lockx.ts';
import { EDGE_MODES } from '../../locking/modes.ts';
import { compileProtocol, STRENGTH_OF } from '../../locking/protocol.ts';
import { TADOM } from '../../locking/tadom.ts';
import { WHOLE_DOCUMENT } from '../../locking/whole-document.ts';

const ALL = ['node', 'children', 'deeper'];
const BELOW = ['children', 'deeper'];

/**
 * `reads` and `writes` are the regions that the holder has in whole, and `option` those that it means to write later.
 * `mayRead` and `mayWrite` are those where it works on some nodes, under further locks. `inserts` is beside the node.
 */
function meaning(...parts) {
  const rights = { reads: [], writes: [], option: [], mayRead: [], mayWrite: [], inserts: [] };
  for (const part of parts) for (const [right, regions] of Object.entries(part)) rights[right].push(...regions);
  return rights;
}

const meet = (left, right) => left.some((region) => right.includes(region));
const within = (left, right) => left.every((region) => right.includes(region));

function spoils(writer, other) {
  const touched = [...other.reads, ...other.writes, ...other.mayRead, ...other.mayWrite];
  return meet(writer.writes, touched) || meet(writer.mayWrite, other.reads);
}

/** An option joins those who are reading already, and keeps out whoever comes to read later. */
function conflict(requested, held) {
  const readsOption = meet(held.option, [...requested.reads, ...requested.mayRead]);
  return spoils(requested, held) || spoils(held, requested) || readsOption;
}

function includes(strong, weak) {
  return (
    ['reads', 'writes'].every((right) => within(weak[right], strong[right])) &&
    within(weak.option, [...strong.option, ...strong.writes]) &&
    within(weak.mayRead, [...strong.mayRead, ...strong.reads]) &&
    within(weak.mayWrite, [...strong.mayWrite, ...strong.writes])
  );
}

/** The one mode that grants `needed`, and that every other such mode includes. */
function weakest(meanings, needed) {
  const enough = Object.keys(meanings).filter((name) => includes(meanings[name], needed));
  return enough.filter((name) => enough.every((other) => includes(meanings[other], meanings[name]))).join();
}

function grid(names, cell) {
  return Object.fromEntries(names.flatMap((row) => names.map((held) => [`${row} on ${held}`, cell(row, held)])));
}

const conflictsOf = (table) =>
  grid(table.names, (requested, held) => (table.conflicts(table.parse(requested)) & table.parse(held)) !== 0);
const conversionsOf = (table) =>
  grid(table.names, (requested, held) => table.format(table.convert(table.parse(held), table.parse(requested))));

function testCompatibility(table, meanings) {
  const names = Object.keys(meanings);
  test('modes conflict exactly where one writes what the other touches', () => {
    expect(conflictsOf(table)).toEqual(grid(names, (requested, held) => conflict(meanings[requested], meanings[held])));
  });
}

function testConversions(table, meanings) {
  test('a conversion gives the weakest mode that includes both', () => {
    const both = (requested, held) => weakest(meanings, meaning(meanings[requested], meanings[held]));
    expect(conversionsOf(table)).toEqual(grid(Object.keys(meanings), both));
  });
}

function testCoverSets({ table, covers, coversChildren, reading, nodes }, meanings) {
  const those = (fits) => table.names.filter((name) => fits(meanings[name])).join('+');
  const onlyReads = (mode) => [mode.writes, mode.option, mode.mayWrite, mode.inserts].flat().length === 0;
  test('the cover sets hold the modes that have the whole subtree', () => {
    expect(table.format(covers.read)).toBe(those((mode) => within(ALL, mode.reads)));
    expect(table.format(covers.update)).toBe(those((mode) => within(ALL, [...mode.option, ...mode.writes])));
    expect(table.format(covers.write)).toBe(those((mode) => within(ALL, mode.writes)));
    expect(table.format(coversChildren)).toBe(those(({ reads }) => reads.includes('children') && !within(ALL, reads)));
    expect(table.format(reading)).toBe(those(onlyReads));
  });

  test('each access takes a mode that allows it', () => {
    const needs = {
      pass: { mayRead: BELOW },
      readNode: { reads: ['node'] },
      readChildren: { reads: ['node'] },
      readSubtree: { reads: ALL },
      updateSubtree: { reads: ALL, option: ALL },
      rename: { writes: ['node'] },
      replace: { writes: ALL },
      remove: { writes: ALL },
      replaceChildren: { reads: ['node', 'children'], mayWrite: BELOW },
      insertInto: { reads: ['node'], mayWrite: ['children'] },
      insertAfter: { reads: ['node'] },
      insertBefore: { reads: ['node'] },
    };
    const allows = (access) => includes(meanings[table.format(nodes[access])], meaning(needs[access]));
    expect(Object.keys(STRENGTH_OF).filter((access) => !allows(access))).toEqual([]);
  });
}

const intentionsOf = ({ table, onParent }) =>
  Object.fromEntries(table.names.map((name, index) => [name, table.format(onParent[index])]));
const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

describe('taDOM3+', () => {
  const parts = {
    IR: {},
    NR: { reads: ['node'] },
    LR: { reads: ['node', 'children'] },
    SR: { reads: ALL },
    IX: { mayWrite: ['deeper'] },
    CX: { mayWrite: BELOW },
    NU: { reads: ['node'], option: ['node'] },
    // Whoever may rename a node may go on to write below it.
    NX: { reads: ['node'], writes: ['node'], mayWrite: BELOW },
    SU: { reads: ALL, option: ALL },
    SX: { reads: ALL, writes: ALL },
  };
  const combined = ['IX', 'CX'].flatMap((write) => ['NR', 'LR', 'SR'].map((read) => read + write));
  const names = [...Object.keys(parts), ...combined, 'LRNU', 'SRNU', 'LRNX', 'SRNX'];
  const meanings = Object.fromEntries(
    names.map((name) => [name, meaning({ mayRead: BELOW }, ...name.match(/../g).map((part) => parts[part]))]),
  );
  const protocol = compileProtocol(TADOM);
  testCompatibility(protocol.table, meanings);
  testConversions(protocol.table, meanings);
  testCoverSets(protocol, meanings);

  test("a mode's intention is the same rights, seen from one level up", () => {
    const fromAbove = ({ writes, mayWrite }) => {
      if (writes.includes('node')) return { mayWrite: ['children'] };
      return { mayWrite: mayWrite.length > 0 ? ['deeper'] : [] };
    };
    expect(intentionsOf(protocol)).toEqual(mapValues(meanings, (mode) => weakest(meanings, meaning(fromAbove(mode)))));
  });

  test('reading a list of children keeps out whoever writes one', () => {
    expect(meanings[protocol.table.format(protocol.nodes.readChildren)].reads).toContain('children');
  });
});

describe('LockX', () => {
  const anchor = { reads: ['node'], inserts: ['sibling'] };
  const own = {
    IS: {},
    IX: { mayWrite: BELOW },
    S: { reads: ['node'] },
    RR: { reads: ALL },
    RN: { reads: ['node'], writes: ['node'] },
    II: { reads: ['node'], mayWrite: ['children'] },
    IA: anchor,
    IB: anchor,
    RP: { reads: ALL, writes: ALL },
    D: { reads: ALL, writes: ALL },
  };
  const meanings = mapValues(own, (rights) => meaning({ mayRead: BELOW }, rights));
  const protocol = compileProtocol(LOCKX);
  testCompatibility(protocol.table, meanings);
  testCoverSets(protocol, meanings);

  test('a transaction keeps every mode that it has asked for', () => {
    const { names } = protocol.table;
    const both = (...modes) => names.filter((name) => modes.includes(name)).join('+');
    expect(conversionsOf(protocol.table)).toEqual(grid(names, both));
  });

  test('whatever writes at, below or beside a node announces it on the parent', () => {
    const intention = (mode) => (mode.writes || mode.mayWrite || mode.inserts ? 'IX' : 'IS');
    expect(intentionsOf(protocol)).toEqual(mapValues(own, intention));
  });
});

describe('whole documents', () => {
  const meanings = mapValues({ S: {}, U: { option: ALL }, X: { writes: ALL } }, (more) =>
    meaning({ reads: ALL }, more),
  );
  const protocol = compileProtocol(WHOLE_DOCUMENT);
  testCompatibility(protocol.table, meanings);
  testConversions(protocol.table, meanings);
  testCoverSets(protocol, meanings);
});

describe('edges', () => {
  // An insert in any order writes one place in the gap, under the lock of its new node, and learns nothing of the gap.
  const meanings = {
    ER: meaning({ reads: ['gap'] }),
    EU: meaning({ reads: ['gap'], option: ['gap'] }),
    EI: meaning({ mayWrite: ['gap'] }),
    EX: meaning({ reads: ['gap'], writes: ['gap'] }),
  };
  testCompatibility(EDGE_MODES, meanings);
  testConversions(EDGE_MODES, meanings);
});
