/** Counts the entries of the value index that an update would add and remove, on each path that exists. */
import type { Path, Summary } from '../../indexes/summary.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import { ANY_NODE, NODE, type XNode } from '../../query/tree/node.ts';
import type { PendingUpdates, Primitive } from '../../query/update/pending.ts';
import { collect } from '../../query/values/stream.ts';
import type { XmlName } from '../../xml/model.ts';

/** A new value takes one entry out and puts another in. */
const NEW_VALUE = 2;

export function countUpkeep({ primitives, puts }: PendingUpdates, summary: Summary): Map<Path, number> {
  const upkeep = new Upkeep(summary);
  for (const primitive of primitives) upkeep.change(primitive);
  for (const { node } of puts) upkeep.subtree(summary.root, node);
  return upkeep.entries;
}

class Upkeep {
  readonly entries = new Map<Path, number>();
  readonly #summary: Summary;

  constructor(summary: Summary) {
    this.#summary = summary;
  }

  change(primitive: Primitive): void {
    const { target } = primitive;
    if (!(target instanceof StoredNode)) return;
    const above = target.parent()?.path;
    switch (primitive.kind) {
      case 'value':
        if (target.kind === NODE.text) this.#add(above, NEW_VALUE);
        else if (isNamed(target)) this.#add(target.path, NEW_VALUE);
        for (const child of collect(target.walk('child', { kind: NODE.element }))) this.subtree(target.path, child);
        return;
      case 'rename':
        this.subtree(above, target);
        this.subtree(above, target, primitive.operand);
        return;
      case 'delete':
        this.subtree(above, target);
        return;
      case 'replace':
        for (const node of [target, ...primitive.operand]) this.subtree(above, node);
        return;
      default: {
        const isSibling = primitive.kind === 'before' || primitive.kind === 'after';
        for (const node of primitive.operand) this.subtree(isSibling ? above : target.path, node);
      }
    }
  }

  /** `top` comes or goes, with all below it, as a child on the path `above`. */
  subtree(above: Path | undefined, top: XNode, name: XmlName | undefined = top.name()): void {
    if (top.kind === NODE.text) this.#add(above, NEW_VALUE);
    const pending = [{ node: top, path: top.kind === NODE.document ? above : this.#pathOf(above, top, name) }];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      const { node, path } = next;
      if (path === undefined) continue;
      this.#add(path, 1);
      for (const axis of ['attribute', 'child'] as const) {
        for (const child of collect(node.walk(axis, ANY_NODE))) {
          pending.push({ node: child, path: this.#pathOf(path, child, child.name()) });
        }
      }
    }
  }

  #pathOf(above: Path | undefined, node: XNode, name: XmlName | undefined): Path | undefined {
    const known = isNamed(node) ? this.#summary.vocabulary.find(name as XmlName) : undefined;
    return known && above?.child(node.kind === NODE.element ? NODE.element : NODE.attribute, known);
  }

  #add(path: Path | undefined, entries: number): void {
    if (path?.parent !== undefined) this.entries.set(path, (this.entries.get(path) ?? 0) + entries);
  }
}

function isNamed({ kind }: XNode): boolean {
  return kind === NODE.element || kind === NODE.attribute;
}
