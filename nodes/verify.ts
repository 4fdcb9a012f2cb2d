/** Checks that the trees of one version agree with each other and hold well-formed documents. */
import { messageOf } from '../base/errors.ts';
import type { Steps } from '../base/slices.ts';
import { documentOf, formatNodeId, type Label, parentOf, stepUp } from '../dewey/label.ts';
import { type Path, Summary } from '../indexes/summary.ts';
import { countChunks } from '../records/overflow.ts';
import { hasPath, KIND, type Kind } from '../records/record.ts';
import { tableLabel } from '../records/symbols.ts';
import { Vocabulary } from '../records/vocabulary.ts';
import { expandedName, type Scope, type XmlName } from '../xml/model.ts';
import { decodeProlog } from './emitter.ts';
import { BATCH_BYTES_MAX, IndexBatches } from './index-batches.ts';
import { applyBindings } from './node-cursor.ts';
import type { StoredCursor } from './stored-cursor.ts';
import { INDEX_NAMES, Trees } from './trees.ts';

const NODES_PER_STEP = 512;
const INDEX_TITLES = { pathIndex: 'path index', valueIndex: 'value index', wordIndex: 'word index' } as const;

/** A document node or element whose subtree is being read. */
interface Open {
  readonly label: Label;
  readonly path: Path;
  readonly scope: Scope;
  lastChild: Kind | undefined;
  elements: number;
}

export function* verifyContent(version: Trees, report: (problem: string) => void): Steps {
  try {
    // The names and paths are read back from the version, not taken from memory.
    const summary = new Summary(version.vocabulary, new Vocabulary(version.vocabulary));
    yield* new ContentCheck(new Trees(version.pager, summary, version.roots()), report).run();
  } catch (error) {
    report(messageOf(error));
  }
}

class ContentCheck {
  readonly #trees: Trees;
  readonly #report: (problem: string) => void;
  readonly #cursor: StoredCursor;
  readonly #batches: IndexBatches;
  readonly #open: Open[] = [];
  readonly #attributeNames = new Set<string>();
  #isBinary = false;
  #documents = 0;
  readonly #indexed = { pathIndex: 0, valueIndex: 0, wordIndex: 0 };
  #chunks = 0;

  constructor(trees: Trees, report: (problem: string) => void) {
    this.#trees = trees;
    this.#report = report;
    this.#cursor = trees.cursor();
    this.#batches = IndexBatches.of(trees.indexes, trees.summary);
  }

