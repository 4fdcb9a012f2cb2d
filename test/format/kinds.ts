/** The kinds of page, entry, record and operation that the format has, and those that a folder holds before recovery. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EntryReader, FORM, keyOf } from '../../btree/entries.ts';
import { levelOf } from '../../btree/layout.ts';
import { DataFile } from '../../buffer/data-file.ts';
import { PAGE, PAGE_KIND } from '../../buffer/page.ts';
import { DIVISION_BYTES_MAX, divisionLength } from '../../dewey/division.ts';
import { RealDisk } from '../../disk/real-disk.ts';
import { CLASS } from '../../indexes/value-key.ts';
import { decodeCommit } from '../../nodes/commit-record.ts';
import { Store } from '../../nodes/store.ts';
import { TREE_NAMES } from '../../nodes/trees.ts';
import { readChain } from '../../records/overflow.ts';
import { CODING, KIND, RecordReader } from '../../records/record.ts';
import { ESCAPE } from '../../records/symbols.ts';
import { replayLog } from '../../wal/replay.ts';
import { listSegments, SegmentReader } from '../../wal/segment.ts';
import { read } from '../docs/pages.ts';

const nameIn = (list, value) => Object.keys(list).find((name) => list[name] === value);

const PACKED_KINDS = ['attribute', 'text', 'comment'];

/** Every bit of a record's first byte shows in one of these, so a bit that gets a meaning is a new kind. */
function recordKinds(head) {
  if (head >= 0x80) return [`indentation of ${head & 0x40 ? 'tabs' : 'spaces'}`];
  const kind = nameIn(KIND, head & 7);
  const coding =
    Object.keys(CODING)
      .filter((name) => head & CODING[name])
      .join(' and ') || 'plain';
  const isWritten = !(head & CODING.packed) || PACKED_KINDS.includes(kind);
  const kinds = isWritten ? [`${kind} record, ${coding}`] : [];
  // These come with their document, and are never inserted.
  if (head & 0x20 && kind !== 'document' && kind !== 'piece') kinds.push(`${kind} record with a stamp`);
  if (head & 0x40) kinds.push('record with bit 6');
  return kinds;
}

function isRecordHead(head) {
  try {
    new RecordReader().read(Buffer.from([head, 1, 1, 1, 1, 1]), 0, 6);
    return true;
  } catch {
    return false;
  }
}

function entryForms(head) {
  if (head >= FORM.bare) return [(head & 7) < FORM.shift ? 'bare' : 'shift'];
  const form = head < FORM.add ? 'bump' : head < FORM.spell ? 'add' : 'spell';
  return (head & 15) === FORM.longValue ? [form, 'longValue'] : [form];
}

/** The letters that keys begin with, from the table of trees in the format's description. */
function describedKeys() {
  const [table] = /^\| Slot \| Tree .*?\n\n/ms.exec(read('docs/format.md'));
  let tree = '';
  return [...table.matchAll(/^\| *(\d*) \|[^|]*\| (?:`(\w)`)?/gm)].flatMap(([, slot, letter]) => {
    if (slot !== '') tree = TREE_NAMES[slot];
    return letter === undefined ? [] : [`key ${letter} in ${tree}`];
  });
}

const operationsOf = (commit) => Object.keys(commit).filter((field) => field !== 'nextStamp');
const NODE_LISTS = ['removed', 'updated', 'inserted'];

export function kindsOfFormat() {
  const heads = Array.from({ length: 256 }, (_, head) => head).filter(isRecordHead);
  const kinds = [
    ...Object.keys(PAGE_KIND).map((kind) => `${kind} page`),
    ...['inner page', 'free page', 'escaped byte in a packed value', 'second segment', 'batch of several commits'],
    ...Object.keys(FORM).map((form) => `entry of form ${form}`),
    ...TREE_NAMES.map((name) => `tree ${name}`),
    ...describedKeys(),
    ...Array.from({ length: DIVISION_BYTES_MAX }, (_, index) => `division of ${index + 1} bytes`),
    ...heads.flatMap(recordKinds),
    ...Object.keys(CLASS).map((name) => `${name} value`),
    ...operationsOf(decodeCommit(Buffer.of(0))).map((field) => `logged ${field}`),
    ...[...NODE_LISTS, 'staged import', 'small document', 'binary file'].map((what) => `logged ${what}`),
  ];
  return [...new Set(kinds)];
}

