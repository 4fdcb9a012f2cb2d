/** The twelve queries of LockX's auction mix, by navigation from the `site` element. Eleven are XMark's. */
import type { NodeHandle } from 'deweydb';
import { attributesAt, select, selectOne, valuesAt } from './navigation.ts';

type Query = (site: NodeHandle) => Promise<unknown>;

const ITEMS = 'regions/*/item';
const PERSONS = 'people/person';
const OPEN = 'open_auctions/open_auction';
const CLOSED = 'closed_auctions/closed_auction';
const PROSE = new Set<string | null>(['description', 'annotation', 'emailaddress']);

async function forEachAt<Result>(
  site: NodeHandle,
  path: string,
  evaluate: (node: NodeHandle) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const node of await select(site, path)) results.push(await evaluate(node));
  return results;
}

export const QUERIES: Readonly<Record<string, Query>> = {
  q1: (site) =>
    forEachAt(site, PERSONS, async (person) =>
      (await person.getAttribute('id')) === 'person0' ? valuesAt(person, 'name') : [],
    ),
  q2: (site) =>
    forEachAt(site, OPEN, async (auction) => {
      const [bidder] = await select(auction, 'bidder');
      return bidder === undefined ? [] : valuesAt(bidder, 'increase');
    }),
  q5: async (site) => (await valuesAt(site, `${CLOSED}/price`)).filter((price) => Number(price) >= 40).length,
  q6: async (site) => (await select(site, ITEMS)).length,
  async q7(site) {
    let pieces = 0;
    for await (const node of site.getFragmentNodes()) {
      if (node.kind === 'element' && PROSE.has(await node.getName())) pieces++;
    }
    return pieces;
  },
  async q8(site) {
    const buyers = await attributesAt(site, `${CLOSED}/buyer`, 'person');
    return forEachAt(site, PERSONS, async (person) => {
      const id = await person.getAttribute('id');
      return [await valuesAt(person, 'name'), buyers.filter((buyer) => buyer === id).length];
    });
  },
  q13: (site) =>
    forEachAt(site, 'regions/australia/item', async (item) => [
      await valuesAt(item, 'name'),
      await (await selectOne(item, 'description')).toXml(),
    ]),
  q15: (site) => valuesAt(site, `${CLOSED}/annotation/description/parlist/listitem/parlist/listitem/text/emph/keyword`),
  q18: async (site) => (await valuesAt(site, `${OPEN}/reserve`)).map((reserve) => 2.20371 * Number(reserve)),
  q19: async (site) =>
    (
      await forEachAt(
        site,
        ITEMS,
        async (item) => `${await valuesAt(item, 'location')}: ${await valuesAt(item, 'name')}`,
      )
    ).sort(),
  async q20(site) {
    const groups = { preferred: 0, standard: 0, challenge: 0, unknown: 0 };
    for (const [income] of await forEachAt(site, PERSONS, (person) => attributesAt(person, 'profile', 'income'))) {
      if (!income) groups.unknown++;
      else if (Number(income) >= 100_000) groups.preferred++;
      else groups[Number(income) >= 30_000 ? 'standard' : 'challenge']++;
    }
    return groups;
  },
  itemsInCategory: (site) =>
    forEachAt(site, ITEMS, async (item) =>
      (await attributesAt(item, 'incategory', 'category')).includes('category0') ? valuesAt(item, 'name') : [],
    ),
};
