/** Reading nodes in document order, and the navigation that is built on it. It is the same for every kind of reader. */

import { constants } from 'node:buffer';
import type { ByteString } from '../base/bytes.ts';
import { limitError } from '../base/limits.ts';
import {
  BOUND,
  childrenStart,
  childToward,
  documentOf,
  type Label,
  stepEnd,
  subtreeEnd,
  virtualChild,
} from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import { KIND, type Kind } from '../records/record.ts';
import type { Name } from '../records/vocabulary.ts';
import type { Binding } from '../xml/model.ts';

/** Each move says whether the cursor stands on a node. The rest describes that node. */
export interface NodeCursor {
  /** Goes to the first node that is not before `key`. */
  seek(key: ByteString): boolean;
  /** The same for the key that the two make together. */
  seekIn(label: Label, bound: ByteString): boolean;
  /** Goes to the first node after the subtree of the one that it stands on. */
  passSubtree(): boolean;
  /** Goes to the last node that is before `key`. */
  seekBefore(key: ByteString): boolean;
  find(label: Label): boolean;
  next(): boolean;
  /** Whether it stands on a node whose label begins with `prefix`. */
  isWithin(prefix: ByteString): boolean;

  readonly kind: Kind;
  /** 0 for a node that came with its document. */
  readonly stamp: number;
  /** It is made sooner from that of a node `above`. */
  label(above?: Label): Label;
  /** The steps below the document node. An attribute is two below its element. */
  level(): number;
  /** The root path for any node but an element or attribute. */
  path(): Path;
  /** The payload of any node but an element. */
  value(): string;
  /** An element's own namespace declarations. */
  bindings(): readonly Name[];
}

/** Goes to the child after `left`, or to the first. */
export function toChildAfter(cursor: NodeCursor, parent: Label, left: Label | undefined): boolean {
  return cursor.seek(left === undefined ? childrenStart(parent) : subtreeEnd(left)) && cursor.isWithin(parent);
}

/** Goes to the child before `right`, or to the last. */
export function toChildBefore(cursor: NodeCursor, parent: Label, right: Label | undefined): boolean {
  if (!cursor.seekBefore(right ?? subtreeEnd(parent))) return false;
  const last = cursor.label();
  if (last < childrenStart(parent)) return false;
  const child = childToward(parent, last);
  return child === last || cursor.find(child);
}

export function childAfter(cursor: NodeCursor, parent: Label, left: Label | undefined): Label | undefined {
  return toChildAfter(cursor, parent, left) ? cursor.label() : undefined;
}

export function childBefore(cursor: NodeCursor, parent: Label, right: Label | undefined): Label | undefined {
  return toChildBefore(cursor, parent, right) ? cursor.label() : undefined;
}

/** Goes to an element's first attribute. `toNextAttribute` visits the others. */
export function toFirstAttribute(cursor: NodeCursor, element: Label): boolean {
  const root = virtualChild(element);
  return cursor.seek(root) && cursor.isWithin(root);
}

/** Attributes follow their element at once, so the next record is either one of them or no attribute. */
export function toNextAttribute(cursor: NodeCursor): boolean {
  return cursor.next() && cursor.kind === KIND.attribute;
}

export function toAttribute(cursor: NodeCursor, element: Label, uri: string, local: string): boolean {
  for (let found = toFirstAttribute(cursor, element); found; found = toNextAttribute(cursor)) {
    const { name } = cursor.path();
    if (name.local === local && name.uri === uri) return true;
  }
  return false;
}

/** All the text at and below a node. */
export function textBelow(cursor: NodeCursor, label: Label): string {
  let text = '';
  for (cursor.seekIn(label, BOUND.children); cursor.isWithin(label); cursor.next()) {
    if (cursor.kind === KIND.text) text = joinText(text, cursor.value());
  }
  return text;
}

export function joinText(text: string, more: string): string {
  if (text.length + more.length <= constants.MAX_STRING_LENGTH) return text + more;
  throw limitError('the length of a string', constants.MAX_STRING_LENGTH, 'Use stream() or events() instead.');
}

export function applyBindings(scope: Map<string, string>, bindings: readonly Binding[]): void {
  for (const { prefix, uri } of bindings) {
    if (uri === '') scope.delete(prefix);
    else scope.set(prefix, uri);
  }
}

/** The namespaces in scope at an element or a document node. */
export function scopeAt(cursor: NodeCursor, label: Label): Map<string, string> {
  const scope = new Map<string, string>();
  for (let end = documentOf(label).length; end < label.length; ) {
    end = stepEnd(label, end);
    if (cursor.find(label.slice(0, end))) applyBindings(scope, cursor.bindings());
  }
  return scope;
}

/** A processing instruction's payload is its target, a space and its data. */
export function joinInstruction(target: string, data: string): string {
  return `${target} ${data}`;
}

export function splitInstruction(payload: string): { target: string; data: string } {
  const space = payload.indexOf(' ');
  return { target: payload.slice(0, space), data: payload.slice(space + 1) };
}
