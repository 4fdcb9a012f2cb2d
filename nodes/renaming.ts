import type { ByteString } from '../base/bytes.ts';
import { invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { runAtOnce, type Steps } from '../base/slices.ts';
import { type Label, parentOf } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { hasPath, KIND } from '../records/record.ts';
import type { XmlName } from '../xml/model.ts';
import { lockName, rewriteAttribute, scopeOf } from './attributes.ts';
import type { OpenDocument } from './documents.ts';
import { choosePrefix, declare, declaredPrefix, type GivenName, namespaceOf, unboundPrefix } from './namespaces.ts';
import { joinInstruction, splitInstruction, toAttribute } from './node-cursor.ts';
import type { Node, Workspace } from './workspace.ts';
import { type NodeState, stateAt } from './write-set.ts';

const NODES_PER_STEP = 512;

/** The node keeps its id (WORK-2). */
export function rename(workspace: Workspace, node: Node, name: GivenName): void {
  if (node.kind === KIND.element) renameElement(workspace, node, name);
  else if (node.kind === KIND.attribute) renameAttribute(workspace, node, name);
  else if (node.kind === KIND.instruction) renameInstruction(workspace, node, name);
  else if (node.kind === KIND.document)
    throw invalidArgument('To rename a document, call rename(from, to) on the transaction.');
  else throw invalidArgument('Text and comments have no name. Rename an element, attribute or processing instruction.');
}

export function checkInstructionTarget({ uri, prefix, local }: GivenName): void {
  if (uri || prefix !== '' || local.toLowerCase() === 'xml') {
    throw invalidArgument('The target of a processing instruction has no prefix or namespace, and is not "xml".');
  }
  if (local.length > limits.xmlNameLength) throw limitError('the length of a name', limits.xmlNameLength);
}

function renameElement(workspace: Workspace, element: Node, given: GivenName): void {
  workspace.locateForChanging(element, 'replace');
  const { document, label } = element;
  const scope = scopeOf(workspace, document, label);
  const uri = namespaceOf(given, 'element', scope);
  if (uri === undefined) throw unboundPrefix(given);
  const name = choosePrefix(given, uri, 'element', scope);
  declare(workspace, document, label, name.prefix, uri);
  runAtOnce(writeNames(workspace, document, label, new Map([[label, name]])));
}

/**
 * Renames `top` and any elements below it. Every element and attribute below moves to another path, so the caller has
 * locked the whole subtree.
 */
export function* writeNames(
  workspace: Workspace,
  document: OpenDocument,
  top: Label,
  names: ReadonlyMap<Label, XmlName>,
): Steps {
  const { claims, writes } = workspace;
  /** The new paths of the elements above the cursor, by depth. */
  const above: Path[] = [];
  for (let from: ByteString | undefined = top; from !== undefined; ) {
    const cursor = workspace.cursor(document);
    const changes: [Label, NodeState][] = [];
    cursor.seek(from);
    for (let count = 0; count < NODES_PER_STEP && cursor.isWithin(top); count++, cursor.next()) {
      if (!hasPath(cursor.kind)) continue;
      const label = cursor.label();
      const old = cursor.path();
      const parent = old.parent as Path;
      const path = claims.path(above[parent.depth] ?? parent, old.kind, names.get(label) ?? old.name);
      if (old.kind === KIND.element) above[old.depth] = path;
      if (path !== old) changes.push([label, { ...stateAt(cursor), path }]);
      else if (names.size === 1) return;
    }
    from = cursor.isWithin(top) ? cursor.label() : undefined;
    for (const [label, state] of changes) writes.update(label, state);
    if (from !== undefined) yield;
  }
}

function renameAttribute(workspace: Workspace, attribute: Node, given: GivenName): void {
  if (declaredPrefix(given) !== undefined) throw invalidArgument('An attribute cannot become a namespace declaration.');
  const cursor = workspace.locateForChanging(attribute, 'rename');
  const { document, label } = attribute;
  const old = cursor.path().name;
  const element = parentOf(label) as Label;
  const scope = scopeOf(workspace, document, element);
  const uri = namespaceOf(given, 'attribute', scope);
  if (uri === undefined) throw unboundPrefix(given);
  if (toAttribute(cursor, element, uri, given.local) && cursor.label() !== label) {
    // The other one may be on its way out.
    workspace.locks.lockNode(cursor.label(), 'readNode');
    throw invalidArgument(`The element has an attribute "${cursor.path().name.qualified}" already. Remove it first.`);
  }
  lockName(workspace, element, old.uri, old.local, 'write');
  lockName(workspace, element, uri, given.local, 'write');
  const name = choosePrefix(given, uri, 'attribute', scope);
  if (name.prefix !== '') declare(workspace, document, element, name.prefix, uri);
  rewriteAttribute(workspace, document, label, name);
}

function renameInstruction(workspace: Workspace, instruction: Node, name: GivenName): void {
  checkInstructionTarget(name);
  workspace.locateForChanging(instruction, 'rename');
  retarget(workspace, instruction.document, instruction.label, name);
}

/** The caller has checked the name, and locked the processing instruction for `rename`. */
export function retarget(workspace: Workspace, document: OpenDocument, label: Label, name: GivenName): void {
  const cursor = workspace.cursor(document);
  cursor.find(label);
  workspace.writes.update(label, stateAt(cursor, joinInstruction(name.local, splitInstruction(cursor.value()).data)));
}
