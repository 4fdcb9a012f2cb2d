/** The words in the names of elements. */
import type { ByteString } from '../base/bytes.ts';
import type { Steps } from '../base/slices.ts';
import type { Path, Summary } from '../indexes/summary.ts';
import { splitWords } from '../indexes/word-splitter.ts';
import { KIND } from '../records/record.ts';
import { fits, type Term } from './terms.ts';

const PATHS_PER_STEP = 512;

interface Named {
  readonly words: readonly ByteString[];
  readonly paths: Path[];
}

const known = new WeakMap<Summary, ElementNames>();

/** It may list paths that a snapshot has no nodes on, which does no harm. */
export class ElementNames {
  readonly #additions: number;
  readonly #byLocal = new Map<string, Named>();
  readonly #byWord = new Map<ByteString, Named[]>();

  private constructor(additions: number) {
    this.#additions = additions;
  }

  static *of(summary: Summary): Steps<ElementNames> {
    const last = known.get(summary);
    if (last !== undefined && last.#additions === summary.additions) return last;
    const names = new ElementNames(summary.additions);
    const paths = [summary.root];
    for (const [index, path] of paths.entries()) {
      if (path.kind === KIND.element) names.#add(path);
      for (const child of path.children?.values() ?? []) paths.push(child);
      if (index % PATHS_PER_STEP === 0) yield;
    }
    known.set(summary, names);
    return names;
  }

  words(): Iterable<ByteString> {
    return this.#byWord.keys();
  }

  /** The paths whose last name has the term among its words: `auction` and `open_auction` both find `open_auction`. */
  pathsOf(term: Term): Path[] {
    if (term.isQuoted) return [];
    const isOpen = term.isPrefix && term.words.length === 1;
    const candidates = isOpen ? [...this.#byLocal.values()] : (this.#byWord.get(term.words[0]) ?? []);
    const startsAt = (words: readonly ByteString[], start: number): boolean =>
      term.words.every((_, index) => start + index < words.length && fits(term, index, words[start + index]));
    return candidates.flatMap(({ words, paths }) => (words.some((_, start) => startsAt(words, start)) ? paths : []));
  }

  #add(path: Path): void {
    const { local } = path.name;
    let named = this.#byLocal.get(local);
    if (named === undefined) {
      named = { words: splitWords(local), paths: [] };
      this.#byLocal.set(local, named);
      for (const word of new Set(named.words)) {
        const others = this.#byWord.get(word);
        if (others === undefined) this.#byWord.set(word, [named]);
        else others.push(named);
      }
    }
    named.paths.push(path);
  }
}
