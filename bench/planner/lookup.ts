/**
 * A person's name by id, through `db.query` with a variable: in XMark at several sizes, and in collections with a
 * document for each person. SQLite has the same people in a table with an index on the id, and a prepared statement.
 * Ids are drawn at random and every answer is checked. Rounds of the two alternate in one process, and the medians of
 * their later half are compared.
 */
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { type Database, open } from 'deweydb';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { DATABASE_TASKS, storeFile } from '../harness/database.ts';
import { count, figure, size } from '../harness/format.ts';
import { during } from '../harness/load.ts';
import { median } from '../harness/meters.ts';
import { installSqlite, openSqlite } from '../harness/peers.ts';
import { costRow } from '../harness/targets.ts';
import { Random } from '../inputs/random.ts';
import { type Person, peopleIn, xmarkOfSize } from '../inputs/xmark.ts';

const NAME = 'auction.xml';
const PATH = '//person[@id = $id]/name';
const PEER_RATIO_MAX = 8;
/** What counts as flat: trees deepen by a level, and processor caches miss. */
const GROWTH_MAX = 2;
const ROUND_MS = 100;
/** So many look-ups go between two readings of the clock, which would otherwise add to SQLite's time. */
const BATCH = 20;
const PUTS_AT_ONCE = 1000;

interface Store {
  readonly title: string;
  readonly folder: string;
  readonly people: readonly Person[];
  /** Without it, the query is over the whole collection. */
  readonly document?: string;
}

/** Looks up each of them. */
type Way = (people: readonly Person[]) => Promise<void> | void;

function deweyWay(database: Database, document: string | undefined): Way {
  const text = document === undefined ? `collection()${PATH}` : PATH;
  return async (people) => {
    for (const { id, name } of people) {
      const found = await database.query<{ value: string }>(text, { document, variables: { id } });
      assert(found.length === 1 && found[0].value === name);
    }
  };
}

function sqliteWay(file: string, everyone: readonly Person[]): Way {
  const database = openSqlite(file);
  database.pragma('journal_mode = WAL');
  database.exec('CREATE TABLE people (id TEXT PRIMARY KEY, name TEXT); BEGIN');
  const insert = database.prepare('INSERT INTO people VALUES (?, ?)');
  for (const { id, name } of everyone) insert.run(id, name);
  database.exec('COMMIT');
  database.pragma('wal_checkpoint(TRUNCATE)');
  const select = database.prepare('SELECT name FROM people WHERE id = ?');
  return (people) => {
    for (const { id, name } of people) assert((select.get(id) as Person).name === name);
  };
}

/** Gives the microseconds of one look-up: ours, and then SQLite's if it has a file. */
export async function timeLookups(run: Store & { sqliteFile?: string; rounds: number }): Promise<number[]> {
  const database = await open(run.folder, { create: false });
  const ways = [deweyWay(database, run.document)];
  if (run.sqliteFile !== undefined) ways.push(sqliteWay(run.sqliteFile, run.people));
  const random = new Random(1);
  const microseconds = ways.map((): number[] => []);
  const batch = new Array<Person>(BATCH);
  for (let round = 0; round < run.rounds; round++) {
    for (const [index, way] of ways.entries()) {
      const [startedAt, goesOn] = [performance.now(), during(ROUND_MS)];
      let done = 0;
      for (; done === 0 || goesOn(); done += BATCH) {
        for (let at = 0; at < BATCH; at++) batch[at] = random.pick(run.people);
        await way(batch);
      }
      microseconds[index].push((1000 * (performance.now() - startedAt)) / done);
    }
  }
  await database.close();
  return microseconds.map((each) => median(each.slice(run.rounds / 2)));
}

export async function storePeople({ folder, people }: Store): Promise<void> {
  const database = await open(folder);
  const put = ({ id, name }: Person): Promise<unknown> =>
    database.put(
      `people/${id}.xml`,
      `<person id="${id}"><name>${name}</name><emailaddress>mailto:${id}@example.com</emailaddress></person>`,
    );
  for (let at = 0; at < people.length; at += PUTS_AT_ONCE)
    await Promise.all(people.slice(at, at + PUTS_AT_ONCE).map(put));
  await database.close();
}

async function xmarkStore(context: Context, megabytes: number): Promise<Store> {
  const [folder, file] = [context.freshPath(), xmarkOfSize(context.options, megabytes)];
  await context.prepare(DATABASE_TASKS, storeFile, { folder, name: NAME, file });
  return { title: `${size(statSync(file).size)} of XMark`, folder, people: peopleIn(file), document: NAME };
}

async function collectionStore(context: Context, documents: number): Promise<Store> {
  const random = new Random(1);
  const people = Array.from({ length: documents }, (_, index) => ({ id: `person${index}`, name: random.text(15) }));
  const store = { title: `${count(documents)} documents`, folder: context.freshPath(), people };
  await context.prepare(import.meta.url, storePeople, store);
  return store;
}

const microseconds = (value: number): string => `${figure(value)} µs`;

async function rowsOf(context: Context, sizes: readonly number[], create: typeof xmarkStore): Promise<Row[]> {
  const rows: Row[] = [];
  const costs: { name: string; cost: number }[] = [];
  for (const each of sizes) {
    const store = await create(context, each);
    const sqliteFile = context.options.alone ? undefined : context.freshPath();
    const run = { ...store, sqliteFile, rounds: context.size(24, 2) };
    const [ours, cost] = await context.measure(import.meta.url, timeLookups, run);
    const peer = { name: 'better-sqlite3', cost, ratioMax: PEER_RATIO_MAX };
    rows.push(costRow(`\`${PATH}\` in ${store.title}`, microseconds, ours, peer));
    costs.push({ name: store.title, cost: ours });
  }
  if (costs.length === 1) return rows;
  const { name, cost } = costs[costs.length - 1];
  return [...rows, costRow(`Its growth to ${name}`, microseconds, cost, { ...costs[0], ratioMax: GROWTH_MAX })];
}

export const lookup: Benchmark = {
  name: 'lookup',
  summary: 'One node by id, in a document of up to 110 MB and in 100,000 documents, against better-sqlite3',
  async run(context) {
    if (!context.options.alone) installSqlite();
    const megabytes = context.scales(context.size([1, 10], [0.1]), context.size([110], [1])).flat();
    const documents = context.scales(context.size(1000, 10), context.size(100_000, 200));
    return [...(await rowsOf(context, megabytes, xmarkStore)), ...(await rowsOf(context, documents, collectionStore))];
  },
};
