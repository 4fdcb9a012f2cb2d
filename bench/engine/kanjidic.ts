/**
 * What a program pays to get at a stored dictionary, against parsing its file with xmldom: once for one node, and once
 * for all of them. Each side starts cold in its own process, with its modules loaded and its files in the system's
 * cache. Both run the same walk, and must see the same.
 */
import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { DOMParser } from '@xmldom/xmldom';
import { open } from 'deweydb';
import { type Benchmark, type Row, verdict } from '../harness/benchmark.ts';
import { checkAndClose, DATABASE_TASKS, present, storeFile } from '../harness/database.ts';
import { count, duration, size, times } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { kanjidicFile } from '../inputs/kanjidic.ts';
import { type Sightings, walk } from './walk.ts';

const NAME = 'kanjidic2.xml';

interface Walk {
  readonly elapsedMs: number;
  readonly seen: Sightings;
}

export async function findMiddleLiteral(folder: string): Promise<string> {
  const database = await open(folder);
  const nodeId = await database.read((snapshot) => {
    const literals = present(snapshot.document(NAME)).getElementsByTagName('literal');
    return present(literals.item(literals.length >> 1)).nodeId;
  });
  await checkAndClose(database);
  return nodeId;
}

export async function readOneNode(input: { folder: string; nodeId: string }): Promise<[number, string | null]> {
  const startedAt = performance.now();
  const database = await open(input.folder);
  const literal = await database.read((snapshot) => present(snapshot.node(NAME, input.nodeId)).textContent);
  const elapsedMs = performance.now() - startedAt;
  await database.close();
  return [elapsedMs, literal];
}

export async function walkDewey(folder: string): Promise<Walk> {
  const startedAt = performance.now();
  const database = await open(folder);
  const seen = await database.read((snapshot) => walk(present(present(snapshot.document(NAME)).documentElement)));
  const elapsedMs = performance.now() - startedAt;
  await database.close();
  return { elapsedMs, seen };
}

export async function walkXmldom(file: string): Promise<Walk & { parseMs: number; literal: string | null }> {
  const startedAt = performance.now();
  const document = new DOMParser().parseFromString(readFileSync(file, 'utf8'), 'text/xml');
  const parseMs = performance.now() - startedAt;
  const seen = walk(present(document.documentElement));
  const elapsedMs = performance.now() - startedAt;
  const literals = document.getElementsByTagName('literal');
  return { elapsedMs, seen, parseMs, literal: literals[literals.length >> 1].textContent };
}

function row(work: string, ourMs: number, peer: string, peerMs: number, target: number): Row {
  return {
    work,
    ours: duration(ourMs),
    peer: `${peer}: ${duration(peerMs)}`,
    ratio: `${times(peerMs / ourMs)} as fast`,
    target: `at least ${times(target)}`,
    result: verdict(peerMs >= target * ourMs),
  };
}

export const kanjidic: Benchmark = {
  name: 'kanjidic',
  summary: 'Opening kanjidic2 to read one node, and walking all of it, against @xmldom/xmldom',
  async run(context) {
    const file = kanjidicFile(context);
    const folder = context.freshPath();
    await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
    const nodeId = await context.prepare(import.meta.url, findMiddleLiteral, folder);
    const rounds: number[][] = [];
    let nodes = 0;
    while (rounds.length < context.size(3, 1)) {
      const peer = await context.measure(import.meta.url, walkXmldom, file);
      const [openMs, literal] = await context.measure(import.meta.url, readOneNode, { folder, nodeId });
      const ours = await context.measure(import.meta.url, walkDewey, folder);
      assert.equal(literal, peer.literal);
      assert.deepEqual(ours.seen, peer.seen);
      nodes = ours.seen.nodes;
      rounds.push([openMs, peer.parseMs, ours.elapsedMs, peer.elapsedMs]);
    }
    const [openMs, parseMs, ourMs, peerMs] = rounds[0].map((_, index) => median(rounds.map((round) => round[index])));
    return [
      row(`Open kanjidic2 (${size(statSync(file).size)}) and read one node`, openMs, 'xmldom parses', parseMs, 100),
      row(`Open it and walk its ${count(nodes)} nodes`, ourMs, 'xmldom parses and walks', peerMs, 5),
    ];
  },
};
