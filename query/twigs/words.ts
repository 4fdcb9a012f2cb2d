/** The nodes on a path that pass a test of words. */
import { type ByteString, laterOf } from '../../base/bytes.ts';
import { hasCode } from '../../base/errors.ts';
import { ancestorAt, type Label, subtreeEnd } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trees } from '../../nodes/trees.ts';
import type { WordCondition } from '../plan/word-conditions.ts';
import type { Meter } from '../runtime/host.ts';
import { NODE } from '../tree/node.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { type WordProbe, WordQuestion } from '../words/probe.ts';
import { ANY_DISTANCE, PHRASES, SEARCHES } from '../words/test.ts';
import { Sieve } from './lists.ts';

/** Each path opens the lists of all the words that a prefix stands for. Past this many in all, texts are read. */
const PREFIX_LISTS_MAX = 8192;
/** A leap between words' lists costs a tenth of one that goes by the path's. */
const LEAPS_AHEAD = 64;

/** `undefined` if the call would fail with these operands, which is left to the call itself (TWIG-1). */
export function questionOf(
  { call }: WordCondition,
  [words, distances = [ANY_DISTANCE]]: readonly (readonly Atomic[])[],
  trees: Trees,
  meter: Meter,
): WordQuestion | undefined {
  const [given] = words;
  const [distance] = distances;
  const text = typeof given === 'object' && given.type === XS.untypedAtomic ? given.value : given;
  if (words.length !== 1 || distances.length !== 1 || typeof text !== 'string' || typeof distance !== 'number') {
    return undefined;
  }
  try {
    const test = (call.definition.name.local === 'phrase' ? PHRASES : SEARCHES).get(text);
    return new WordQuestion(test, distance, trees, meter, PREFIX_LISTS_MAX);
  } catch (error) {
    if (hasCode(error, 'LIMIT')) return undefined;
    throw error;
  }
}

/** A node that lacks a word says where that word's next posting is, so the path's list leaps there. */
export class WordSieve extends Sieve {
  readonly #question: WordQuestion;
  readonly #subject: WordCondition['subject'];
  readonly #isAttribute: boolean;
  readonly #level: number;
  #probe: WordProbe | undefined;

  constructor(question: WordQuestion, { subject }: WordCondition, path: Path) {
    super();
    this.#question = question;
    this.#subject = subject;
    this.#isAttribute = path.kind === NODE.attribute;
    this.#level = this.#isAttribute ? path.depth + 1 : path.depth;
  }

  size(): number {
    return this.#question.size();
  }

  skip(label: Label): ByteString {
    this.#probe ??= this.#question.probe(this.#isAttribute, LEAPS_AHEAD);
    const subject = this.#subject;
    const key =
      subject === 'node' ? this.#probe.whole(label, this.#level) : this.#probe.someText(label, subject === 'child');
    return key === label ? label : laterOf(ancestorAt(key, this.#level), subtreeEnd(label));
  }
}
