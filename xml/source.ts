/** Turns whatever a caller gives as input into one sequence of chunks. */

import { Readable } from 'node:stream';
import { type DeweyError, invalidArgument, ioError, throwIfAborted } from '../base/errors.ts';
import { untilAborted } from '../base/signals.ts';
import { isHighSurrogate, pieceEnd } from './strings.ts';

export type ByteSource =
  Uint8Array | ArrayBuffer | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string> | ReadableStream | Blob;

export type XmlSource = string | ByteSource;

export type Chunk = Uint8Array | string;

export const CHUNK_LENGTH = 64 * 1024;

/** One way to pull from, and let go of, every kind of source. */
interface Supplier {
  next(): Promise<{ done?: boolean; value?: unknown }> | { done?: boolean; value?: unknown };
  release(): unknown;
}

/** Generators and the like cannot be asked whether they have been read, so we remember those that we read. */
const readOnce = new WeakSet<object>();

function ignore(): void {}

function hasMethod(value: object, key: PropertyKey): boolean {
  return typeof Reflect.get(value, key) === 'function';
}

function isWebStream(source: object): source is ReadableStream {
  return hasMethod(source, 'getReader');
}

function isBlob(source: object): source is Blob {
  return hasMethod(source, 'stream') && hasMethod(source, 'arrayBuffer');
}

function isNodeStream(source: object): source is Readable {
  return hasMethod(source, 'pipe') && hasMethod(source, 'destroy') && hasMethod(source, 'on');
}

function asChunk(value: unknown): Chunk | undefined {
  if (typeof value === 'string' || value instanceof Uint8Array) return value;
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  return ArrayBuffer.isView(value) ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : undefined;
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  return typeof value === 'object' ? `an instance of ${value.constructor?.name ?? 'Object'}` : `a ${typeof value}`;
}

function consumed(): DeweyError {
  return invalidArgument(
    'The source stream has been read or closed already. Pass a fresh stream, a string or bytes. ' +
      'In a transaction, make the stream inside the body, which runs again after a deadlock.',
  );
}

function wasConsumed(source: object): boolean {
  if (readOnce.has(source)) return true;
  if (isWebStream(source)) return source.locked || Readable.isDisturbed(source as unknown as Readable);
  // A stream that failed reports its own error when it is read.
  return isNodeStream(source) && !source.errored && (source.readableEnded || source.destroyed);
}

export function checkSource(source: unknown): void {
  if (asChunk(source) !== undefined) return;
  let remedy = 'To read a file by its path, use putFile.';
  if (typeof source === 'object' && source !== null) {
    const iterable = hasMethod(source, Symbol.asyncIterator) || hasMethod(source, Symbol.iterator);
    if (iterable || isWebStream(source) || isBlob(source)) {
      if (wasConsumed(source)) throw consumed();
      return;
    }
    if (hasMethod(source, 'then')) remedy = 'Await the promise first.';
    else if (hasMethod(source, 'arrayBuffer')) remedy = 'For a Response, pass its body.';
    else if (hasMethod(source, 'emit') || 'nodeType' in source) remedy = 'For a fragment or node, pass its XML text.';
  }
  throw invalidArgument(`The source must be a string, bytes, a Blob or a stream; got ${describe(source)}. ${remedy}`);
}

function openSupplier(source: object): Supplier {
  if (isBlob(source)) return openSupplier(source.stream());
  if (isNodeStream(source) && hasMethod(source, Symbol.asyncIterator)) return nodeStreamSupplier(source);
  if (isWebStream(source)) {
    readOnce.add(source);
    const reader = source.getReader();
    const release = (): Promise<void> => {
      const cancelled = reader.cancel();
      reader.releaseLock();
      return cancelled;
    };
    return { next: () => reader.read(), release };
  }
  const iterator = hasMethod(source, Symbol.asyncIterator)
    ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (source as Iterable<unknown>)[Symbol.iterator]();
  if (Object.is(iterator, source)) readOnce.add(source);
  return { next: () => iterator.next(), release: () => iterator.return?.() };
}

function nodeStreamSupplier(stream: Readable): Supplier {
  readOnce.add(stream);
  const iterator = stream[Symbol.asyncIterator]();
  let betweenReads = false;
  return {
    async next() {
      betweenReads = false;
      const step = await iterator.next();
      betweenReads = true;
      return step;
    },
    // The iterator's own release spares the socket of an HTTP request, but does nothing before a read or during one.
    release: () => (betweenReads ? iterator.return?.() : stream.on('error', ignore).destroy()),
  };
}

/** Lets go of a stream that will not be read after all. An HTTP request stays, so that it can be answered. */
export function releaseSource(source: unknown): void {
  if (typeof source !== 'object' || source === null || readOnce.has(source)) return;
  if (isWebStream(source) && !source.locked) source.cancel().catch(ignore);
  else if (isNodeStream(source) && !('headers' in source)) source.on('error', ignore).destroy();
}

function* cut(chunk: Chunk, signal: AbortSignal | undefined): Generator<Chunk> {
  for (let start = 0; start < chunk.length; ) {
    throwIfAborted(signal);
    const wanted = start + CHUNK_LENGTH;
    const piece =
      typeof chunk === 'string' ? chunk.slice(start, pieceEnd(chunk, wanted)) : chunk.subarray(start, wanted);
    start += piece.length;
    yield piece;
  }
}

async function pull(supplier: Supplier, signal: AbortSignal | undefined): Promise<Chunk | undefined> {
  throwIfAborted(signal);
  let step: Awaited<ReturnType<Supplier['next']>>;
  try {
    step = await untilAborted(supplier.next(), signal);
  } catch (cause) {
    throwIfAborted(signal);
    throw ioError('read the source', cause);
  }
  if (step.done) return undefined;
  const chunk = asChunk(step.value);
  if (chunk !== undefined) return chunk;
  throw invalidArgument(`The source must yield strings or bytes; it gave ${describe(step.value)}.`);
}

/**
 * The chunks of a source, none empty and none over about 64 KB. A surrogate pair is never split between two.
 * The source may reuse a chunk's memory once the next is asked for. A stream is released however reading ends.
 */
export async function* readChunks(source: XmlSource, signal?: AbortSignal): AsyncIterable<Chunk> {
  checkSource(source);
  const whole = asChunk(source);
  if (whole !== undefined) {
    throwIfAborted(signal);
    for (const piece of cut(whole, signal)) yield piece;
    return;
  }
  let supplier: Supplier;
  try {
    supplier = openSupplier(source as object);
  } catch (cause) {
    throw ioError('read the source', cause);
  }
  let ended = false;
  try {
    let halfPair = '';
    for (let chunk = await pull(supplier, signal); chunk !== undefined; chunk = await pull(supplier, signal)) {
      if (typeof chunk === 'string') {
        chunk = halfPair + chunk;
        halfPair = isHighSurrogate(chunk.charCodeAt(chunk.length - 1)) ? chunk.slice(-1) : '';
        if (halfPair !== '') chunk = chunk.slice(0, -1);
      } else if (halfPair !== '') {
        yield halfPair;
        halfPair = '';
      }
      for (const piece of cut(chunk, signal)) yield piece;
    }
    ended = true;
    if (halfPair !== '') yield halfPair;
  } finally {
    // Not awaited: a stalled source must not hold up the error that is on its way out.
    if (!ended || isWebStream(source as object)) (async () => supplier.release())().catch(ignore);
  }
}
