/** What the demo stores: a bank to change, books to search, and a collection of orders. */
import { type Database, xml } from 'deweydb';

const CITIES = ['Kaiserslautern', 'Montréal', 'Konstanz', 'Enschede', 'Tsukuba', 'Sydney', 'Ann Arbor', 'Amsterdam'];
const TRADES = ['Bakery', 'Bookshop', 'Brewery', 'Dairy', 'Florist', 'Foundry', 'Joinery', 'Pottery', 'Printers'];
const STREETS = [
  'Abbey',
  'Bridge',
  'Canal',
  'Castle',
  'Harbour',
  'Market',
  'Mill',
  'Orchard',
  'River',
  'Station',
  'Tower',
];
const KINDS = ['current', 'current', 'savings', 'current', 'loan'];
const ACCOUNTS_PER_BRANCH = 250;
const ORDERS = 40;

const BOOKS = [
  [
    '883',
    'Odyssey',
    'Homer',
    'A king spends ten years on the sea, loses every ship, and comes home to his island in disguise.',
  ],
  [
    '813',
    'Moby-Dick',
    'Herman Melville',
    'A captain drives his ship across every sea in search of the white whale that took his leg.',
  ],
  [
    '823',
    'Robinson Crusoe',
    'Daniel Defoe',
    'A storm at sea wrecks a ship, and one sailor builds a life on an island.',
  ],
  [
    '823',
    'Treasure Island',
    'Robert Louis Stevenson',
    'A boy finds a map and sails for an island, on a ship whose cook is a pirate.',
  ],
  [
    '843',
    'Twenty Thousand Leagues Under the Seas',
    'Jules Verne',
    'Three castaways travel under the sea as guests of a captain who has left the land for good.',
  ],
  [
    '822',
    'The Tempest',
    'William Shakespeare',
    'A banished duke raises a storm that brings the ship of his enemies to his island.',
  ],
  [
    '823',
    'Frankenstein',
    'Mary Shelley',
    'A student makes a living creature, abandons it, and tells his story on a ship caught in the ice.',
  ],
  [
    '823',
    'Pride and Prejudice',
    'Jane Austen',
    'Five sisters need to marry, and the second of them misjudges a proud man.',
  ],
  [
    '863',
    'Don Quijote',
    'Miguel de Cervantes',
    'A gentleman reads too many books, and rides out as a knight with a squire who wants an island.',
  ],
  [
    '576',
    'On the Origin of Species',
    'Charles Darwin',
    'Living things change by natural selection, as the life of each island shows.',
  ],
  ['895', '源氏物語', '紫式部', "An emperor's son loves, is exiled to the shore of the sea, and returns to court."],
  [
    '025',
    'Decimal Classification',
    'Melvil Dewey',
    'Each subject has a number, and a longer number is a narrower subject.',
  ],
];

const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
const cycle = <Item>(items: readonly Item[], index: number): Item => items[index % items.length];

export async function storeSamples(db: Database): Promise<void> {
  const account = (number: number) =>
    xml`<account id=${`A${1000 + number}`} kind=${cycle(KINDS, number)}><holder>${cycle(STREETS, number)} ${cycle(TRADES, number)}</holder><opened>${1995 + ((number * 7) % 30)}</opened><balance>${500 + ((number * 7919) % 9500)}</balance></account>`;
  const branches = CITIES.map(
    (city, index) =>
      xml`<branch city=${city}>${times(ACCOUNTS_PER_BRANCH, (each) => account(index * ACCOUNTS_PER_BRANCH + each))}</branch>`,
  );
  await db.put('bank.xml', xml`<bank currency="EUR">${branches}<ledger/></bank>`);

  const books = BOOKS.map(
    ([number, title, author, summary]) =>
      xml`<book class=${number}><title>${title}</title><author>${author}</author><summary>${summary}</summary></book>`,
  );
  await db.put('library.xml', xml`<library>${books}</library>`);

  const order = (number: number) => {
    const lines = times(
      1 + (number % 3),
      (line) => xml`<line copies=${1 + line}>${cycle(BOOKS, number * 5 + line)[1]}</line>`,
    );
    const note = number % 4 === 0 ? xml`<note>Ship by sea to ${cycle(CITIES, number / 4)}.</note>` : [];
    return xml`<order number=${number}><customer>${cycle(STREETS, number)} Bookshop</customer>${lines}${note}</order>`;
  };
  await Promise.all(times(ORDERS, (index) => db.put(`orders/${101 + index}.xml`, order(101 + index))));
}
