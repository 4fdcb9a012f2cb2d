import { invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { type Label, parentOf } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { hasPath, KIND } from '../records/record.ts';
import { lockName, scopeOf } from './attributes.ts';
import { choosePrefix, declare, declaredPrefix, type GivenName, namespaceOf, unboundPrefix } from './namespaces.ts';
import { joinInstruction, splitInstruction, toAttribute } from './node-cursor.ts';
import type { Node, Workspace } from './workspace.ts';
import { type NodeState, stateAt } from './write-set.ts';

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

/** Every element and attribute below moves to another path, so the whole subtree is locked and written. */
function renameElement(workspace: Workspace, element: Node, given: GivenName): void {
  const cursor = workspace.locateForChanging(element, 'replace');
  const { document, label } = element;
  const oldPath = cursor.path();
  const scope = scopeOf(workspace, document, label);
  const uri = namespaceOf(given, 'element', scope);
  if (uri === undefined) throw unboundPrefix(given);
  const name = choosePrefix(given, uri, 'element', scope);
  declare(workspace, document, label, name.prefix, uri);
  const { claims, writes } = workspace;
  const moved = new Map([[oldPath, claims.path(oldPath.parent as Path, KIND.element, name)]]);
  if (moved.get(oldPath) === oldPath) return;
  const changes: [Label, NodeState][] = [];
  for (cursor.seek(label); cursor.isWithin(label) && changes.length <= limits.changedNodes; cursor.next()) {
    if (!hasPath(cursor.kind)) continue;
    const old = cursor.path();
    const path = moved.get(old) ?? claims.path(moved.get(old.parent as Path) as Path, old.kind, old.name);
    moved.set(old, path);
    changes.push([cursor.label(), { ...stateAt(cursor), path }]);
  }
  for (const [changed, state] of changes) writes.update(changed, state);
}

function renameAttribute(workspace: Workspace, attribute: Node, given: GivenName): void {
  if (declaredPrefix(given) !== undefined) throw invalidArgument('An attribute cannot become a namespace declaration.');
  const cursor = workspace.locateForChanging(attribute, 'rename');
  const { document, label } = attribute;
  const state = stateAt(cursor);
  const element = parentOf(label) as Label;
  const scope = scopeOf(workspace, document, element);
  const uri = namespaceOf(given, 'attribute', scope);
  if (uri === undefined) throw unboundPrefix(given);
  if (toAttribute(cursor, element, uri, given.local) && cursor.label() !== label) {
    // The other one may be on its way out.
    workspace.locks.lockNode(cursor.label(), 'readNode');
    throw invalidArgument(`The element has an attribute "${cursor.path().name.qualified}" already. Remove it first.`);
  }
  lockName(workspace, element, state.path.name.uri, state.path.name.local, 'write');
  lockName(workspace, element, uri, given.local, 'write');
  const name = choosePrefix(given, uri, 'attribute', scope);
  if (name.prefix !== '') declare(workspace, document, element, name.prefix, uri);
  workspace.writes.update(label, {
    ...state,
    path: workspace.claims.path(state.path.parent as Path, KIND.attribute, name),
  });
}

function renameInstruction(workspace: Workspace, instruction: Node, name: GivenName): void {
  checkInstructionTarget(name);
  const cursor = workspace.locateForChanging(instruction, 'rename');
  const value = joinInstruction(name.local, splitInstruction(cursor.value()).data);
  workspace.writes.update(instruction.label, stateAt(cursor, value));
}
