/** Steps that many benchmarks take on a database. */
import assert from 'node:assert/strict';
import { type Database, type NodeHandle, type NodeOptions, open, type Transaction } from 'deweydb';

export function present<Value>(value: Value | null | undefined): Value {
  if (value === null || value === undefined) throw new Error('A node that the benchmark relies on is missing.');
  return value;
}

export async function nodeAt(
  transaction: Transaction,
  document: string,
  nodeId: string,
  options?: NodeOptions,
): Promise<NodeHandle> {
  return present(await transaction.node(document, nodeId, options));
}

export async function rootElement(transaction: Transaction, document: string): Promise<NodeHandle> {
  const children = await (await transaction.document(document)).getChildNodes();
  return present(children.find((child) => child.kind === 'element'));
}

export async function checkAndClose(database: Database): Promise<void> {
  const { ok, problems } = await database.check();
  assert(ok, `check() failed: ${JSON.stringify(problems.slice(0, 5))}`);
  await database.close();
}

export const COUNTERS = 'counters.xml';

/** Stores a flat document of zeros, and gives the ids of their text nodes. */
export async function putCounters(database: Database, count: number): Promise<string[]> {
  await database.put(COUNTERS, `<counters>${'<counter>0</counter>'.repeat(count)}</counters>`);
  return database.transaction(async (transaction) => {
    const nodeIds: string[] = [];
    for (const counter of await (await rootElement(transaction, COUNTERS)).getChildNodes()) {
      nodeIds.push(present(await counter.getFirstChild()).nodeId);
    }
    return nodeIds;
  });
}

/** One transaction that changes one node. */
export function setCounter(database: Database, nodeId: string, value: number): Promise<void> {
  return database.transaction(async (transaction) => {
    await (await nodeAt(transaction, COUNTERS, nodeId)).setValue(String(value));
  });
}

export async function readCounters(database: Database): Promise<number[]> {
  return Array.from((await database.get(COUNTERS)).matchAll(/<counter>(-?\d+)</g), (match) => Number(match[1]));
}

/** A task that makes a database of one file. */
export async function storeFile(input: { folder: string; name: string; file: string }): Promise<void> {
  const database = await open(input.folder);
  await database.putFile(input.name, input.file);
  await database.close();
}

export const DATABASE_TASKS = import.meta.url;

const LESS_THAN = 0x3c;
const SLASH = 0x2f;

/** How many tags other than end tags a stream of XML has: a cheap way to see that a huge document came back whole. */
export async function countTags(stream: AsyncIterable<Buffer>): Promise<number> {
  let tags = 0;
  let previous = 0;
  for await (const chunk of stream) {
    for (let at = 0; at < chunk.length; at++) {
      if (previous === LESS_THAN && chunk[at] !== SLASH) tags++;
      previous = chunk[at];
    }
  }
  return tags;
}

export function occurrences(text: string, part: string): number {
  return text.split(part).length - 1;
}
