import { invalidArgument } from '../../base/errors.ts';
import { A_STRING, aWholeNumber, checkArgument, checkOptions, oneOf, type Rules } from '../../base/options.ts';
import type { PathPattern } from '../../indexes/path-pattern.ts';
import { parsePattern } from '../../indexes/pattern-text.ts';
import { KIND } from '../../records/record.ts';
import { searchLimits } from '../../search/limits.ts';
import { checkName } from '../arguments.ts';
import { QUERY_RULES, type QueryOptions } from '../query/options.ts';

export interface Stoppable {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
}

export interface SearchOptions extends Stoppable {
  /** Only this document. */
  readonly document?: string;
  /** Only the documents in and below this folder. */
  readonly collection?: string;
  /** Only at and below the elements on a path of names, `*`, `/` and `//`, such as `//SCENE/SPEECH`. */
  readonly path?: string;
  /** `'slca'`, the default: the smallest elements with all the words. `'elca'`: also those that have them again outside these. */
  readonly semantics?: 'slca' | 'elca';
  /** The hits on a page: 10 by default, and at most 1,000. */
  readonly limit?: number;
  /** How many of the best hits to pass over. */
  readonly offset?: number;
  /** About how many characters a snippet has: 160 by default. With 0 no text is read. */
  readonly snippetLength?: number;
  /** The most suggestions to give: 5 by default. With 0 none are looked for. */
  readonly suggestions?: number;
}

const STOPPABLE_RULES: Rules<Stoppable> = { signal: QUERY_RULES.signal, timeoutMs: QUERY_RULES.timeoutMs };

const SEARCH_RULES: Rules<SearchOptions> = {
  document: A_STRING,
  collection: A_STRING,
  path: A_STRING,
  semantics: oneOf(['slca', 'elca']),
  limit: aWholeNumber(0, searchLimits.hitsOnPage),
  offset: aWholeNumber(0, searchLimits.offset),
  snippetLength: aWholeNumber(0, searchLimits.snippetLength),
  suggestions: aWholeNumber(0, searchLimits.suggestions),
  ...STOPPABLE_RULES,
};

export function checkSearch(words: string, options: SearchOptions): void {
  checkArgument('The words of a search', words, A_STRING);
  checkOptions('search', options, SEARCH_RULES);
  if (options.document !== undefined) checkName(options.document);
  if (options.path !== undefined) searchPattern(options.path);
}

export function searchPattern(path: string): PathPattern {
  const pattern = parsePattern(path.startsWith('/') ? path : `//${path}`);
  if (pattern.steps.at(-1)?.kind !== KIND.attribute) return pattern;
  throw invalidArgument('The path of a search leads to elements. Their attributes are searched with them.');
}

export interface CompleteOptions extends Stoppable {
  /** The place in the text, counted from 0 as in `slice`. By default its end. */
  readonly position?: number;
  /** The context item. Without it, a path from `/` is taken to be in any document. */
  readonly document?: string;
  readonly namespaces?: Readonly<Record<string, string>>;
  /** The most items to give: 50 by default, and at most 1,000. */
  readonly limit?: number;
}

export interface RelaxOptions extends QueryOptions {
  /** The most relaxations to give: 5 by default, and at most 20. */
  readonly limit?: number;
}

export const COMPLETE_RULES: Rules<CompleteOptions> = {
  position: aWholeNumber(0),
  document: A_STRING,
  namespaces: QUERY_RULES.namespaces,
  limit: aWholeNumber(0, searchLimits.completions),
  ...STOPPABLE_RULES,
};

export const RELAX_RULES: Rules<RelaxOptions> = { ...QUERY_RULES, limit: aWholeNumber(0, searchLimits.suggestions) };
