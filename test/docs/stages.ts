/** What each page takes for granted. Its blocks run in order, in a folder of their own where the package is installed. */
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { open } from '../../api/index.ts';
import { freePort } from '../../bench/cluster/processes.ts';
import { servedSet } from '../cluster/served.ts';
import { serveForTest } from '../server/support.ts';
import { openForTest, temporaryFolder } from '../support/database.ts';
import { ROOT, read } from './pages.ts';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

const BANK = '<bank><account id="a"><balance>100</balance></account><log/></bank>';
const ORDER = '<order id="17"/>';
const BOOKS = `<books>
  <book id="b2"><title>War and Peace</title><author>Tolstoy</author><price>15</price></book>
  <book id="b17"><title>Tom Sawyer</title><author>Twain</author><price>25</price><draft/></book>
  <book id="b3"><title>Emma</title><author>Austen</author><price>5</price></book>
</books>`;
const AUCTION = `<site>
  <people>${repeat(50, (n) => `<person id="person${n}"><name>Name ${n}</name></person>`)}</people>
  <items>${repeat(600, (n) => `<item><name>Lot ${n}</name><description>${n % 3 ? 'tin' : 'gold, rose cut'}</description></item>`)}</items>
  <orders>${repeat(70, (n) => `<order by="person${(n * 7) % 60}"/>`)}</orders>
  <open_auctions>${repeat(50, (n) => `<open_auction><current>${n * 10}</current></open_auction>`)}</open_auctions>
  <closed_auctions>${repeat(288, (n) => `<closed_auction><price>${218 + n}</price></closed_auction>`)}</closed_auctions>
</site>`;
const PLAY = `<TEI><text><body>
  <div><div/><div><sp><p>Was macht sie?</p></sp><sp><p>Prinz, die Kunst geht nach Brot.</p></sp></div></div>
  <div><sp><p>Eine Rose gebrochen, ehe der Sturm sie entblättert.</p></sp></div>
</body></text></TEI>`;
const SPEECHES = '<PLAY><SPEECH>A dagger to the heart</SPEECH><SPEECH>A dagger</SPEECH></PLAY>';

/**
 * - `files` are in the folder, and `stored` in its database `./data`.
 * - `given` has the names that a script uses and does not declare, beside `db` and the package's exports.
 * - `document`, `variables` and `prolog` are for the XQuery blocks.
 * - `serve` starts servers. It gives the shell's `environment`, and `addresses` to take the place of the page's.
 */
const STAGES = {
  'README.md': { files: { 'library.xml': read('examples/library.xml') } },
  'docs/api.md': { stored: Object.fromEntries(Array.from({ length: 812 }, (_, n) => [`orders/${n}.xml`, ORDER])) },
  'docs/cli.md': {
    files: { 'catalog.xml': BOOKS, 'report.xq': 'count(collection())', 'inbox/17.xml': ORDER },
    stored: { 'a.xml': '<a><b/></a>', 'orders/2026/17.xml': ORDER },
  },
  'docs/indexes.md': {
    files: { 'queries/person.xq': '//person[@id = $id]', 'workload.json': '[{ "text": "//item[name = \'Lot 7\']" }]' },
    stored: { 'auction.xml': AUCTION },
  },
  'docs/operations.md': {
    stored: { 'bank.xml': BANK },
    // A feed ends when its database closes.
    given: { lastSeen: '0', publish: '(_changes: unknown) => db.close()' },
  },
  'docs/planner.md': {
    stored: { 'auction.xml': AUCTION },
    document: 'auction.xml',
    prolog: 'declare variable $site := /; declare function local:orders-of($id) { $site//order[@by = $id] };',
  },
  'docs/queries.md': { stored: { 'shop.xml': BOOKS, 'orders/17.xml': ORDER } },
  'docs/replication.md': {
    given: { hosts: "['127.0.0.1']", token: "'secret'" },
    async serve() {
      const { nats, members, urls } = await servedSet(['a', 'b', 'reports'], { serving: { token: 'secret' } });
      await members[0].db.put('auction.xml', AUCTION);
      const other = await serveForTest({ token: 'secret' });
      return {
        environment: { DEWEYDB_TOKEN: 'secret' },
        addresses: {
          'nats://10.0.0.1:4222': nats.url,
          ...Object.fromEntries(urls.map((url, index) => [`http://10.0.0.${index + 1}:3399`, url])),
          '[3400, 3401]': `[${[urls[0], other.url].map((url) => new URL(url).port)}]`,
        },
        db: `await connect(${JSON.stringify(urls)}, { token: 'secret' })`,
      };
    },
  },
  'docs/search.md': {
    files: { 'play.xml': PLAY },
    stored: { 'play.xml': PLAY, 'library.xml': BOOKS, 'auction.xml': AUCTION, 'plays/1.xml': SPEECHES },
    variables: { words: 'dagger' },
  },
  'docs/server.md': {
    files: { 'books.xml': BOOKS },
    async serve() {
      const library = await serveForTest();
      await library.db.put('books.xml', BOOKS);
      await library.db.put('bank.xml', BANK);
      const empty = await serveForTest({}, await openForTest(temporaryFolder()));
      const { urls } = await servedSet(['a']);
      return {
        environment: { DB: empty.url, MEMBER: urls[0] },
        addresses: { "'http://127.0.0.1:3399'": `'${library.url}'`, 'https://db.example.org:3399': library.url },
      };
    },
  },
  'docs/snapshots.md': { stored: { 'bank.xml': BANK } },
  'docs/transactions.md': { stored: { 'bank.xml': BANK }, given: { id: "'1.3.3.3'" } },
  'docs/workers.md': { given: { text: "'count(1 to 9)'", signal: 'new AbortController().signal' } },
  'docs/xml.md': {
    stored: { 'order.xml': ORDER },
    given: {
      items: "[{ sku: 'a', name: 'Tea & milk' }]",
      user: "'the shop'",
      order: "(await db.begin().query('/order', { document: 'order.xml' }))[0]",
    },
  },
};

export const needsServers = (page) => STAGES[page]?.serve !== undefined;
export const givenTo = (page) => STAGES[page]?.given ?? {};

/** A folder in which `deweydb` is the built package. */
export function installedFolder() {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/deweydb'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

export async function setStage(page) {
  const { files = {}, stored, serve, ...stage } = STAGES[page] ?? {};
  const folder = installedFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  if (stored !== undefined) {
    await using db = await open(join(folder, 'data'));
    await db.transaction((tx) => Promise.all(Object.entries(stored).map(([name, text]) => tx.put(name, text))));
  }
  const { addresses = {}, ...served } = (await serve?.()) ?? {};
  const port = await freePort();

  /** A block reaches the servers of this test, and no others. */
  function localize(code) {
    const replaced = Object.entries(addresses).reduce((text, [from, to]) => text.replaceAll(from, to), code);
    const local = replaced.replace(/\b3399\b/g, port);
    const foreign = /\w+:\/\/(?!127\.0\.0\.1:|\$\{host\})\S+/.exec(
      local.replace(/\s(#|\/\/) .*/g, '').replace(/^\/\/.*/, ''),
    );
    if (foreign !== null) throw new Error(`Give the stage of ${page} an address in place of ${foreign[0]}`);
    return local;
  }
  return { given: {}, environment: {}, ...stage, ...served, folder, port, localize };
}
