/**
 * A label names a node: its document's id, then its DeweyID without the leading 1.
 *
 * LABEL-1: byte order is document order, and a node's label is a prefix of exactly its descendants' labels.
 * LABEL-2: a *step* from parent to child is any number of even divisions and then an odd one.
 * LABEL-3: the step `1` leads to a node that is not stored: an element's attribute root, or the value of any other
 *          node. They exist so that a name, a value and "all attributes" can be locked apart.
 */
import type { ByteString } from '../base/bytes.ts';
import { DIVISION_MAX, decodeDivision, divisionLength, encodeDivision, encodeDivisions } from './division.ts';

export type Label = ByteString;

/** Import numbers children from here, two apart. */
export const FIRST_DIVISION = 3;

export function documentLabel(documentId: number): Label {
  return encodeDivision(documentId);
}

export function documentOf(label: Label): Label {
  return label.slice(0, divisionLength(label.charCodeAt(0)));
}

/** The end of the step that starts at `start`. */
export function stepEnd(label: Label, start: number): number {
  let at = start;
  do at += divisionLength(label.charCodeAt(at));
  while (at < label.length && (label.charCodeAt(at - 1) & 1) === 0);
  return at;
}

/** The label one step up, which for an attribute is its attribute root. A document node has none. */
export function stepUp(label: Label): Label | undefined {
  let start = divisionLength(label.charCodeAt(0));
  if (start >= label.length) return undefined;
  for (let end = stepEnd(label, start); end < label.length; end = stepEnd(label, start)) start = end;
  return label.slice(0, start);
}

/** The stored node above: a parent, or an attribute's element. */
export function parentOf(label: Label): Label | undefined {
  const above = stepUp(label);
  return above !== undefined && isVirtual(above) ? above.slice(0, -1) : above;
}

export function isVirtual(label: Label): boolean {
  return label.charCodeAt(label.length - 1) === 1 && stepUp(label)?.length === label.length - 1;
}

/** The number of steps below the document node. */
export function levelOf(label: Label): number {
  let level = 0;
  for (let at = divisionLength(label.charCodeAt(0)); at < label.length; at = stepEnd(label, at)) level++;
  return level;
}

/** The ancestor at `level`, or the label itself if it is no deeper. */
export function ancestorAt(label: Label, level: number): Label {
  let at = divisionLength(label.charCodeAt(0));
  for (let steps = 0; steps < level && at < label.length; steps++) at = stepEnd(label, at);
  return label.slice(0, at);
}

/** The child of `parent` that is, or lies above, `descendant`. */
export function childToward(parent: Label, descendant: Label): Label {
  return descendant.slice(0, stepEnd(descendant, parent.length));
}

/** The lowest node that is, or lies above, both of two nodes of one document. */
export function commonAncestor(left: Label, right: Label): Label {
  let at = divisionLength(left.charCodeAt(0));
  for (let end = at; end < left.length; at = end) {
    end = stepEnd(left, at);
    for (let index = at; index < end; index++) if (left[index] !== right[index]) return left.slice(0, at);
  }
  return left.slice(0, at);
}

/** What follows a label in the bounds below. A cursor takes the two apart, since joining long strings is slow. */
export const BOUND = { attributes: '\x01', children: '\x02', subtreeEnd: '\xff' } as const;

/** The attribute root of an element, or the value of another node (LABEL-3). */
export function virtualChild(label: Label): Label {
  return label + BOUND.attributes;
}

/** The least key after `label`: a lower bound for all that is below it. */
export function justAfter(label: Label): ByteString {
  return `${label}\x00`;
}

/** A bound between a node's attributes and its children. */
export function childrenStart(label: Label): ByteString {
  return label + BOUND.children;
}

/** A bound after a node's descendants and before whatever follows them. */
export function subtreeEnd(label: Label): ByteString {
  return label + BOUND.subtreeEnd;
}

const DOTTED = Array.from({ length: 128 }, (_, division) => `.${division}`);

/** The dotted DeweyID, such as `1.3.5`. */
export function formatNodeId(label: Label): string {
  let text = '1';
  for (let at = divisionLength(label.charCodeAt(0)); at < label.length; at += divisionLength(label.charCodeAt(at))) {
    const division = decodeDivision(label, at);
    text += DOTTED[division] ?? `.${division}`;
  }
  return text;
}

/** The part of a label after the document id, or `undefined` if the text is no dotted DeweyID. */
export function parseNodeId(nodeId: string): ByteString | undefined {
  if (!/^1(?:\.[1-9]\d{0,10})*$/.test(nodeId)) return undefined;
  const divisions = nodeId.split('.').slice(1).map(Number);
  return divisions.some((division) => division > DIVISION_MAX) ? undefined : encodeDivisions(divisions);
}
