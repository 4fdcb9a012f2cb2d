import { type Label, subtreeEnd } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import type { StoredDocument } from '../stored/document.ts';
import { StoredNode } from '../stored/stored-node.ts';
import type { NodeKind, XNode } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';
import { type EntryList, STEPS_MAX } from './index-lists.ts';

/** The members of one index list below one node. Most steps in a loop are just that, so it compares no labels. */
export class SubtreeScan implements Stream<XNode> {
  readonly #list: EntryList;
  readonly #path: Path;
  readonly #document: StoredDocument;
  readonly #top: Label;
  #last: Label | undefined;
  #isOver = false;

  constructor(list: EntryList, path: Path, document: StoredDocument, top: Label) {
    this.#list = list;
    this.#path = path;
    this.#document = document;
    this.#top = top;
  }

  next(): XNode | undefined {
    const label = this.#isOver ? undefined : this.#list.scan(this, this.#top, this.#last);
    this.#last = label;
    this.#isOver = label === undefined;
    return label === undefined
      ? undefined
      : new StoredNode(this.#document, label, this.#path.kind as NodeKind, this.#path);
  }

  remaining(): number {
    return this.#isOver ? 0 : this.#list.count(this.#key, subtreeEnd(this.#top));
  }

  skip(count: number): void {
    if (count <= STEPS_MAX) for (let left = count; left > 0 && this.next() !== undefined; ) left--;
    else if (!this.#isOver) {
      this.#last = this.#list.leap(this.#key, count - 1);
      this.#isOver = !this.#last.startsWith(this.#top);
    }
  }

  get #key(): Label {
    return this.#last === undefined ? this.#top : subtreeEnd(this.#last);
  }
}
