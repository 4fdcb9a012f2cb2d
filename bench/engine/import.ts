/**
 * A large import, from opening a new database to having closed it, against saxes with no handlers and no namespaces
 * on the same stream of the same file. The rounds alternate, and the medians are compared.
 */
import assert from 'node:assert/strict';
import { createReadStream, statSync } from 'node:fs';
import { open } from 'deweydb';
import { SaxesParser } from 'saxes';
import { type Benchmark, verdict } from '../harness/benchmark.ts';
import { checkAndClose, countTags } from '../harness/database.ts';
import { duration, MEGABYTE, size, times } from '../harness/format.ts';
import { median, peakResidentBytes, timeMs } from '../harness/meters.ts';
import { folderBytes } from '../harness/paths.ts';
import { scaledXmark } from '../inputs/xmark.ts';

const READING = { highWaterMark: 256 * 1024 };
const NAME = 'auction.xml';

interface Pass {
  readonly elapsedMs: number;
  readonly residentBytes: number;
}

interface Places {
  readonly folder: string;
  readonly file: string;
}

export async function importIntoDewey({ folder, file }: Places): Promise<Pass> {
  const elapsedMs = await timeMs(async () => {
    const database = await open(folder);
    await database.put(NAME, createReadStream(file, READING));
    await database.close();
  });
  return { elapsedMs, residentBytes: peakResidentBytes() };
}

export async function parseWithSaxes(file: string): Promise<Pass> {
  const elapsedMs = await timeMs(async () => {
    const parser = new SaxesParser();
    for await (const chunk of createReadStream(file, { ...READING, encoding: 'utf8' })) parser.write(chunk);
    parser.close();
  });
  return { elapsedMs, residentBytes: peakResidentBytes() };
}

export async function verifyImport({ folder, file }: Places): Promise<void> {
  const database = await open(folder, { create: false });
  assert.equal(await countTags(database.stream(NAME)), await countTags(createReadStream(file)));
  await checkAndClose(database);
}

export const importing: Benchmark = {
  name: 'import',
  summary: 'Import of XMark scaled past 100 MB, against a bare saxes pass',
  async run(context) {
    const file = scaledXmark(context.options, context.size(100, 3) * MEGABYTE);
    const ours: Pass[] = [];
    const peer: Pass[] = [];
    let folder = '';
    while (ours.length < context.size(3, 1)) {
      folder = context.freshPath();
      peer.push(await context.measure(import.meta.url, parseWithSaxes, file));
      ours.push(await context.measure(import.meta.url, importIntoDewey, { folder, file }));
    }
    const [sourceBytes, storedBytes] = [statSync(file).size, folderBytes(folder)];
    await context.prepare(import.meta.url, verifyImport, { folder, file });
    const [ourMs, peerMs] = [ours, peer].map((passes) => median(passes.map((pass) => pass.elapsedMs)));
    const [ourPeak, peerPeak] = [ours, peer].map((passes) => Math.max(...passes.map((pass) => pass.residentBytes)));
    return [
      {
        work: `Import of XMark, ${size(sourceBytes)}`,
        ours: duration(ourMs),
        peer: `saxes: ${duration(peerMs)}`,
        ratio: times(ourMs / peerMs),
        target: 'at most 3×',
        result: verdict(ourMs <= 3 * peerMs),
      },
      {
        work: 'Its peak resident memory',
        ours: size(ourPeak),
        peer: `saxes: ${size(peerPeak)}`,
        ratio: times(ourPeak / peerPeak),
        target: 'under 300 MB',
        result: verdict(ourPeak < 300 * MEGABYTE),
      },
      {
        work: 'Its size on disk',
        ours: size(storedBytes),
        peer: `the file: ${size(sourceBytes)}`,
        ratio: times(storedBytes / sourceBytes),
      },
    ];
  },
};
