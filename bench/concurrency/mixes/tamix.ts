/**
 * XTC's TaMix. Each client runs 26 transactions at once on a library: 4 look up a person, 5 look up a book, 16 lend or
 * return one, and 1 reads a book and changes it. The sizes and proportions are XTC's; the steps within each kind are
 * our own reading of its name. A transaction reaches its person or book by node id, as it would through an index.
 */
import assert from 'node:assert/strict';
import { type Database, type NodeHandle, type Transaction, xml } from 'deweydb';
import { nodeAt, occurrences, present, rootElement } from '../../harness/database.ts';
import { LENDS_PER_BOOK, libraryFile } from '../../inputs/library.ts';
import type { Random } from '../../inputs/random.ts';
import { DOCUMENT, type Mix, type Plan, type Step, type Workload } from './mix.ts';
import { readFragment, select, selectOne } from './navigation.ts';

type Book = Readonly<Record<'title' | 'chapters' | 'history', string>>;

const at = (transaction: Transaction, nodeId: string, forUpdate = false): Promise<NodeHandle> =>
  nodeAt(transaction, DOCUMENT, nodeId, { forUpdate });

const read =
  (nodeId: string): Step =>
  async (transaction) =>
    readFragment(await at(transaction, nodeId));

async function start(database: Database, file: string): Promise<Workload> {
  await database.putFile(DOCUMENT, file);
  const books: Book[] = [];
  const persons = await database.transaction(async (transaction) => {
    const library = await rootElement(transaction, DOCUMENT);
    for (const book of await select(library, 'topics/topic/book')) {
      const [title, , , chapters, history] = (await book.getChildNodes()).map(({ nodeId }) => nodeId);
      books.push({ title, chapters, history });
    }
    return (await select(library, 'persons/person')).map(({ nodeId }) => nodeId);
  });
  let lends = books.length * LENDS_PER_BOOK;
  const revised = new Set<Book>();

  const queryPerson = (random: Random): Plan => ({ writes: false, steps: [read(random.pick(persons))] });

  const queryBook = (random: Random): Plan => {
    const { title, chapters, history } = random.pick(books);
    return { writes: false, steps: [read(title), read(chapters), read(history)] };
  };

  const lendOrReturn = (random: Random): Plan => {
    const book = random.pick(books);
    const person = random.below(persons.length);
    const change: Step = async (transaction, onCommit) => {
      const history = await at(transaction, book.history, true);
      const entries = await history.getChildNodes();
      const isLent = entries.length > LENDS_PER_BOOK;
      if (isLent) await entries[0].remove();
      else await history.append(xml`<lend person=${`p${person}`} return="2006-01-15"/>`);
      onCommit(() => {
        lends += isLent ? -1 : 1;
      });
    };
    return { writes: true, steps: [read(persons[person]), read(book.title), change] };
  };

  const queryAndModify = (random: Random): Plan => {
    const book = random.pick(books);
    const summary = `Revised: ${random.text(466)}`;
    const change: Step = async (transaction, onCommit) => {
      const chapter = present(await (await at(transaction, book.chapters)).getFirstChild());
      await (await selectOne(chapter, 'summary')).setValue(summary);
      onCommit(() => revised.add(book));
    };
    return { writes: true, steps: [read(book.title), read(book.chapters), change] };
  };

  const shares = [
    [queryPerson, 4],
    [queryBook, 5],
    [lendOrReturn, 16],
    [queryAndModify, 1],
  ] as const;
  const kinds = shares.flatMap(([kind, share]) => Array.from({ length: share }, () => kind));
  return {
    plan: (random, slot) => kinds[slot % kinds.length](random),
    async verify() {
      const text = await database.get(DOCUMENT);
      assert.equal(occurrences(text, '<lend '), lends);
      assert.equal(occurrences(text, 'Revised: '), revised.size);
    },
  };
}

export const tamix: Mix = {
  name: 'tamix',
  title: 'TaMix',
  slotsPerClient: 26,
  clients: [1, 2, 3, 4],
  lockDepths: [0, 1, 2, 3, 4, 5, 6, 7],
  clientsByDepth: 2,
  grows: false,
  file: (context) => libraryFile(context.size(2500, 100)),
  start,
};
