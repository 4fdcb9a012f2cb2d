/** `db.search`: one search of one snapshot, in slices. */
import type { Steps } from '../../base/slices.ts';
import type { Label } from '../../dewey/label.ts';
import type { Trees } from '../../nodes/trees.ts';
import { Corpus } from '../../search/corpus.ts';
import { pageOf } from '../../search/page.ts';
import type { SearchResult } from '../../search/results.ts';
import { ElementScope, EVERY_DOCUMENT, listedScope, type SearchScope } from '../../search/scope.ts';
import { isMeaningful, Searcher } from '../../search/search.ts';
import { suggest } from '../../search/suggestions.ts';
import { parseTerms } from '../../search/terms.ts';
import { requireXml } from '../export.ts';
import { type SearchOptions, searchPattern } from './options.ts';

const DOCUMENTS_PER_STEP = 256;

/** The options have been checked. */
export function* search(trees: Trees, words: string, options: SearchOptions): Steps<SearchResult> {
  const { semantics = 'slca', limit = 10, offset = 0, snippetLength = 160, suggestions: wanted = 5 } = options;
  const corpus = new Corpus(trees);
  const terms = parseTerms(words);
  const searcher = new Searcher(corpus, yield* scopeOf(corpus, options), semantics);
  const found = yield* searcher.find(terms, offset + limit);
  const ranked = limit === 0 || offset >= found.total ? [] : yield* found.ranking.rank(found.hits);
  return {
    hits: yield* pageOf(corpus, found.terms, ranked.slice(offset, offset + limit), snippetLength),
    total: found.total,
    suggestions: wanted === 0 || isMeaningful(found) ? [] : yield* suggest(searcher, found, wanted),
  };
}

function* scopeOf(corpus: Corpus, options: SearchOptions): Steps<SearchScope> {
  const documents = yield* documentsOf(corpus.trees, options);
  if (options.path === undefined) return documents;
  const { summary } = corpus.trees;
  return new ElementScope(corpus.nameList(searchPattern(options.path).targets(summary.root, summary)), documents);
}

function* documentsOf(trees: Trees, { document, collection = '' }: SearchOptions): Steps<SearchScope> {
  const prefix = collection.replace(/^\/|\/$/g, '').replace(/.$/su, '$&/');
  if (document !== undefined) {
    const { label } = requireXml(trees, document);
    return listedScope(document.startsWith(prefix) ? [label] : []);
  }
  if (prefix === '') return EVERY_DOCUMENT;
  const labels: Label[] = [];
  for (const { label } of trees.catalog.list(prefix)) if (labels.push(label) % DOCUMENTS_PER_STEP === 0) yield;
  return listedScope(labels.sort());
}
