/** The functions on words, whose prefix is `ft` (docs/search.md). */
import type { Trees } from '../../nodes/trees.ts';
import { frequencyOf, rarity, textCount } from '../../search/frequencies.ts';
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { XNode } from '../tree/node.ts';
import type { Integer } from '../values/atomic.ts';
import type { Item } from '../values/items.ts';
import type { Stream } from '../values/stream.ts';
import { type WordProbe, WordQuestion } from '../words/probe.ts';
import { searchWithin } from '../words/search.ts';
import { ANY_DISTANCE, isBranch, lockTexts, PHRASES, SEARCHES, textsOf, type WordTest } from '../words/test.ts';
import { type BuiltIn, builtIn, many, omissible, optional, streamed } from './definition.ts';
import { A_NODE, BOOLEAN, DOUBLE, ELEMENT, INTEGER, ITEM, STRING } from './shapes.ts';

/** A query that looks for new words in every call keeps no more than this many. */
const REMEMBERED_MAX = 64;
/** A prefix that stands for more words than this is sooner found in the text of the node at hand. */
const PREFIX_LISTS_MAX = 32;

/** What a run has worked out about a test's terms in some trees. */
class Remembered<Value> {
  readonly #known = new Map<WordTest, { readonly trees: Trees; readonly value: Value }>();

  get(test: WordTest, trees: Trees, create: () => Value): Value {
    const known = this.#known.get(test);
    if (known?.trees === trees) return known.value;
    if (this.#known.size === REMEMBERED_MAX) this.#known.clear();
    const value = create();
    this.#known.set(test, { trees, value });
    return value;
  }
}

const probes = (): Remembered<WordProbe> => new Remembered();
const rarities = (): Remembered<number[]> => new Remembered();

type Judge = (item: Item, test: WordTest, distance: number, run: Run) => boolean;

const byText: Judge = (item, test, distance, run) => test.passes(textsOf(item, run), distance, run);

/** The index knows nothing of a transaction's own changes, so a subtree that has any is read. */
const byIndex: Judge = (item, test, distance, run) => {
  if (!(item instanceof StoredNode && isBranch(item))) return byText(item, test, distance, run);
  const { label, document } = item;
  const { trees, workspace } = document.reader;
  lockTexts(item);
  if (!trees.indexes.fullText || workspace?.writes.touches(label)) return byText(item, test, distance, run);
  const open = (): WordProbe => new WordQuestion(test, ANY_DISTANCE, trees, run, PREFIX_LISTS_MAX).probe(false, 0);
  const hasAll = run.memo(probes).get(test, trees, open).whole(label, item.path.depth) === label;
  return hasAll && (distance === ANY_DISTANCE || byText(item, test, distance, run));
};

function some(judge: Judge, items: Stream, test: WordTest, distance: number, run: Run): boolean {
  for (let item = items.next(); item !== undefined; item = items.next()) {
    if (judge(item, test, distance, run)) return true;
  }
  return false;
}

const contains =
  (judge: Judge, tests: typeof SEARCHES) =>
  (items: Stream, words: string, run: Run): boolean =>
    some(judge, items, tests.get(words), ANY_DISTANCE, run);

const near =
  (judge: Judge) =>
  (items: Stream, words: string, distance: Integer, run: Run): boolean =>
    some(judge, items, SEARCHES.get(words), Number(distance), run);

/** A phrase is as rare as its rarest word. */
function score(item: Item | undefined, words: string, run: Run): number {
  const test = SEARCHES.get(words);
  const weights = item === undefined ? [] : test.weights(textsOf(item, run), run);
  const trees = item instanceof StoredNode ? item.document.reader.trees : undefined;
  const rarityOfEach = (stored: Trees): number[] =>
    test.terms.map(({ words, isPrefix }) => {
      const sizes = words.map(
        (word, at) => frequencyOf(stored.wordIndex, word, isPrefix && at === words.length - 1).size,
      );
      return rarity(textCount(stored), Math.min(...sizes));
    });
  const factors = trees?.indexes.fullText ? run.memo(rarities).get(test, trees, () => rarityOfEach(trees)) : [];
  return weights.reduce((sum, weight, term) => sum + weight * (factors.at(term) ?? 1), 0);
}

function search(scope: readonly XNode[], words: string, semantics = 'slca', run: Run): readonly Item[] {
  if (semantics === 'slca' || semantics === 'elca')
    return searchWithin(scope, SEARCHES.get(words).terms, semantics, run);
  throw queryError('FORG0001', `The third argument of ft:search is "slca" or "elca", not "${excerpt(semantics)}".`);
}

const ITEMS = streamed(ITEM);

export const WORD_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('ft:contains', [ITEMS, STRING], BOOLEAN, contains(byText, SEARCHES), {
    withIndexes: contains(byIndex, SEARCHES),
  }),
  builtIn('ft:phrase', [ITEMS, STRING], BOOLEAN, contains(byText, PHRASES), {
    withIndexes: contains(byIndex, PHRASES),
  }),
  builtIn('ft:near', [ITEMS, STRING, INTEGER], BOOLEAN, near(byText), { withIndexes: near(byIndex) }),
  builtIn('ft:score', [optional(ITEM), STRING], DOUBLE, score),
  builtIn('ft:search', [many<XNode>(A_NODE), STRING, omissible(STRING)], many(ELEMENT), search),
];
