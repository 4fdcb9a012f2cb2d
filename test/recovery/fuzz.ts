/**
 * Goal: garbage that passes its checksums makes no decoder hang, allocate without bound, or throw a foreign error.
 * Method: a case changes a few bytes of a page, a superblock or a logged commit, seals them again, and then uses the
 * database in every way. Answers may be wrong, since nothing can tell such bytes from true ones.
 *
 * It runs as a process of its own, so that a hang can be ended: fuzz.ts SEED COUNT. It names each case as it begins.
 */
import { writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { DeweyError } from '../../base/errors.ts';
import { backup } from '../../txn/backup.ts';
import { HEADER_BYTES } from '../../wal/batch.ts';
import { xml } from '../../xml/fragment.ts';
import { randomSource } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { DATA_FILE, SimulatedDisk } from './simulated-disk.ts';
import { altered, batchesOf, makeSpecimens, PAGE_BYTES, pageOf, pagesInUse, SETTINGS } from './specimens.ts';

const ALLOCATION_BYTES_MAX = 8 * 1024 * 1024;
const IO_COUNT_MAX = 20_000;
const AWKWARD_BYTES = [0, 1, 2, 0x0f, 0x7f, 0x80, 0xb0, 0xbf, 0xf7, 0xfe, 0xff];

function scramble(bytes, random) {
  for (let count = random.pick([1, 1, 1, 2, 4]); count > 0; count--) {
    const at = random.below(bytes.length);
    const how = random.pick(['bit', 'byte', 'awkward', 'near', 'run', 'copy']);
    if (how === 'bit') bytes[at] ^= 1 << random.below(8);
    else if (how === 'byte') bytes[at] = random.below(256);
    else if (how === 'awkward') bytes[at] = random.pick(AWKWARD_BYTES);
    else if (how === 'near') bytes[at] += random.pick([-2, -1, 1, 2]);
    else if (how === 'run') bytes.subarray(at, at + 2 + random.below(6)).fill(random.pick(AWKWARD_BYTES));
    else bytes.copy(bytes, random.below(bytes.length), at, at + 16);
  }
}

function scramblePage({ closed, unreplayed }, random) {
  const files = random.pick([closed, closed, unreplayed]);
  return altered(files, DATA_FILE, (data) => {
    const page = pageOf(data, random.pick(pagesInUse(files)));
    const [header, slots] = [page.subarray(14, 40), page.subarray(PAGE_BYTES - 1 - 4 * page.readUInt16LE(16))];
    const entries = page.subarray(24, Math.max(40, page.readUInt16LE(18)));
    scramble(random.pick([header, slots, entries, entries, entries]), random);
    page.writeUInt32LE(crc32(page.subarray(4)));
  });
}

function scrambleSuperblock({ closed, unreplayed }, random) {
  return altered(random.pick([closed, unreplayed]), DATA_FILE, (data) => {
    scramble(random.pick([data.subarray(8, 64), data.subarray(128, 224)]), random);
    data.writeUInt32LE(crc32(data.subarray(0, 508)), 508);
    data.copy(data, 4096, 0, 512);
  });
}

function scrambleBatch({ closed, unreplayed }, random) {
  const files = random.pick([closed, unreplayed, unreplayed]);
  const { name, bodyStart, end } = random.pick(batchesOf(files).slice(-7));
  return altered(files, name, (segment) => {
    const [header, body] = [segment.subarray(bodyStart - HEADER_BYTES, bodyStart), segment.subarray(bodyStart, end)];
    scramble(random.pick([header.subarray(8, 28), body.subarray(0, 60), body, body]), random);
    header.writeUInt32LE(crc32(body), 28);
    header.writeUInt32LE(crc32(header.subarray(0, 32)), 32);
  });
}

async function walkAndEdit(transaction, name) {
  const root = await (await transaction.document(name)).getLastChild();
  const children = (await root?.getChildNodes()) ?? [];
  await children.at(-1)?.getPreviousSibling();
  for (const child of children.slice(0, 3)) await Promise.all([child.getAttributes(), child.getValue(), child.toXml()]);
  await root?.append(xml`<item id="new">${'long '.repeat(30)}</item>`);
  await children[1]?.before(xml`<item/>`);
  await children[2]?.rename('renamed');
  await children[3]?.setValue('changed');
  await children[0]?.remove();
}

async function useInEveryWay(files, names, attempt) {
  const disk = SimulatedDisk.holding(files);
  disk.observe = () => {
    if (disk.ioCount > IO_COUNT_MAX) throw new Error('It writes without end.');
  };
  const opened = await attempt('open', () => openTiny(disk, SETTINGS));
  if (opened === undefined) return;
  const { db, engine } = opened;
  await attempt('list', () => db.list());
  await attempt('check', () => db.check());
  await attempt('changes', async () => {
    for await (const _ of db.changes({ since: (await db.stats()).log.changesSince, follow: false }));
  });
  for (const name of names) await attempt('stream', () => db.stream(name).toArray());
  await attempt('backup', () => backup(engine, new SimulatedDisk()));
  for (const name of names)
    await attempt('edit', () => db.transaction((transaction) => walkAndEdit(transaction, name)));
  await attempt('put', () => db.put('new', `<list>${'<item>text</item>'.repeat(60)}</list>`));
  await attempt('compact', () => db.compact());
  for (const name of names) await attempt('remove', () => db.remove(name));
  await attempt('close', () => db.close());
}

function watchAllocations(report) {
  for (const method of ['alloc', 'allocUnsafe', 'allocUnsafeSlow']) {
    const original = Buffer[method];
    Buffer[method] = (size, ...rest) => {
      if (size > ALLOCATION_BYTES_MAX) report('an allocation', new Error(`${size} bytes were asked for.`));
      return original(size, ...rest);
    };
  }
}

const [first, count] = process.argv.slice(2).map(Number);
const specimens = await makeSpecimens(1);
const names = Object.keys(specimens.history.at(-1));
const report = (call, error) => writeSync(1, `FAULT in ${call}: ${error.stack.split('\n', 4).join(' ')}\n`);
watchAllocations(report);
for (let seed = first; seed < first + count; seed++) {
  const random = randomSource(seed);
  const damage = random.pick([
    scramblePage,
    scramblePage,
    scramblePage,
    scrambleBatch,
    scrambleBatch,
    scrambleSuperblock,
  ]);
  writeSync(1, `case ${seed} ${damage.name}\n`);
  await useInEveryWay(damage(specimens, random), names, async (call, work) => {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DeweyError)) report(call, error);
    }
  });
}
writeSync(1, `done in ${process.resourceUsage().maxRSS} KiB\n`);
