/** Turns ranked hits into what a caller gets. */
import type { Steps } from '../base/slices.ts';
import type { Cursor } from '../btree/cursor.ts';
import { documentOf, formatNodeId, type Label, parentOf } from '../dewey/label.ts';
import { pathKey } from '../indexes/path-index.ts';
import type { Path } from '../indexes/summary.ts';
import { formatRef } from '../nodes/node-id.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import type { Hit } from './best-hits.ts';
import { type Corpus, failMissingNode } from './corpus.ts';
import type { SearchHit } from './results.ts';
import { SnippetText } from './snippet-text.ts';
import { snippetOf } from './snippets.ts';
import type { TermMatches } from './term-matches.ts';

export function* pageOf(
  corpus: Corpus,
  terms: readonly TermMatches[],
  hits: readonly Hit[],
  snippetLength: number,
): Steps<SearchHit[]> {
  const { trees, cursor } = corpus;
  const texts = new SnippetText(trees, terms, snippetLength);
  const paths = new PathWriter(corpus);
  const page: SearchHit[] = [];
  let entry: CatalogEntry | undefined;
  for (const hit of hits) {
    const { label, score } = hit;
    const document = documentOf(label);
    if (entry?.label !== document) entry = trees.catalog.find(trees.catalog.nameOf(document) ?? '');
    if (entry === undefined || !cursor.find(label)) failMissingNode();
    const nodeId = formatNodeId(label);
    const ref = formatRef(label, cursor.stamp || entry.stamp, nodeId);
    const path = paths.of(label, cursor.path());
    const snippet = snippetLength === 0 ? { text: '', matches: [] } : snippetOf(yield* texts.of(hit), snippetLength);
    page.push({ document: entry.name, nodeId, ref, path, score, snippet });
    yield;
  }
  return page;
}

/** An element's position among its like is a difference of ranks in the path index, however many siblings it has. */
class PathWriter {
  readonly #corpus: Corpus;
  readonly #known = new Map<Label, string>();
  readonly #cursors = new Map<Path, Cursor>();

  constructor(corpus: Corpus) {
    this.#corpus = corpus;
  }

  /** The depth limit bounds the recursion. */
  of(label: Label, path: Path): string {
    if (path.parent === undefined) return '';
    let text = this.#known.get(label);
    if (text === undefined) {
      const parent = parentOf(label) as Label;
      text = `${this.of(parent, path.parent)}/${path.name.qualified}${this.#position(label, parent, path)}`;
      this.#known.set(label, text);
    }
    return text;
  }

  #position(label: Label, parent: Label, path: Path): string {
    if (this.#corpus.countOf(path) === 1) return '';
    const cursor = this.#cursors.get(path) ?? this.#corpus.trees.pathIndex.cursor();
    this.#cursors.set(path, cursor);
    const siblings = pathKey(path.id, parent);
    const position = cursor.count(siblings, pathKey(path.id, label)) + 1;
    const repeats = position > 1 || (cursor.next() && cursor.isWithin(siblings));
    return repeats ? `[${position}]` : '';
  }
}
