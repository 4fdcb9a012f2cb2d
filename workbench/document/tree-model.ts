/** What is open of a document's tree. It holds a window on the children of each open node, however many they are. */
import type { BrowsedNode, ChildrenPage, PagePlace } from '../../api/browse.ts';

export const DOCUMENT_NODE = '1';
const WINDOW_MAX = 500;

export type Side = 'before' | 'after';

interface RowPlace {
  readonly key: string;
  readonly parentId: string;
  readonly level: number;
}

export interface NodeRow extends RowPlace {
  readonly node: BrowsedNode;
  /** Set if it is open. */
  readonly children: ChildrenPage | undefined;
}

/** It stands for the siblings on one side of a window. */
export interface GapRow extends RowPlace {
  readonly node?: undefined;
  readonly side: Side;
  readonly count: number;
}

export type Row = NodeRow | GapRow;

type Loader = (parentId: string, place: PagePlace) => Promise<ChildrenPage>;

/** An element with only text shows it on its own row. */
export function canOpen({ value }: BrowsedNode): boolean {
  return value === null;
}

export function isWindow({ before, after }: ChildrenPage): boolean {
  return before + after > 0;
}

export class TreeModel {
  readonly #load: Loader;
  readonly #open = new Map<string, ChildrenPage>();
  /** The latest request for each node. The answers to earlier ones are dropped. */
  readonly #asked = new Map<string, Promise<ChildrenPage>>();

  constructor(load: Loader) {
    this.#load = load;
  }

  rows(): Row[] {
    const rows: Row[] = [];
    const pending = this.#rowsBelow(DOCUMENT_NODE, 1).reverse();
    for (let row = pending.pop(); row !== undefined; row = pending.pop()) {
      rows.push(row);
      if (row.node !== undefined) pending.push(...this.#rowsBelow(row.key, row.level + 1).reverse());
    }
    return rows;
  }

  async open(parentId: string, place: PagePlace = {}): Promise<void> {
    const page = await this.#ask(parentId, place);
    if (page !== undefined) this.#open.set(parentId, page);
  }

  close(nodeId: string): void {
    this.#open.delete(nodeId);
    this.#asked.delete(nodeId);
  }

  /** Shows the next siblings on one side, and lets go of the farthest on the other. Gives the nearest new one. */
  async extend(parentId: string, side: Side): Promise<BrowsedNode | undefined> {
    const shown = this.#open.get(parentId);
    const edge = shown?.nodes.at(side === 'after' ? -1 : 0);
    const page = edge && (await this.#ask(parentId, { [side]: edge.nodeId }));
    if (shown === undefined || page === undefined) return undefined;
    const nodes = side === 'after' ? [...shown.nodes, ...page.nodes] : [...page.nodes, ...shown.nodes];
    const excess = Math.max(0, nodes.length - WINDOW_MAX);
    const dropped = side === 'after' ? nodes.splice(0, excess) : nodes.splice(WINDOW_MAX);
    const other = side === 'after' ? 'before' : 'after';
    // The indentation between the dropped ones is not known here, so the sum is a little low until the next jump.
    const left = dropped.reduce((count, node) => count + 1 + node.attributeCount + node.size, shown[other]);
    this.#open.set(parentId, { ...page, nodes, [other]: left });
    return page.nodes.at(side === 'after' ? 0 : -1);
  }

  /** `way` leads from the document node down to the node that is to be seen. */
  async reveal(way: readonly string[]): Promise<void> {
    await Promise.all(
      way.slice(1).map((childId, index) => {
        const isShown = this.#open.get(way[index])?.nodes.some(({ nodeId }) => nodeId === childId);
        return isShown || this.open(way[index], { around: childId });
      }),
    );
  }

  /** Takes in a later state of a node. */
  update(parentId: string, node: BrowsedNode): void {
    const page = this.#open.get(parentId);
    if (page === undefined) return;
    this.#open.set(parentId, { ...page, nodes: page.nodes.map((each) => (each.nodeId === node.nodeId ? node : each)) });
    if (!canOpen(node)) this.close(node.nodeId);
  }

  async #ask(parentId: string, place: PagePlace): Promise<ChildrenPage | undefined> {
    const asking = this.#load(parentId, place);
    this.#asked.set(parentId, asking);
    const page = await asking;
    return this.#asked.get(parentId) === asking ? page : undefined;
  }

  #rowsBelow(parentId: string, level: number): Row[] {
    const page = this.#open.get(parentId);
    if (page === undefined) return [];
    const gap = (side: Side): GapRow[] =>
      page[side] === 0 ? [] : [{ key: `${parentId}-${side}`, parentId, level, side, count: page[side] }];
    const nodes = page.nodes.map(
      (node): NodeRow => ({ key: node.nodeId, parentId, level, node, children: this.#open.get(node.nodeId) }),
    );
    return [...gap('before'), ...nodes, ...gap('after')];
  }
}
