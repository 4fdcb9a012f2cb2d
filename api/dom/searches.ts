import type { Path } from '../../indexes/summary.ts';
import { KIND } from '../../records/record.ts';
import type { SnapshotElement } from './element.ts';
import type { SnapshotNodeList } from './list.ts';
import type { BaseNode } from './node.ts';
import { NONE, type Outline } from './outline.ts';
import { type PathTest, select } from './selection.ts';
import { type Walk, WalkedList } from './walked-list.ts';

const LISTS_MAX = 16;

/** One document's searches by name and by ID, with what they remember so that repeating them is cheap. */
export class Searches {
  readonly #outline: Outline;
  /** Recent lists. A loop that asks for its list afresh in each turn would otherwise be quadratic. */
  readonly #lists = new Map<string, SnapshotNodeList<SnapshotElement>>();
  /** The ID attributes that `#idWalk` has passed, by value. */
  readonly #ids = new Map<string, number>();
  #idWalk: Walk | undefined;
  #nextId = NONE;

  constructor(outline: Outline) {
    this.#outline = outline;
  }

  byName(top: BaseNode, qualified: string): SnapshotNodeList<SnapshotElement> {
    return this.#list(top, `:${qualified}`, ({ name }) => qualified === '*' || name.qualified === qualified);
  }

  byNamespace(top: BaseNode, uri: string, local: string): SnapshotNodeList<SnapshotElement> {
    const test: PathTest = ({ name }) => (local === '*' || name.local === local) && (uri === '*' || name.uri === uri);
    return this.#list(top, ` ${uri.length} ${uri}${local}`, test);
  }

  /** The rank of the first element with that ID. */
  byId(id: string): number {
    const outline = this.#outline;
    if (this.#idWalk === undefined) {
      const walk = select(outline, 0, idTest(outline));
      this.#nextId = walk.first(outline, 0);
      this.#idWalk = walk;
    }
    for (; this.#nextId !== NONE && !this.#ids.has(id); this.#nextId = this.#idWalk.next(outline, this.#nextId)) {
      const value = outline.value(this.#nextId);
      // Unlike the IDs that a DTD declares, xml:id has not been trimmed by the parser.
      const key = outline.path(this.#nextId).name.qualified === 'xml:id' ? value.replace(/^ +| +$/g, '') : value;
      if (!this.#ids.has(key)) this.#ids.set(key, this.#nextId);
    }
    return outline.parent(this.#ids.get(id) ?? NONE);
  }

  #list(top: BaseNode, search: string, test: PathTest): SnapshotNodeList<SnapshotElement> {
    const key = top.rank + search;
    const outline = this.#outline;
    const list =
      this.#lists.get(key) ??
      new WalkedList<SnapshotElement>(
        top.group,
        top.rank,
        select(outline, top.rank, (path) => path.kind === KIND.element && test(path)),
      );
    // A Map keeps the order of insertion, so the list that has gone longest unused comes first.
    this.#lists.delete(key);
    if (this.#lists.size === LISTS_MAX) this.#lists.delete(this.#lists.keys().next().value as string);
    this.#lists.set(key, list);
    return list;
  }
}

function idTest(outline: Outline): PathTest {
  const declared = new Set(outline.prolog.idAttributes?.map(([element, attribute]) => `${element} ${attribute}`));
  return ({ kind, name: { qualified }, parent }: Path) =>
    kind === KIND.attribute &&
    (qualified === 'id' ||
      qualified === 'xml:id' ||
      (declared.size > 0 && declared.has(`${parent?.name.qualified} ${qualified}`)));
}
