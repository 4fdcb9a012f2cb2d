/** Values as JSON, in both directions between a server and its clients. docs/server.md sets the forms out. */
import type { NodeFacts } from '../query/detached-node.ts';

/** What JSON cannot say by itself is an object with a `$type`. */
export type Tagged =
  | { readonly $type: 'integer' | 'double' | 'dateTime' | 'base64Binary' | 'untyped'; readonly value: string }
  | { readonly $type: 'map'; readonly entries: readonly (readonly [WireValue, WireValue])[] }
  | { readonly $type: 'function'; readonly name: string | null; readonly arity: number }
  | { readonly $type: 'xml'; readonly xml: string }
  | WireNode
  | WireHandle;

export interface WireNode extends NodeFacts {
  readonly $type: 'node';
  readonly xml: string;
  /** Of an attribute that a query made, whose markup does not say. */
  readonly namespace?: string;
  /** Of a document that a query made: its markup without the line breaks that `xml` has between its children. */
  readonly content?: string;
}

export interface WireHandle extends Pick<NodeFacts<string>, 'document' | 'nodeId' | 'ref' | 'kind'> {
  readonly $type: 'handle';
  /** Its number in its transaction. A call on the database gives none. */
  readonly handle?: number;
}

export type WireValue = string | number | boolean | null | Tagged | readonly WireValue[];

export interface MemberHealth {
  readonly set: string;
  readonly member: string;
  /** The set may have commits that it does not know of. */
  readonly stale: boolean;
  readonly lag: number;
  /** The URL of the holder of the lease, as last seen. */
  readonly primary: string | null;
}

export interface Health extends Partial<MemberHealth> {
  readonly role: 'standalone' | 'primary' | 'replica';
  readonly sequence: number;
  /** False if it only reads, is a replica, or has stopped writing after a failure of the disk. */
  readonly writable: boolean;
}

export interface PrintedPiece {
  readonly text: string;
  readonly count: number;
  readonly encoding: string | undefined;
}

export function encodeNumber(value: number | bigint): WireValue {
  if (typeof value === 'bigint') return { $type: 'integer', value: String(value) };
  if (Object.is(value, -0)) return { $type: 'double', value: '-0' };
  return Number.isFinite(value) ? value : { $type: 'double', value: String(value).replace('Infinity', 'INF') };
}

export function decodeDouble(text: string): number {
  return Number(text.replace('INF', 'Infinity'));
}
