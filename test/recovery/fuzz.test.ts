/**
 * Goal: no decoder hangs, allocates without bound or throws a foreign error, whatever bytes it is given.
 * Method: each decoder gets random and nearly right bytes directly. fuzz.ts gives them such bytes through a database.
 */
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EntryReader } from '../../btree/entries.ts';
import { decodeCommit } from '../../nodes/commit-record.ts';
import { NodeListReader } from '../../records/node-list.ts';
import { RecordReader } from '../../records/record.ts';
import { runs, seed } from '../support/seeds.ts';

const RESIDENT_KIB_MAX = 600 * 1024;

const anyByte = fc.oneof(fc.nat(8), fc.nat(255), fc.constantFrom(0x7f, 0x80, 0xb0, 0xbf, 0xff));
const garbage = fc.array(anyByte, { maxLength: 80, size: 'max' }).map((bytes) => Buffer.from(bytes));

/** Each gives how many things, or how many bytes, it has decoded. */
const DECODERS = {
  record: (bytes) => {
    const record = new RecordReader().read(bytes, 0, bytes.length);
    // An indent is one byte, and its payload is a constant.
    if (bytes[0] >= 0x80) return Math.ceil(record.payload().length / 64);
    return record.overflows ? 0 : record.payload().length;
  },
  'commit record': (bytes) => Object.values(decodeCommit(bytes)).filter(Array.isArray).flat().length,
  'node list': (bytes) => {
    let count = 0;
    for (const list = new NodeListReader(bytes); count <= bytes.length && list.next(); ) count++;
    return count;
  },
  'tree page': (bytes) => {
    const page = Buffer.alloc(1024);
    page.set(bytes, 24);
    page.writeUInt16LE(1, 16);
    page.writeUInt16LE(24 + bytes.length, 18);
    page.writeUInt16LE(24, 1020);
    let count = 0;
    for (const entries = new EntryReader().open(page); count <= bytes.length && entries.valid; entries.next()) count++;
    return count;
  },
};

test.each(Object.keys(DECODERS))('the %s decoder gives CORRUPT, or no more than it was given', (name) => {
  const isBounded = (bytes) => {
    try {
      return DECODERS[name](bytes) <= bytes.length;
    } catch (error) {
      return error.name === 'DeweyError' && error.code === 'CORRUPT';
    }
  };
  expect(fc.check(fc.property(garbage, isBounded), runs(1500)).counterexample).toBeNull();
});

test('garbage under valid checksums gives only DeweyErrors, in bounded time and memory', async () => {
  const { numRuns } = runs(60);
  const script = fileURLToPath(new URL('fuzz.ts', import.meta.url));
  const options = { timeout: 60_000 + 200 * numRuns, killSignal: 'SIGKILL', maxBuffer: 1e9 };
  const command = ['--import', 'tsx', '--max-old-space-size=256', script, String(seed), String(numRuns)];
  const output = await new Promise((resolve) => {
    execFile(process.execPath, command, options, (_, stdout, stderr) => resolve(stdout + stderr));
  });
  expect(output.match(/^case .*\nFAULT .*/gm)).toBeNull();
  expect(output.slice(-2000)).toMatch(/^done in \d+ KiB$/m);
  expect(Number(/done in (\d+)/.exec(output)[1])).toBeLessThan(RESIDENT_KIB_MAX);
}, 0);
