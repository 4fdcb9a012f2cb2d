/** Stores what `fn:put` was given, as the other updates leave it. */
import { invalidArgument } from '../../base/errors.ts';
import { limitError } from '../../base/limits.ts';
import { runAtOnce, type Steps } from '../../base/slices.ts';
import type { Label } from '../../dewey/label.ts';
import type { OpenDocument } from '../../nodes/documents.ts';
import { Emitter } from '../../nodes/emitter.ts';
import { Loader } from '../../nodes/loader.ts';
import { MergedCursor } from '../../nodes/merged-cursor.ts';
import type { PendingDocument } from '../../nodes/pending-document.ts';
import type { Workspace } from '../../nodes/workspace.ts';
import { documentNameBytesMax } from '../../records/catalog.ts';
import { excerpt } from '../../xml/faults.ts';
import type { Prolog } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { NODE, type XNode } from '../tree/node.ts';
import type { Put } from './pending.ts';
import { StorableDocument } from './storable.ts';

const NODES_PER_STEP = 1024;

interface StoredPut extends Put {
  readonly node: StoredNode;
  readonly prolog: Prolog;
}

function prologOf(node: XNode): Prolog {
  return node.kind === NODE.document ? node.origin().prolog : {};
}

export class Puts {
  readonly #workspace: Workspace;
  readonly #run: Run;
  /** In document order. The sweep takes them from the end. */
  readonly #stored: StoredPut[] = [];
  readonly #inMemory: Put[] = [];
  readonly #loaded = new Map<string, PendingDocument>();

  /** It takes all the locks that they need (UPDATE-1). */
  constructor(workspace: Workspace, puts: readonly Put[], run: Run) {
    this.#workspace = workspace;
    this.#run = run;
    const names = new Set<string>();
    const limit = documentNameBytesMax(workspace.store.pager.pageBytes);
    for (const { node, name } of puts) {
      if (names.size === names.add(name).size) {
        throw queryError('XUDY0031', `"${excerpt(name)}" is put twice in the same update.`);
      }
      if (Buffer.byteLength(name) > limit) throw limitError('the length in bytes of a document name', limit);
      workspace.locks.lockDocumentName(name, 'write');
      if (node instanceof StoredNode) this.#addStored(node, name);
      else this.#inMemory.push({ node, name });
    }
    this.#stored.sort((left, right) => left.node.compare(right.node));
  }

  /** Whether a stored node after `label` has still to be copied. */
  isDueAfter(label: Label): boolean {
    return this.#stored.length > 0 && this.#stored[this.#stored.length - 1].node.label > label;
  }

  /** Copies the stored nodes after `label`. All below them is done, and they have not been removed yet. */
  *copyAfter(label: Label, follow: (label: Label) => Label): Steps {
    const workspace = this.#workspace;
    const { store } = workspace;
    while (this.isDueAfter(label)) {
      const { node, name, prolog } = this.#stored.pop() as StoredPut;
      const { pending } = node.document.open as OpenDocument;
      const [document, sink] = this.#begin(name, prolog);
      const emitter = new Emitter(
        new MergedCursor((pending?.trees() ?? store.published).cursor(), workspace.writes),
        follow(node.label),
        sink,
      );
      // It does not pause, since a commit in between could move the pages under its cursor.
      for (let count = 1; emitter.step(); count++) {
        if (count % NODES_PER_STEP !== 0) continue;
        this.#run.check();
        if (document.isDue) runAtOnce(document.build());
      }
      sink.end();
      yield* document.finish();
    }
  }

  /** Copies the nodes in memory, and gives every new document its name. */
  *finish(): Steps {
    for (const { node, name } of this.#inMemory) {
      const [document, sink] = this.#begin(name, prologOf(node));
      node.emit(sink);
      sink.end();
      yield* document.finish();
      yield;
      this.#run.check();
    }
    for (const [name, document] of this.#loaded) this.#workspace.documents.put(name, document);
  }

  #addStored(node: StoredNode, name: string): void {
    const workspace = this.#workspace;
    if (node.document.reader.workspace !== workspace) {
      throw invalidArgument('An update can put only nodes of its own transaction. Find the node again in the query.');
    }
    workspace.documents.hold(node.document.open as OpenDocument);
    workspace.locks.lockNode(node.label, 'readSubtree');
    this.#stored.push({ node, name, prolog: prologOf(node) });
  }

  #begin(name: string, prolog: Prolog): [PendingDocument, StorableDocument] {
    const document = this.#workspace.newDocument();
    this.#loaded.set(name, document);
    return [document, new StorableDocument(new Loader(this.#workspace.store, document), prolog)];
  }
}
