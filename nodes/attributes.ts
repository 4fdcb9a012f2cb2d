/**
 * The node manager's operations on attributes by name. An attribute that exists is guarded by its node lock,
 * and a name that is absent by the edge of that name.
 */
import { invalidArgument } from '../base/errors.ts';
import { limits } from '../base/limits.ts';
import { labelBetween } from '../dewey/between.ts';
import { decodeDivision } from '../dewey/division.ts';
import { type Label, parentOf, virtualChild } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { attributeEdge } from '../locking/lock-names.ts';
import type { EdgeAccess } from '../locking/protocol.ts';
import { KIND } from '../records/record.ts';
import { expandedName, type Scope, type XmlName } from '../xml/model.ts';
import { checkCharacters } from '../xml/names.ts';
import type { OpenDocument } from './documents.ts';
import { attributeLimitError } from './drafts.ts';
import { checkValueSize } from './loader.ts';
import {
  choosePrefix,
  declare,
  declaredPrefix,
  type GivenName,
  namespaceOf,
  prefixClash,
  unboundPrefix,
} from './namespaces.ts';
import { scopeAt, toAttribute, toChildBefore, toFirstAttribute, toNextAttribute } from './node-cursor.ts';
import { checkLabelSize, editText } from './placing.ts';
import { NO_NAMES } from './stored-cursor.ts';
import type { Node, Workspace } from './workspace.ts';
import { stateAt } from './write-set.ts';

export function attributeNode(workspace: Workspace, element: Node, name: GivenName): Node | undefined {
  const cursor = workspace.locateForReading(element, 'readNode');
  if (element.kind !== KIND.element) return undefined;
  const uri = namespaceOf(name, 'attribute', scopeOf(workspace, element.document, element.label));
  if (uri === undefined) return undefined;
  if (toAttribute(cursor, element.label, uri, name.local)) {
    const attribute = workspace.nodeAt(element.document, cursor);
    workspace.lockForReading(attribute.label, 'readNode');
    return attribute;
  }
  if (workspace.isolation === 'serializable') lockName(workspace, element.label, uri, name.local, 'read');
  return undefined;
}

/** As in the DOM, `xmlns` and `xmlns:p` give the element's own declarations. */
export function attributeValue(workspace: Workspace, element: Node, name: GivenName): string | undefined {
  const prefix = declaredPrefix(name);
  if (prefix !== undefined) {
    const bindings = workspace.locateForReading(element, 'readNode').bindings();
    return bindings.find((binding) => binding.prefix === prefix)?.uri;
  }
  const attribute = attributeNode(workspace, element, name);
  return attribute && workspace.locateForReading(attribute, 'readSubtree').value();
}

export function setAttribute(workspace: Workspace, element: Node, given: GivenName, value: string): void {
  requireElement(element, 'setAttribute');
  checkCharacters(value, 'the attribute value');
  const cursor = workspace.locateForChanging(element, 'readNode');
  const { document, label: owner } = element;
  const ownerPath = cursor.path();
  const prefix = declaredPrefix(given);
  if (prefix !== undefined) {
    if (prefix === '' && ownerPath.name.prefix === '' && ownerPath.name.uri !== value)
      throw prefixClash('', ownerPath.name.uri, value);
    declare(workspace, document, owner, prefix, value);
    return;
  }
  const scope = scopeOf(workspace, document, owner);
  const uri = namespaceOf(given, 'attribute', scope);
  if (uri === undefined) throw unboundPrefix(given);
  if (toAttribute(cursor, owner, uri, given.local)) {
    editText(workspace, document, cursor.label(), () => value);
    return;
  }
  lockName(workspace, owner, uri, given.local, 'write');
  const name = choosePrefix(given, uri, 'attribute', scope);
  if (name.prefix !== '') declare(workspace, document, owner, name.prefix, uri);
  addAttribute(workspace, document, owner, name, value);
}

