/**
 * LockX's auction mix on XMark cut to 244 KB; the thesis uses 207 and 557 KB. A transaction has five operations:
 * twelve queries at 6.25% each, a new person 1.25%, a new item with its auction 2.5%, a bid 18.75%, and closing an
 * auction 2.5%. Queries navigate from the root; updates reach their nodes by `ref`, as they would through an index.
 */
import assert from 'node:assert/strict';
import { type Database, type NodeHandle, type Transaction, type XmlFragment, xml } from 'deweydb';
import { nodeAt, occurrences, present, rootElement } from '../../harness/database.ts';
import type { Random } from '../../inputs/random.ts';
import { shrunkXmark } from '../../inputs/xmark.ts';
import { QUERIES } from './auction-queries.ts';
import { DOCUMENT, type Mix, type Step, type Workload } from './mix.ts';
import { attributesAt, select, selectOne } from './navigation.ts';

/** Each update adds or removes some of these, and their counts are verified. */
const TAGS = {
  persons: '<person ',
  items: '<item ',
  open: '<open_auction ',
  closed: '<closed_auction>',
  watches: '<watch ',
};
type Counts = Record<keyof typeof TAGS, number>;

async function countsIn(database: Database): Promise<Counts> {
  const text = await database.get(DOCUMENT);
  return Object.fromEntries(Object.entries(TAGS).map(([key, tag]) => [key, occurrences(text, tag)])) as Counts;
}

async function addTo(transaction: Transaction, parent: string, content: XmlFragment): Promise<string> {
  return present(await (await nodeAt(transaction, DOCUMENT, parent)).append(content, { anyOrder: true })).ref;
}

async function start(database: Database, file: string): Promise<Workload> {
  await database.putFile(DOCUMENT, file, { stripWhitespace: true });
  const counts = await countsIn(database);
  const [regions, [people], [openList], [closedList], persons, auctions] = await database.transaction(
    async (transaction) => {
      const site = await rootElement(transaction, DOCUMENT);
      const paths = ['regions/*', 'people', 'open_auctions', 'closed_auctions', 'people/person', 'open_auctions/*'];
      return Promise.all(paths.map(async (path) => (await select(site, path)).map(({ ref }) => ref)));
    },
  );
  let serial = 0;

  const newPerson = (random: Random): Step => {
    const person = xml`<person id=${`new_person${serial++}`}><name>${random.text(16)}</name><emailaddress>${random.text(24)}</emailaddress><profile income=${random.below(150_000)}><interest category="category0"/></profile></person>`;
    return async (transaction, onCommit) => {
      await addTo(transaction, people, person);
      onCommit(() => counts.persons++);
    };
  };

  const newItem = (random: Random): Step => {
    const id = `new_item${serial++}`;
    const region = random.pick(regions);
    const item = xml`<item id=${id}><location>${random.text(12)}</location><name>${random.text(20)}</name><description><text>${random.text(400)}</text></description><incategory category="category0"/></item>`;
    const auction = xml`<open_auction id=${`auction_of_${id}`}><initial>10</initial><reserve>20</reserve><current>10</current><itemref item=${id}/><seller person="person0"/></open_auction>`;
    return async (transaction, onCommit) => {
      await addTo(transaction, region, item);
      const ref = await addTo(transaction, openList, auction);
      onCommit(() => {
        auctions.push(ref);
        counts.items++;
        counts.open++;
      });
    };
  };

  /** An update of a random open auction. It does nothing if another transaction closes that auction first. */
  const onAuction = (
    random: Random,
    update: (auction: NodeHandle, ...rest: Parameters<Step>) => Promise<void>,
  ): Step => {
    const ref = random.pick(auctions);
    return async (transaction, onCommit) => {
      const auction = await transaction.node(DOCUMENT, ref, { forUpdate: true });
      if (auction !== null) await update(auction, transaction, onCommit);
    };
  };

  const bid = (random: Random): Step => {
    const person = random.below(persons.length);
    const increase = 1 + random.below(20);
    return onAuction(random, async (auction, transaction, onCommit) => {
      const current = await selectOne(auction, 'current');
      await current.before(
        xml`<bidder><personref person=${`person${person}`}/><increase>${increase}</increase></bidder>`,
      );
      await current.setValue((Number(await current.getValue()) + increase).toFixed(2));
      await addTo(
        transaction,
        persons[person],
        xml`<watch open_auction=${present(await auction.getAttribute('id'))}/>`,
      );
      onCommit(() => counts.watches++);
    });
  };

  const close = (random: Random): Step =>
    onAuction(random, async (auction, transaction, onCommit) => {
      const { ref } = auction;
      const buyer = (await attributesAt(auction, 'bidder/personref', 'person')).at(-1) ?? 'person0';
      const item = present((await attributesAt(auction, 'itemref', 'item'))[0]);
      const price = await (await selectOne(auction, 'current')).getValue();
      await auction.remove();
      const closed = xml`<closed_auction><buyer person=${buyer}/><itemref item=${item}/><price>${price}</price></closed_auction>`;
      await addTo(transaction, closedList, closed);
      onCommit(() => {
        // The last one stays, so that there is always something to pick.
        if (auctions.length > 1) auctions.splice(auctions.indexOf(ref), 1);
        counts.open--;
        counts.closed++;
      });
    });

  const queries = Object.values(QUERIES);
  const query = (random: Random): Step => {
    const evaluate = random.pick(queries);
    return async (transaction) => evaluate(await rootElement(transaction, DOCUMENT));
  };

  // In eightieths.
  const shares = [
    [query, 60],
    [newPerson, 1],
    [newItem, 2],
    [bid, 15],
    [close, 2],
  ] as const;
  const kinds = shares.flatMap(([kind, share]) => Array.from({ length: share }, () => kind));
  return {
    plan(random) {
      const chosen = Array.from({ length: 5 }, () => random.pick(kinds));
      return { writes: chosen.some((kind) => kind !== query), steps: chosen.map((kind) => kind(random)) };
    },
    verify: async () => assert.deepEqual(await countsIn(database), counts),
  };
}

export const auction: Mix = {
  name: 'auction',
  title: 'LockX auction',
  slotsPerClient: 1,
  clients: [1, 2, 4, 8, 16],
  lockDepths: [0, 1, 2, 3, 4, 5],
  clientsByDepth: 8,
  grows: true,
  file: (context) => shrunkXmark(context.options, context.size(207_000, 50_000)),
  start,
};
