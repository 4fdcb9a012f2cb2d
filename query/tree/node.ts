/**
 * The nodes of the XQuery data model, stored or in memory.
 *
 * NODE-1: one node may be many objects. Only `compare` tells identity.
 * NODE-2: nodes of different trees are ordered by their trees' numbers, and stored documents come first.
 */
import { KIND } from '../../records/record.ts';
import type { Binding, Prolog, Scope, XmlName, XmlSink } from '../../xml/model.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import type { Stream } from '../values/stream.ts';

/** The numbers are those of records, so a stored node needs no translation. Only a constructor makes a namespace node. */
export const NODE = {
  document: KIND.document,
  element: KIND.element,
  attribute: KIND.attribute,
  text: KIND.text,
  comment: KIND.comment,
  instruction: KIND.instruction,
  namespace: 7,
} as const;
export type NodeKind = (typeof NODE)[keyof typeof NODE];

export type Axis =
  | 'child'
  | 'descendant'
  | 'descendant-or-self'
  | 'attribute'
  | 'self'
  | 'following-sibling'
  | 'following'
  | 'parent'
  | 'ancestor'
  | 'ancestor-or-self'
  | 'preceding-sibling'
  | 'preceding';

export function isReverse(axis: Axis): boolean {
  return axis === 'parent' || axis.startsWith('ancestor') || axis.startsWith('preceding');
}

/**
 * An `XmlSink` that may also be told of what XML text cannot say: any node at the top, text beside text there, a
 * prefix taken back (a binding to ''), and an element of type xs:anyType.
 */
export interface NodeSink extends XmlSink {
  startElement(name: XmlName, bindings: readonly Binding[], isAnyType?: boolean): void;
}

export const ANY_NODE: NodeTest = {};

export abstract class XNode {
  abstract readonly kind: NodeKind;

  /** An element's or attribute's name. A processing instruction's target and a namespace node's prefix are local parts. */
  abstract name(): XmlName | undefined;
  abstract stringValue(): string;
  abstract parent(): XNode | undefined;
  abstract root(): XNode;
  /** The nodes on an axis that pass a test, nearest first. */
  abstract walk(axis: Axis, test: NodeTest): Stream<XNode>;

  /** Negative if it comes before `other` in document order, and 0 if it is the same node. */
  abstract compare(other: XNode): number;
  /** Whether `other` is a descendant, or an attribute of this node or of a descendant. */
  abstract isAbove(other: XNode): boolean;
  /** Equal for the same node only. It is an ASCII name of letters and digits. */
  abstract identity(): string;

  /** The namespaces in scope at an element. */
  abstract scope(): Scope;
  /** An element constructed under `declare construction preserve`. All others are xs:untyped. */
  abstract isAnyType(): boolean;
  /** What holds for its whole tree. */
  abstract origin(): Origin;
  /** Tells of itself and all below it. An element at the top declares all that is in scope. Not for a namespace node. */
  abstract emit(sink: NodeSink): void;
}

export interface Origin {
  /** The base URI of the root, before any `xml:base`. */
  readonly baseUri: string | undefined;
  /** For a stored document, its name. */
  readonly documentUri: string | undefined;
  readonly prolog: Prolog;
}

export function passesName(name: XmlName, { uri, local }: NodeTest): boolean {
  return (local === undefined || name.local === local) && (uri === undefined || name.uri === uri);
}

export function passes(node: XNode, test: NodeTest): boolean {
  if (test.kind === undefined) return true;
  if (node.kind !== test.kind) return false;
  if ((test.local !== undefined || test.uri !== undefined) && !passesName(node.name() as XmlName, test)) return false;
  if (test.annotation !== undefined) return hasAnnotation(node, test.annotation);
  return test.root === undefined || hasOnlyRoot(node, test.root);
}

const ATTRIBUTE_ANNOTATIONS = ['untypedAtomic', 'anyAtomicType', 'anySimpleType', 'anyType'];

function hasAnnotation(node: XNode, annotation: string): boolean {
  if (node.kind === NODE.attribute) return ATTRIBUTE_ANNOTATIONS.includes(annotation);
  return annotation === 'anyType' || (annotation === 'untyped' && !node.isAnyType());
}

function hasOnlyRoot(document: XNode, test: NodeTest): boolean {
  const elements = document.walk('child', { kind: NODE.element });
  const root = elements.next();
  if (root === undefined || elements.next() !== undefined) return false;
  return passes(root, test) && document.walk('child', { kind: NODE.text }).next() === undefined;
}
