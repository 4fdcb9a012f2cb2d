/** Finds the *type* of a match: the path of the attribute that it is, or of the element that it is directly in. */
import type { Cursor } from '../btree/cursor.ts';
import type { Key } from '../btree/layout.ts';
import { type Label, parentOf } from '../dewey/label.ts';
import { pathKey } from '../indexes/path-index.ts';
import type { Path } from '../indexes/summary.ts';
import type { Corpus } from './corpus.ts';

/** Nodes whose labels end in so many equal bytes are likely to be of one type. */
const ENDING_BYTES = 3;

interface Guess {
  readonly type: Path;
  readonly prefix: Key;
  cursor: Cursor | undefined;
}

/**
 * Hits lie all over the document, each on a page of its own, but they are of few types. So it first guesses, and looks
 * in the path index, where a page holds thousands. It is quickest if matches come in document order.
 */
export class Types {
  readonly #corpus: Corpus;
  readonly #guesses = new Map<Path, Guess>();
  readonly #byEnding = new Map<number, Guess>();
  #last: Guess | undefined;
  #lastMatch: Label = '';
  #lastNode: Label = '';
  /** Whether the last two nodes were of one type. */
  #repeats = false;

  constructor(corpus: Corpus) {
    this.#corpus = corpus;
  }

  /** `undefined` if its node is not there. */
  of(match: Label): Path | undefined {
    if (match === this.#lastMatch) return this.#last?.type;
    const node = typedNodeOf(match);
    this.#lastMatch = match;
    if (node === this.#lastNode) return this.#last?.type;
    const ending = endingOf(node);
    const guess = this.#byEnding.get(ending) ?? (this.#repeats ? this.#last : undefined);
    const found = guess !== undefined && this.#holds(guess, node) ? guess : this.#read(node);
    if (found !== undefined) this.#byEnding.set(ending, found);
    this.#repeats = found === this.#last;
    this.#last = found;
    this.#lastNode = node;
    return found?.type;
  }

  /** The same without a guess, for matches that have little in common. */
  ofSample(match: Label): Path | undefined {
    const { cursor } = this.#corpus;
    return cursor.find(typedNodeOf(match)) ? cursor.path() : undefined;
  }

  #holds(guess: Guess, node: Label): boolean {
    if (this.#corpus.hasWrites) return false;
    guess.cursor ??= this.#corpus.trees.pathIndex.cursor();
    const { cursor, prefix } = guess;
    return (
      cursor.seekIn(prefix, node) &&
      cursor.keyLength === prefix.length + node.length &&
      cursor.continuesWith(prefix.length, node) &&
      cursor.isWithin(prefix)
    );
  }

  #read(node: Label): Guess | undefined {
    const { cursor } = this.#corpus;
    if (!cursor.find(node)) return undefined;
    const type = cursor.path();
    const guess = this.#guesses.get(type) ?? { type, prefix: pathKey(type.id, ''), cursor: undefined };
    this.#guesses.set(type, guess);
    return guess;
  }
}

function typedNodeOf(match: Label): Label {
  const parent = parentOf(match) as Label;
  return match.charCodeAt(parent.length) === 1 ? match : parent;
}

function endingOf(label: Label): number {
  let ending = 0;
  for (let at = Math.max(0, label.length - ENDING_BYTES); at < label.length; at++) {
    ending = (ending << 8) | label.charCodeAt(at);
  }
  return ending;
}
