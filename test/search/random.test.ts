/**
 * Goal: search and the functions on words agree with brute force, whatever has happened to the database.
 * Method: random documents of few words go through random updates, rollbacks, index changes and power cuts, on tiny pages.
 */
import { expect, test } from 'vitest';
import { parseTerms } from '../../search/terms.ts';
import { SimulatedDisk } from '../recovery/simulated-disk.ts';
import { expectSound } from '../support/database.ts';
import { randomSource, runs, seed } from '../support/seeds.ts';
import { openTiny } from '../support/tiny.ts';
import { bruteForce, elementsOf, isNear, lineOf, modelOf, randomElement, randomSearch, randomText } from './model.ts';

const DOCUMENTS = ['z.xml', 'in/b.xml', 'in/a.xml'];

function randomDocument(random) {
  return `<r>${Array.from({ length: 1 + random.below(8) }, () => randomElement(random, 3)).join('')}</r>`;
}

function models(db) {
  return db.read((snapshot) =>
    snapshot.list().map(({ name }) => ({ name, root: modelOf(snapshot.document(name).documentElement) })),
  );
}

function idsOf(documents, select) {
  return documents.flatMap(({ name, root }) => select(root, name).map(({ nodeId }) => `${name} ${nodeId}`)).sort();
}

function idsIn(nodes) {
  return nodes.map(({ document, nodeId }) => `${document} ${nodeId}`).sort();
}

async function change(transaction, random) {
  const document = random.pick(DOCUMENTS);
  const action = random.below(16);
  if (action === 0) return transaction.put(document, randomDocument(random));
  if (action === 1) {
    for (const name of DOCUMENTS) await transaction.put(name, randomDocument(random));
    return;
  }
  const update = random.pick([
    `insert node ${randomElement(random, 2)} ${random.pick(['before', 'after', 'into', 'as first into'])} $node`,
    `insert node text { $text } ${random.pick(['before', 'after', 'into'])} $node`,
    'delete node $node',
    'delete node ($node/text()[1], $node/@k)',
    'replace value of node $node with $text',
    'for $value in ($node/@k, $node/text()[last()]) return replace value of node $value with $text',
    `rename node $node as "${random.pick(['a', 'item', 'fox'])}"`,
  ]);
  const text = `let $all := /r//* for $node in $all[1 + $pick mod count($all)] return (${update})`;
  return transaction.update(text, { document, variables: { pick: random.below(1000), text: randomText(random) } });
}

async function expectSearches(db, random, count, tally) {
  const documents = await models(db);
  for (let turn = 0; turn < count; turn++) {
    const { terms, text } = randomSearch(random);
    const semantics = random.pick(['slca', 'elca']);
    const scope = random.pick([{}, {}, { collection: 'in' }, { document: 'z.xml' }]);
    const within = random.chance(0.3) ? random.pick(['a', 'item']) : undefined;
    const options = { ...scope, semantics, path: within && `//${within}`, limit: 1000, snippetLength: 40 };
    if (scope.document !== undefined && !(await db.has(scope.document))) continue;
    const { hits, total, suggestions } = await db.search(text, options);
    const expected = idsOf(documents, (root, name) =>
      name.startsWith(scope.collection ?? scope.document ?? '')
        ? bruteForce(root, terms, semantics).filter(
            (hit) => !within || lineOf(hit).some((each) => each.name === within),
          )
        : [],
    );
    expect(idsIn(hits), `${text} ${JSON.stringify(options)}`).toEqual(expected);
    expect(total).toBe(expected.length);
    for (const [index, { score, snippet }] of hits.entries()) {
      expect(score > 0 && score <= (hits[index - 1]?.score ?? Number.MAX_VALUE)).toBe(true);
      const bounds = [0, ...snippet.matches.flatMap(({ start, end }) => [start, end]), snippet.text.length];
      expect(bounds).toEqual(bounds.toSorted((left, right) => left - right));
    }
    for (const { words, total } of suggestions.slice(0, 1)) expect((await db.search(words, options)).total).toBe(total);
    tally.hits += total;
    tally.suggestions += suggestions.length;
  }
}

/** Queries, and what each should find in some documents. */
function randomQuestions(random) {
  const { terms, text } = randomSearch(random);
  const distance = random.below(4);
  const semantics = random.pick(['slca', 'elca']);
  const holds = (element) => isNear(element, terms, Number.POSITIVE_INFINITY);
  const hasText = ({ texts }) => texts.some((words) => holds({ words }));
  const where = (passes) => (root) => elementsOf(root).filter(passes);
  return [
    [`ft:search(collection(), $text, "${semantics}")`, (root) => bruteForce(root, terms, semantics)],
    ['collection()//*[ft:contains(., $text)]', where(holds)],
    ['for $each in collection()//* return $each[ft:contains($each, $text)]', where(holds)],
    ['collection()//*[ft:contains(.//text(), $text)]', where((each) => elementsOf(each).some(hasText))],
    ['collection()//*[text()[ft:contains(., $text)]]', where(hasText)],
    ['collection()//a[not(ft:contains(., $text))]', where((each) => each.name === 'a' && !holds(each))],
    [
      'collection()//*[ft:contains(item, $text)]',
      where(({ children }) => children.some((each) => each.name === 'item' && holds(each))),
    ],
    [`collection()//*[ft:near(., $text, ${distance})]`, where((each) => isNear(each, terms, distance))],
    [
      'collection()//*[ft:contains(@k, $text)]',
      where(({ attributes }) => attributes.some((words) => holds({ words }))),
    ],
  ].map(([query, select]) => ({ query, select, options: { variables: { text }, optimize: random.chance(0.85) } }));
}

