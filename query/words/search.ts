/** `ft:search`: what `db.search` finds, within some stored nodes and as a transaction sees them. */
import { documentOf, type Label } from '../../dewey/label.ts';
import { bestFirst, type Hit } from '../../search/best-hits.ts';
import { Corpus } from '../../search/corpus.ts';
import type { Semantics } from '../../search/finder.ts';
import { listedScope } from '../../search/scope.ts';
import { Searcher } from '../../search/search.ts';
import type { Term } from '../../search/terms.ts';
import { queryError } from '../errors.ts';
import type { Meter } from '../runtime/host.ts';
import type { TreeReader } from '../stored/document.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { runMetered } from './metered.ts';

/** A transaction locks each subtree before it is searched, so no hit can appear in it, or go. */
export function searchWithin(
  scope: readonly XNode[],
  terms: readonly Term[],
  semantics: Semantics,
  meter: Meter,
): StoredNode[] {
  // A document that a transaction has put has trees of its own.
  const groups = new Map<TreeReader, StoredNode[]>();
  for (const node of scope) {
    if (!(node instanceof StoredNode)) {
      throw queryError(
        'XPTY0004',
        'ft:search reads the word index, and so needs stored nodes. Use ft:contains on others.',
      );
    }
    if (node.kind !== NODE.element && node.kind !== NODE.document) continue;
    const { reader } = node.document;
    reader.check();
    reader.lockForSearch(node.label);
    if (!groups.get(reader)?.push(node)) groups.set(reader, [node]);
  }
  const found: { readonly hit: Hit; readonly node: StoredNode }[] = [];
  for (const [reader, tops] of groups) {
    const byDocument = new Map<Label, StoredNode>(tops.map((top) => [documentOf(top.label), top]));
    const corpus = new Corpus(reader.trees, reader.workspace?.writes);
    const searcher = new Searcher(corpus, listedScope(tops.map(({ label }) => label).sort()), semantics);
    const { hits, ranking } = runMetered(searcher.find(terms, Number.POSITIVE_INFINITY), meter);
    for (const hit of runMetered(ranking.rank(hits), meter)) {
      const top = byDocument.get(documentOf(hit.label)) as StoredNode;
      found.push({ hit, node: top.at(hit.label, NODE.element, ranking.typeOf(hit)) });
      meter.tick();
    }
  }
  return found.sort((left, right) => bestFirst(left.hit, right.hit)).map(({ node }) => node);
}
