/** Carries out edits on trees in memory. They may be any that the data model allows, and need not be XML. */
import { joinText } from '../../nodes/node-cursor.ts';
import type { Binding, Scope, XmlName } from '../../xml/model.ts';
import type { Run } from '../runtime/run.ts';
import { loneNode, TreeBuilder } from '../tree/builder.ts';
import { forgetIds } from '../tree/ids.ts';
import { MemoryNode, MemoryTree, NO_NODES, NO_ORIGIN } from '../tree/memory-node.ts';
import { ANY_NODE, NODE, type XNode } from '../tree/node.ts';
import { bindingsBetween, NO_SCOPE, withBindings } from '../tree/scopes.ts';
import { type Edit, nodesOf, type Pieces } from './edits.ts';
import { settleNames } from './names.ts';
import type { PendingUpdates } from './pending.ts';

export function settleInMemory(edits: readonly Edit[], run: Run): void {
  for (const edit of edits) {
    run.tick();
    settleNames(edit, ({ node }) => (node as MemoryNode).attributes.map(({ nodeName }) => nodeName as XmlName));
  }
}

/** Clones the trees in memory that are both put and updated, and gives the clone of each of their nodes. */
export function cloneTrees({ primitives, puts, run }: PendingUpdates): Map<XNode, XNode> {
  const clones = new Map<XNode, XNode>();
  if (puts.length === 0) return clones;
  const updated = new Set<MemoryTree>();
  for (const { target } of primitives) if (target instanceof MemoryNode) updated.add(target.tree);
  for (const { node } of puts) {
    if (!(node instanceof MemoryNode) || !updated.delete(node.tree)) continue;
    const root = node.root();
    const builder = new TreeBuilder(node.origin(), run);
    root.emit(builder);
    const copies = builder.nodes[0].walk('descendant-or-self', ANY_NODE);
    const originals = root.walk('descendant-or-self', ANY_NODE);
    for (let original = originals.next(); original !== undefined; original = originals.next()) {
      run.tick();
      const copy = copies.next() as MemoryNode;
      clones.set(original, copy);
      for (const [index, attribute] of original.attributes.entries()) clones.set(attribute, copy.attributes[index]);
    }
  }
  return clones;
}

export function applyInMemory(edits: readonly Edit[], run: Run): void {
  const byNode = new Map(edits.map((edit) => [edit.node as MemoryNode, edit]));
  const roots = new Map<MemoryTree, MemoryNode>();
  const parents = new Set<MemoryNode>();
  const detached: MemoryNode[] = [];
  // From the inside out, so that an element's own new namespace wins over one that it would inherit.
  for (const edit of edits.toReversed()) {
    run.tick();
    const node = edit.node as MemoryNode;
    if (!roots.has(node.tree)) roots.set(node.tree, node.root());
    editNode(node, edit);
    if (edit.bindings.length > 0) addNamespaces(node, edit.bindings, edit.inherits, run);
    if (edit.attributes ?? edit.attributeEdits) node.attributes = attributesOf(node, edit, detached);
    if (edit.isEmptied || (edit.first ?? edit.appended)) parents.add(node);
    if (edit.changesParent && node.parentNode !== undefined) parents.add(node.parentNode);
  }
  for (const parent of parents) parent.children = childrenOf(parent, byNode, detached, run);
  for (const root of roots.values()) {
    forgetIds(root, run);
    root.renumber();
  }
  for (const node of detached) node.renumber(new MemoryTree(node.tree.origin));
}

function editNode(node: MemoryNode, { name, value }: Edit): void {
  node.nodeName = name ?? node.nodeName;
  if (value !== undefined && node.kind !== NODE.element) node.value = value;
}

function attributesOf(element: MemoryNode, edit: Edit, detached: MemoryNode[]): MemoryNode[] {
  const replacements = new Map<MemoryNode, readonly MemoryNode[]>();
  for (const attributeEdit of edit.attributeEdits ?? []) {
    const attribute = attributeEdit.node as MemoryNode;
    editNode(attribute, attributeEdit);
    if (!attributeEdit.isGone) continue;
    replacements.set(attribute, attributeEdit.replacement?.operand ?? NO_NODES);
    detached.push(attribute);
  }
  return element.attributes.flatMap((old) => replacements.get(old) ?? old).concat(nodesOf(edit.attributes));
}

function childrenOf(
  parent: MemoryNode,
  edits: ReadonlyMap<MemoryNode, Edit>,
  detached: MemoryNode[],
  run: Run,
): readonly MemoryNode[] {
  const own = edits.get(parent);
  if (own?.isEmptied) {
    for (const child of parent.children) detached.push(child);
    return own.value ? [loneNode(NODE.text, undefined, own.value, NO_ORIGIN)] : NO_NODES;
  }
  const children: MemoryNode[] = [];
  const add = (node: MemoryNode): void => {
    const last = children.at(-1);
    if (node.kind === NODE.text && last?.kind === NODE.text) {
      last.value = joinText(last.value, node.value);
      detached.push(node);
    } else children.push(node);
  };
  const insert = (pieces: Pieces | undefined): void => {
    for (const { operand, site } of pieces ?? []) {
      for (const node of operand) add(adopt(node, parent, site.inherits, run));
    }
  };
  insert(own?.first);
  for (const child of parent.children) {
    run.tick();
    const edit = edits.get(child);
    insert(edit?.before);
    if (edit?.isGone) detached.push(child);
    else add(child);
    insert(edit?.replacement && [edit.replacement]);
    insert(edit?.after);
  }
  insert(own?.appended);
  return children;
}

/** Visits the elements at and below `top`. */
function descend(top: MemoryNode, run: Run, visit: (element: MemoryNode) => void): void {
  const pending = [top];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    run.tick();
    if (node.kind === NODE.element) visit(node);
    for (const child of node.children) pending.push(child);
  }
}

/** The default namespace does not pass down: a child that lacks one has a name, or is below a name, without it. */
function addNamespaces(element: MemoryNode, bindings: readonly Binding[], inherits: boolean, run: Run): void {
  element.namespaces = withBindings(element.namespaces, bindings);
  const prefixed = bindings.filter(({ prefix }) => prefix !== '');
  if (!inherits || prefixed.length === 0) return;
  const widen = inheriting(withBindings(NO_SCOPE, prefixed));
  descend(element, run, (node) => {
    node.namespaces = widen(node.namespaces);
  });
}

/** Gives new content the namespaces of its parent. Below an untyped element, all is untyped. */
function adopt(top: MemoryNode, parent: MemoryNode, inherits: boolean, run: Run): MemoryNode {
  const widen = inheriting(inherits ? parent.namespaces : NO_SCOPE);
  const keepsTypes = parent.kind === NODE.document || parent.hasAnyType;
  descend(top, run, (node) => {
    const isInNoNamespace = node.nodeName?.uri === '';
    const scope = widen(node.namespaces);
    node.namespaces = isInNoNamespace ? withBindings(scope, [{ prefix: '', uri: '' }]) : scope;
    node.hasAnyType &&= keepsTypes;
  });
  return top;
}

/** Elements that shared a scope go on sharing one. */
function inheriting(outer: Scope): (own: Scope) => Scope {
  if (outer.size === 0) return (own) => own;
  const widened = new Map<Scope, Scope>();
  return (own) => {
    const scope = widened.get(own) ?? withBindings(outer, bindingsBetween(NO_SCOPE, own));
    widened.set(own, scope);
    return scope;
  };
}
