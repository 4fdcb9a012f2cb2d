import type { PutOptions } from '../api/arguments.ts';
import { DeweyError } from '../base/errors.ts';
import { Stopper } from '../base/signals.ts';
import { type Chunk, readChunks, type XmlSource } from '../xml/source.ts';
import type { Upload } from './transport.ts';

/** A source as the body of a request. It is read no faster than the server takes it. */
export class SourceUpload implements Upload {
  body: Upload['body'] = new Uint8Array();
  isSent = false;
  failure: unknown;
  /** It is sent as UTF-8, whatever it declares. */
  isText = false;
  readonly #binary: boolean;
  readonly #options: PutOptions;
  readonly #stopper: Stopper;
  readonly #chunks: AsyncIterator<Chunk>;
  #bytes = 0;

  constructor(source: XmlSource, binary: boolean, options: PutOptions) {
    this.#binary = binary;
    this.#options = options;
    this.#stopper = new Stopper(options.signal);
    this.#chunks = readChunks(source, this.#stopper.signal)[Symbol.asyncIterator]();
  }

  /** Reads far enough to know whether it is text, and whether it is short enough to go in one piece. */
  async start(): Promise<void> {
    const first = await this.#read();
    const second = first && (await this.#read());
    if (first === undefined || second === undefined) {
      this.body = first ?? this.body;
      return;
    }
    const ahead = [first, second];
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const chunk = ahead.shift() ?? (await this.#read());
      if (chunk === undefined) controller.close();
      else controller.enqueue(chunk);
    };
    this.body = new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  stop(): void {
    this.#stopper.release();
    if (this.isSent) return;
    this.#stopper.abort();
    this.#chunks.return?.().catch(() => {});
  }

  async #read(): Promise<Uint8Array | undefined> {
    try {
      const { done, value } = await this.#chunks.next();
      this.isSent = done === true;
      if (done) return undefined;
      if (this.#bytes === 0) this.isText = typeof value === 'string';
      if (typeof value === 'string' && !this.#binary && !value.isWellFormed()) {
        throw new DeweyError('XML_SYNTAX', 'Malformed XML: the text holds half of a surrogate pair.');
      }
      // A copy, since the source may use its memory again while this waits to be sent.
      const bytes = Buffer.from(value);
      this.#bytes += bytes.length;
      this.#options.onProgress?.({ bytes: this.#bytes });
      return bytes;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }
}
