/** Sequence types, as data. */
import type { NodeKind } from '../tree/node.ts';
import type { AtomicType } from './atomic-types.ts';

/** A name test or a kind test. What is `undefined` is not tested. */
export interface NodeTest {
  readonly kind?: NodeKind | undefined;
  readonly uri?: string | undefined;
  /** For a processing instruction, its target. */
  readonly local?: string | undefined;
  /** The type in `element(a, xs:untyped)` or `attribute(a, xs:string)`: a local name in the `xs` namespace. */
  readonly annotation?: string | undefined;
  /** The test in `document-node(element(a))`. */
  readonly root?: NodeTest | undefined;
}

export interface Signature {
  readonly parameters: readonly SequenceType[];
  readonly result: SequenceType;
}

/** `map(*)` has the key xs:anyAtomicType and the value `item()*`, and `array(*)` the member `item()*`. */
export type ItemType =
  | { readonly kind: 'item' }
  | { readonly kind: 'atomic'; readonly type: AtomicType }
  | { readonly kind: 'node'; readonly test: NodeTest }
  | { readonly kind: 'function'; readonly signature: Signature | undefined }
  | { readonly kind: 'map'; readonly key: AtomicType; readonly value: SequenceType }
  | { readonly kind: 'array'; readonly member: SequenceType };

/** `'0'` is `empty-sequence()`, whatever the item type. */
export type Occurrence = '0' | '1' | '?' | '*' | '+';

export interface SequenceType {
  readonly item: ItemType;
  readonly occurrence: Occurrence;
}

export const ANY_ITEM: ItemType = { kind: 'item' };
export const ANY_SEQUENCE: SequenceType = { item: ANY_ITEM, occurrence: '*' };