async function answers(reader, questions) {
  const found = [];
  for (const { query, options } of questions) found.push(idsIn(await reader.query(query, options)));
  return found;
}

/** `within` are the answers that a transaction got before it committed. */
async function expectAnswers(db, given, tally, within = undefined) {
  const questions = given.filter(({ query }) => db.indexes.fullText || !query.includes('ft:search'));
  const documents = await models(db);
  const found = await answers(db, questions);
  for (const [index, { query, options, select }] of questions.entries()) {
    const expected = idsOf(documents, select);
    const what = `${query} with ${JSON.stringify(options)}`;
    expect(found[index], what).toEqual(expected);
    if (within !== undefined) expect(within[index], `in the transaction, ${what}`).toEqual(expected);
    tally.nodes += expected.length;
  }
}

test('after updates and rollbacks, and within a transaction, words are found where brute force finds them', async () => {
  const tally = { hits: 0, suggestions: 0, nodes: 0 };
  for (let run = 0; run < runs(2).numRuns; run++) {
    const random = randomSource(seed + run);
    const { db } = await openTiny(undefined, { pageBytes: random.pick([1024, 4096]) });
    if (run % 2 === 0) await db.setIndexes({ fullText: true });
    for (const name of DOCUMENTS) await db.put(name, randomDocument(random));
    if (run % 2 === 1) await expectAnswers(db, randomQuestions(random), tally);
    await db.setIndexes({ fullText: true });
    for (let round = 0; round < 10; round++) {
      const transaction = db.begin();
      for (let changes = 1 + random.below(5); changes > 0; changes--) await change(transaction, random);
      const questions = randomQuestions(random);
      const within = await answers(transaction, questions);
      const commits = random.chance(0.75);
      await (commits ? transaction.commit() : transaction.rollback());
      await expectAnswers(db, questions, tally, commits ? within : undefined);
      await expectSearches(db, random, 5, tally);
    }
    await expectSound(db);
    await db.close();
  }
  expect(Math.min(tally.hits, tally.suggestions, tally.nodes)).toBeGreaterThan(20);
});

test('after a power cut at any write, the index is that of the documents that were recovered', async () => {
  const tally = { hits: 0, suggestions: 0 };
  for (let run = 0; run < runs(1).numRuns; run++) {
    const random = randomSource(seed + run);
    const { db, disk } = await openTiny(new SimulatedDisk(seed + run));
    for (const name of DOCUMENTS) await db.put(name, randomDocument(random));
    const pictures = [];
    disk.observe = () => void pictures.push(disk.picture());
    await db.setIndexes({ fullText: true });
    for (let round = 0; round < 20; round++) await db.transaction((transaction) => change(transaction, random));
    disk.observe = () => undefined;
    await db.close();
    for (let cut = 0; cut < 12; cut++) {
      const picture = pictures[Math.floor(((cut + random.next()) * pictures.length) / 12)];
      const { db: recovered } = await openTiny(SimulatedDisk.afterPowerCut(picture, seed + cut));
      await expectSound(recovered);
      if (recovered.indexes.fullText) await expectSearches(recovered, random, 3, tally);
      await recovered.close();
    }
  }
  expect(tally.hits).toBeGreaterThan(20);
});

test('among many records of like shape, whose postings leap within chunks, words are found where they are', async () => {
  const random = randomSource(seed);
  const shares = { ant: 0.3, bee: 0.2, cat: 0.02 };
  const text = () => ['x', ...Object.keys(shares).filter((word) => random.chance(shares[word]))].join(' ');
  const field = (name) => `<${name}>${text()}</${name}>`;
  const record = () => `<item>${random.chance(0.3) ? field('a') : ''}${field(random.pick(['a', 'b']))}</item>`;
  const { db } = await openTiny(undefined, { pageBytes: 4096, sliceMs: 50, runBytes: 1e6, cacheBytes: 1e6 });
  await db.setIndexes({ fullText: true });
  await db.put('d.xml', `<r>${Array.from({ length: 400 }, record).join('')}</r>`);
  const [{ root }] = await models(db);
  const named = (elements) => elements.map(({ nodeId, name }) => `${nodeId} ${name}`).sort();
  for (const search of ['ant bee', 'ant cat', 'cat bee ant', '"ant bee"']) {
    const options = { document: 'd.xml', variables: { search } };
    const ask = async (query) => named(await db.query(query, options));
    const terms = parseTerms(search);
    const holds = (element) => isNear(element, terms, Number.POSITIVE_INFINITY);
    const where = (passes) => named(elementsOf(root).filter((each) => each.name === 'item' && passes(each)));
    for (const semantics of ['slca', 'elca']) {
      expect(await ask(`ft:search(., $search, "${semantics}")`)).toEqual(named(bruteForce(root, terms, semantics)));
    }
    expect(await ask('//item[ft:contains(., $search)]')).toEqual(where(holds));
    expect(await ask('//item[ft:contains(.//text(), $search)]')).toEqual(where(({ children }) => children.some(holds)));
  }
  await db.close();
});