function* pageKinds(bytes, { pager }) {
  for (let id = 1, at = 8192; at < bytes.length; id++, at += pager.pageBytes) {
    const page = bytes.subarray(at, at + pager.pageBytes);
    const kind = nameIn(PAGE_KIND, page[PAGE.kindAt]);
    if (kind === 'tree' && !pager.live.has(id)) {
      yield 'free page';
      continue;
    }
    yield `${kind} page`;
    if (kind !== 'tree') continue;
    if (levelOf(page) > 0) yield 'inner page';
    for (const reader = new EntryReader().open(page); reader.offset < reader.end; reader.next()) {
      for (const form of entryForms(page[reader.offset])) yield `entry of form ${form}`;
    }
  }
}

function* nodeKinds(label, { bytes, valueStart, valueLength }, overflow) {
  yield* recordKinds(bytes[valueStart]);
  const record = new RecordReader().read(bytes, valueStart, valueLength);
  if (!(record.coding & CODING.packed)) return;
  const codes = record.overflows ? readChain(overflow, label, record.payloadLength) : record.payload();
  if (codes.includes(ESCAPE)) yield 'escaped byte in a packed value';
}

function* treeKinds(trees) {
  for (const [slot, name] of TREE_NAMES.entries()) {
    const cursor = trees.all[slot].cursor();
    for (cursor.seek(''); cursor.valid; cursor.next()) {
      const key = keyOf(cursor);
      const divisionBytes = divisionLength(key.charCodeAt(0));
      yield* [`tree ${name}`, `key ${key[0]} in ${name}`];
      if (name === 'valueIndex') yield `${nameIn(CLASS, key[divisionBytes])} value`;
      if (name === 'nodes') yield* [`division of ${divisionBytes} bytes`, ...nodeKinds(key, cursor, trees.overflow)];
    }
  }
}

function* commitKinds(commit) {
  for (const field of operationsOf(commit))
    if (commit[field] !== undefined && commit[field].length !== 0) yield `logged ${field}`;
  for (const edit of commit.edits)
    yield* NODE_LISTS.filter((list) => edit[list].length > 0).map((list) => `logged ${list}`);
  for (const { entry, nodes } of commit.additions) {
    yield `logged ${nodes === undefined ? 'staged import' : entry.binary ? 'binary file' : 'small document'}`;
  }
}

/** Of the log, only what the last checkpoint lacks counts. */
function* logKinds(disk, { salt, sequence }) {
  const segments = listSegments(disk);
  const records = [];
  replayLog(disk, segments, salt, sequence, (record) => records.push(record));
  for (const record of records) yield* commitKinds(decodeCommit(record));
  if (segments.some(({ first }) => first > sequence + 1)) yield 'second segment';
  for (const segment of segments) {
    const reader = new SegmentReader(disk, segment, salt);
    for (let header = reader.nextHeader(); header !== undefined; header = reader.nextHeader()) {
      if (header.first > sequence && header.next - header.first > 1) yield 'batch of several commits';
    }
    reader.close();
  }
}

export function kindsIn(folder) {
  const disk = new RealDisk(folder);
  const data = DataFile.open(disk.open('deweydb.data', 'read'), folder, 2 ** 20);
  try {
    return new Set([
      ...pageKinds(readFileSync(join(folder, 'deweydb.data')), data),
      ...treeKinds(new Store(data.pager, data.lastCheckpoint).live),
      ...logKinds(disk, data.lastCheckpoint),
    ]);
  } finally {
    data.close();
  }
}
