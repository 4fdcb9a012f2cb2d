/** All that a query can reach outside itself. */
import type { XNode } from '../tree/node.ts';
import type { Stream } from '../values/stream.ts';

export interface Meter {
  tick(work?: number): void;
}

/** The stored documents, as one snapshot or one transaction sees them. */
export interface Library {
  /** Says which run reads from now on, so that long reads can be stopped. */
  serve(run: Meter): void;
  /** `undefined` if there is none of that name, or it is a binary file. */
  document(name: string): XNode | undefined;
  /** The XML documents whose names begin with `prefix`, in document order. */
  documents(prefix: string): Stream<XNode>;
  /** The names of all documents and files that begin with `prefix`. */
  names(prefix: string): string[];
  hasNames(prefix: string): boolean;
  /** A binary file's bytes, or an XML document's text as UTF-8. */
  bytes(name: string): Buffer | undefined;
}

/** What a query asks of the caller's resolver, once the database has turned out not to have it. */
export type ResourceRequest =
  | { readonly kind: 'document' | 'text' | 'collection'; readonly uri: string }
  /** `uri` is a location that the import gives or, if it gives none, the namespace. */
  | { readonly kind: 'module'; readonly uri: string; readonly namespace: string }
  /** `uri` is the name of a variable, or '' to ask for the list of names. */
  | { readonly kind: 'environment'; readonly uri: string };

/** Text or bytes. A collection is a list of URIs, and a namespace may have a list of modules. `undefined` is none. */
export type Resource = string | Uint8Array | readonly string[] | undefined;

export interface Host {
  readonly library: Library;
  readonly resolve: ((request: ResourceRequest) => Resource) | undefined;
  /** Hears of each call of `fn:trace`, with the value as text. */
  readonly onTrace: ((value: string, label: string) => void) | undefined;
  /** Minutes east of UTC. */
  readonly timezone: number;
  readonly timeoutMs: number | undefined;
  /** The most heap that it may hold. */
  readonly memoryBytes?: number | undefined;
  readonly signal: AbortSignal | undefined;
}
