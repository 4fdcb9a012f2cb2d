/** Streams XML from any source into a sink: gunzip, decode, tokenise, apply the DTD, resolve namespaces. */

import { ioError, throwIfAborted } from '../base/errors.ts';
import { untilAborted } from '../base/signals.ts';
import { Slicer } from '../base/slices.ts';
import { DocumentReader } from './document-reader.ts';
import type { DtdContent, DtdRequest, DtdResolver } from './dtd/resolver.ts';
import { checkEncodingOption, Decoder } from './encoding/decoder.ts';
import { encodingError } from './faults.ts';
import { Gunzipper, GZIP_FIRST_BYTE, GZIP_SECOND_BYTE } from './gunzip.ts';
import type { XmlSink } from './model.ts';
import { CHUNK_LENGTH, type Chunk, readChunks, type XmlSource } from './source.ts';

export { type DtdRequest, type DtdResolver, resolveBeside } from './dtd/resolver.ts';

export interface ParseOptions {
  /** The encoding of bytes that have no byte-order mark, whatever they declare. */
  readonly encoding?: string;
  /** Drops text that is only white space, except under `xml:space="preserve"`. */
  readonly stripWhitespace?: boolean;
  /** Supplies external DTDs and entities. Without it none is read. */
  readonly dtd?: DtdResolver;
  readonly signal?: AbortSignal;
  /** `bytes` counts the source as given, before gunzip; text counts as UTF-8. */
  readonly onProgress?: (progress: { bytes: number }) => void;
  /** @internal Awaited after about every 64 KB of text, whether that came from the source or from entities. */
  readonly afterChunk?: () => void | Promise<void>;
}

/** The state of one call to `parseXml`. */
class Parse {
  readonly #options: ParseOptions;
  readonly #reader: DocumentReader;
  readonly #slicer = new Slicer();
  #decoder: Decoder | undefined = undefined;
  #gunzipper: Gunzipper | undefined = undefined;
  /** The first two bytes tell gzip from text, and may come in separate chunks. */
  #sniffing: 'first-byte' | 'second-byte' | 'done' = 'first-byte';
  #sourceBytes = 0;

  constructor(sink: XmlSink, options: ParseOptions) {
    this.#options = options;
    this.#reader = new DocumentReader(sink, options.stripWhitespace === true);
  }

  async run(source: XmlSource): Promise<void> {
    try {
      if ((typeof source === 'string' || source instanceof Uint8Array) && source.length <= CHUNK_LENGTH) {
        throwIfAborted(this.#options.signal);
        await this.#accept(source);
      } else {
        for await (const chunk of readChunks(source, this.#options.signal)) {
          await this.#accept(chunk);
          if (this.#slicer.due) await this.#slicer.pause();
        }
      }
      if (this.#sniffing === 'second-byte') await this.#decode(Uint8Array.of(GZIP_FIRST_BYTE));
      if (this.#gunzipper !== undefined) await this.#inflate(this.#gunzipper, undefined);
      if (this.#decoder !== undefined) await this.#decode(undefined);
      this.#reader.end();
    } finally {
      this.#gunzipper?.close();
    }
  }

  async #accept(given: Chunk): Promise<void> {
    const chunk = this.#sniffing === 'done' ? given : this.#sniff(given);
    if (typeof chunk === 'string') {
      // Bytes that came before this string must not be overtaken by it.
      if (this.#decoder !== undefined) await this.#decode(undefined);
      await this.#read(chunk);
    } else if (this.#gunzipper !== undefined) await this.#inflate(this.#gunzipper, chunk);
    else await this.#decode(chunk);
    if (this.#options.onProgress === undefined) return;
    this.#sourceBytes += Buffer.byteLength(given);
    this.#options.onProgress({ bytes: this.#sourceBytes });
  }

  /** Gives the chunk, less a byte that is held back or with one that was. */
  #sniff(given: Chunk): Chunk {
    const held = this.#sniffing === 'second-byte';
    this.#sniffing = 'done';
    if (typeof given === 'string') return held ? String.fromCharCode(GZIP_FIRST_BYTE) + given : given;
    const bytes = held ? Buffer.concat([Uint8Array.of(GZIP_FIRST_BYTE), given]) : given;
    if (bytes[0] !== GZIP_FIRST_BYTE) return bytes;
    if (bytes.length === 1) {
      this.#sniffing = 'second-byte';
      return '';
    }
    if (bytes[1] === GZIP_SECOND_BYTE) this.#gunzipper = new Gunzipper(this.#reader.locate);
    return bytes;
  }

  async #inflate(gunzipper: Gunzipper, bytes: Uint8Array | undefined): Promise<void> {
    for await (const inflated of gunzipper.inflate(bytes)) {
      await this.#decode(inflated);
      if (this.#slicer.due) await this.#slicer.pause();
    }
  }

  /** Undefined marks the end of the bytes. */
  async #decode(bytes: Uint8Array | undefined): Promise<void> {
    this.#decoder ??= new Decoder(this.#options.encoding);
    const text = bytes === undefined ? this.#decoder.end() : this.#decoder.write(bytes);
    // The text before a fault is read first: that finds the place, or an earlier fault.
    if (text !== '') await this.#read(text);
    if (this.#decoder.fault !== undefined) throw encodingError(this.#decoder.fault, this.#reader.nextPlace);
  }

  async #read(text: string): Promise<void> {
    const { afterChunk, signal } = this.#options;
    const work = this.#reader.write(text);
    let answer: DtdContent;
    for (let step = work.next(); !step.done; step = work.next(answer)) {
      answer = step.value === undefined ? undefined : await this.#resolve(step.value);
      if (afterChunk !== undefined && step.value === undefined) await afterChunk();
      if (this.#slicer.due) await this.#slicer.pause();
      throwIfAborted(signal);
    }
    if (afterChunk !== undefined) await afterChunk();
    throwIfAborted(signal);
  }

  async #resolve(request: DtdRequest): Promise<DtdContent> {
    const { dtd, signal } = this.#options;
    try {
      return await untilAborted(dtd?.({ ...request }), signal);
    } catch (cause) {
      throw ioError(`read "${request.systemId}" through the dtd resolver`, cause);
    }
  }
}

/**
 * Reads one document. The sink hears of nodes as they are read, so after a failure it has had only part of them.
 * What the sink, `onProgress` or `afterChunk` throws passes through unchanged.
 */
export async function parseXml(source: XmlSource, sink: XmlSink, options: ParseOptions = {}): Promise<void> {
  checkEncodingOption(options.encoding);
  await new Parse(sink, options).run(source);
}