  *run(): Steps {
    const { catalog, overflow } = this.#trees;
    const { entries } = this.#cursor;
    for (let valid = this.#cursor.seek(''), count = 1; valid; valid = this.#cursor.next(), count++) {
      const label = this.#cursor.label();
      this.#closeOutside(label);
      if (this.#cursor.record.overflows) this.#checkChain(label);
      this.#batches.add(entries.key, entries.keyLength, this.#cursor.plainRecord());
      const fault = this.#cursor.kind === KIND.document ? this.#checkDocument(label) : this.#checkNode(label);
      if (fault !== undefined) this.#reportAt(label, fault);
      if (count % NODES_PER_STEP !== 0) continue;
      if (this.#batches.weightBytes >= BATCH_BYTES_MAX) yield* this.#checkBatches();
      yield;
    }
    this.#closeOutside('');
    this.#batches.end();
    yield* this.#checkBatches();
    yield* this.#checkIndexSizes();
    if (catalog.size !== this.#documents)
      this.#report(`the catalog lists ${catalog.size} documents, and ${this.#documents} are stored`);
    if (overflow.size !== this.#chunks)
      this.#report(`the overflow tree has ${overflow.size} chunks, and ${this.#chunks} are in use`);
  }

  #closeOutside(label: Label): void {
    for (let top = this.#open.at(-1); top !== undefined && !label.startsWith(top.label); top = this.#open.at(-1)) {
      this.#open.pop();
      if (this.#open.length === 0 && !this.#isBinary && top.elements !== 1)
        this.#reportAt(top.label, `has ${top.elements} root elements`);
    }
  }

  *#checkBatches(): Steps {
    for (const [name, indexer] of this.#batches.all) {
      const isMissing = (label: Label): void => this.#reportAt(label, `is missing from the ${INDEX_TITLES[name]}`);
      this.#indexed[name] += yield* indexer.verify(this.#trees[name], isMissing);
    }
  }

  *#checkIndexSizes(): Steps {
    for (const name of INDEX_NAMES) {
      const tree = this.#trees[name];
      const indexer = this.#batches[name];
      const count = indexer === undefined ? tree.size : yield* indexer.countIn(tree);
      const due = this.#indexed[name];
      if (count !== due) this.#report(`the ${INDEX_TITLES[name]} has ${count} entries where ${due} are due`);
    }
  }

  #checkChain(label: Label): void {
    // The chain of any other kind is read for the indexes.
    if (this.#cursor.kind === KIND.piece) this.#cursor.payload();
    this.#chunks += countChunks(this.#trees.overflow, label);
  }

  #checkDocument(label: Label): string | undefined {
    const { catalog, summary } = this.#trees;
    const name = catalog.nameOf(label);
    const entry = name === undefined ? undefined : catalog.find(name);
    this.#documents++;
    this.#chunks += countChunks(this.#trees.overflow, tableLabel(label));
    this.#isBinary = entry?.binary ?? false;
    this.#open.push({ label, path: summary.root, scope: new Map(), lastChild: undefined, elements: 0 });
    decodeProlog(this.#cursor.value());
    return entry?.label === label ? undefined : 'is not in the catalog';
  }

  #checkNode(label: Label): string | undefined {
    const cursor = this.#cursor;
    const { kind } = cursor;
    const parent = this.#open.at(-1);
    if (parent === undefined || parentOf(label) !== parent.label) return 'has no parent';
    if ((kind === KIND.piece) !== this.#isBinary) return 'does not fit the kind of its document';
    if ((kind === KIND.attribute) !== (stepUp(label) !== parent.label)) return 'has a label that does not fit its kind';
    const previous = parent.lastChild;
    if (kind !== KIND.attribute) parent.lastChild = kind;
    if (kind === KIND.text) {
      if (this.#open.length === 1) return 'is text outside the root element';
      if (previous === KIND.text) return 'is text that follows text';
      return cursor.record.payloadLength === 0 ? 'is empty text' : undefined;
    }
    return hasPath(kind) ? this.#checkNamed(label, parent) : undefined;
  }

  #checkNamed(label: Label, parent: Open): string | undefined {
    const cursor = this.#cursor;
    const path = cursor.path();
    const { name } = path;
    let { scope } = parent;
    if (cursor.kind === KIND.element) {
      if (cursor.bindings().length > 0) {
        const wider = new Map(scope);
        applyBindings(wider, cursor.bindings());
        scope = wider;
      }
      parent.elements++;
      this.#open.push({ label, path, scope, lastChild: undefined, elements: 0 });
      if (this.#attributeNames.size > 0) this.#attributeNames.clear();
    } else {
      const expanded = expandedName(name);
      if (this.#attributeNames.has(expanded)) return 'repeats an attribute';
      this.#attributeNames.add(expanded);
    }
    if (path.parent !== parent.path || path.kind !== cursor.kind) return 'is on a path that does not lead to it';
    return isInScope(name, cursor.kind, scope)
      ? undefined
      : `has the name ${name.qualified}, whose namespace is not declared`;
  }

  #reportAt(label: Label, fault: string): void {
    const name = this.#trees.catalog.nameOf(documentOf(label)) ?? 'an unlisted document';
    this.#report(`node ${formatNodeId(label)} of ${JSON.stringify(name)} ${fault}`);
  }
}

function isInScope({ prefix, uri }: XmlName, kind: Kind, scope: Scope): boolean {
  if (prefix === '' && kind === KIND.attribute) return uri === '';
  return prefix === 'xml' || (scope.get(prefix) ?? '') === uri;
}
