import type { Steps } from '../base/slices.ts';
import type { Label } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import type { Corpus } from './corpus.ts';
import { type Frequency, frequencyIn, frequencyOf } from './frequencies.ts';
import { unionOf } from './lists.ts';
import type { MatchList } from './matches.ts';
import { ElementNames } from './names.ts';
import { PhraseFinder } from './phrases.ts';
import type { SearchScope } from './scope.ts';
import type { Term } from './terms.ts';

const PATHS_PER_STEP = 64;

/** All that matches one term: texts, attributes and names. */
export interface TermMatches {
  readonly term: Term;
  readonly list: MatchList;
  readonly inText: Frequency;
  /** The paths of the elements that match by their name. */
  readonly named: readonly Path[];
  /** About how many matches there are. */
  readonly size: number;
  /** As in `PhraseMatches`. */
  readonly beginnings?: ReadonlyMap<Label, Label>;
}

export function* matchesOf(corpus: Corpus, term: Term, scope: SearchScope): Steps<TermMatches> {
  const named = (yield* ElementNames.of(corpus.trees.summary)).pathsOf(term);
  const lists = named.length === 0 ? [] : [corpus.nameList(named)];
  let names = 0;
  for (const [index, path] of named.entries()) {
    names += corpus.countOf(path);
    if (index % PATHS_PER_STEP === 0) yield;
  }
  if (term.words.length === 1) {
    lists.push(yield* corpus.wordList(term.words[0], term.isPrefix, false));
    const inText = frequencyOf(corpus.trees.wordIndex, term.words[0], term.isPrefix);
    return { term, list: unionOf(lists), inText, named, size: inText.size + names };
  }
  const { within, across, beginnings } = yield* (yield* PhraseFinder.open(corpus, term)).find(scope);
  const inText = frequencyIn([within, across]);
  lists.push(within, across);
  return { term, list: unionOf(lists), inText, named, size: inText.size + names, beginnings };
}