/** The caller has locked the name, knows that it is free, and has declared its prefix. */
export function addAttribute(
  workspace: Workspace,
  document: OpenDocument,
  owner: Label,
  name: XmlName,
  value: string,
): void {
  checkValueSize(value);
  const cursor = workspace.cursor(document);
  cursor.find(owner);
  const path = workspace.claims.path(cursor.path(), KIND.attribute, name);
  const state = { kind: KIND.attribute, stamp: workspace.newStamp(), path, value, bindings: NO_NAMES };
  workspace.writes.insert(newAttributeLabel(workspace, document, owner), state);
}

/** Likewise, it gives an attribute another name. With a value as well, it is a new node in the old one's place. */
export function rewriteAttribute(
  workspace: Workspace,
  document: OpenDocument,
  label: Label,
  name: XmlName,
  value?: string,
): void {
  checkValueSize(value ?? '');
  const cursor = workspace.cursor(document);
  cursor.find(label);
  const state = stateAt(cursor, value);
  const path = workspace.claims.path(state.path.parent as Path, KIND.attribute, name);
  workspace.writes.update(label, { ...state, path, stamp: value === undefined ? state.stamp : workspace.newStamp() });
}

export function removeAttribute(workspace: Workspace, element: Node, name: GivenName): void {
  requireElement(element, 'removeAttribute');
  if (declaredPrefix(name) !== undefined) {
    throw invalidArgument('A namespace declaration cannot be removed, since names below may rely on it.');
  }
  const cursor = workspace.locateForChanging(element, 'readNode');
  const uri = namespaceOf(name, 'attribute', scopeOf(workspace, element.document, element.label));
  if (uri === undefined) return;
  if (toAttribute(cursor, element.label, uri, name.local))
    removeAttributeNode(workspace, workspace.nodeAt(element.document, cursor));
  else lockName(workspace, element.label, uri, name.local, 'readForChange');
}

export function removeAttributeNode(workspace: Workspace, attribute: Node): void {
  const { uri, local } = workspace.locateForChanging(attribute, 'remove').path().name;
  lockName(workspace, parentOf(attribute.label) as Label, uri, local, 'write');
  workspace.writes.remove(attribute.label);
}

export function lockName(workspace: Workspace, element: Label, uri: string, local: string, access: EdgeAccess): void {
  workspace.locks.lockEdge(virtualChild(element), attributeEdge(element, expandedName({ uri, local })), access);
}

/** Most names need no scope, so it is worked out only when asked for. */
export function scopeOf(workspace: Workspace, document: OpenDocument, element: Label): () => Scope {
  return () => scopeAt(workspace.cursor(document), element);
}

/** After the last attribute, and after those that other transactions are adding. */
function newAttributeLabel(workspace: Workspace, document: OpenDocument, element: Label): Label {
  const cursor = workspace.cursor(document);
  const root = virtualChild(element);
  const left = toChildBefore(cursor, root, undefined) ? cursor.label() : undefined;
  const last = workspace.reservedIn({ parent: root, left, right: undefined }, 'last') ?? left;
  // Attributes are numbered two apart, so they need counting only when the last number is high.
  if (last !== undefined && decodeDivision(last, root.length) > 2 * limits.attributesPerElement) {
    let count = 0;
    for (let found = toFirstAttribute(cursor, element); found; found = toNextAttribute(cursor)) count++;
    const reservedAfter = (other: Label | undefined): Label | undefined =>
      workspace.reservedIn({ parent: root, left: other, right: undefined }, 'first');
    for (let other = reservedAfter(undefined); other !== undefined; other = reservedAfter(other)) count++;
    if (count >= limits.attributesPerElement) throw attributeLimitError();
  }
  const label = labelBetween(root, last, undefined);
  checkLabelSize(workspace, label);
  workspace.claimLabel(root, label);
  return label;
}

function requireElement(node: Node, call: string): void {
  if (node.kind !== KIND.element)
    throw invalidArgument(`Only an element has attributes, so call ${call} on an element.`);
}
