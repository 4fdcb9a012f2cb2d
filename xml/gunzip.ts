import { createGunzip } from 'node:zlib';
import { DeweyError } from '../base/errors.ts';
import { limitError } from '../base/limits.ts';
import type { Locate } from './faults.ts';
import { inputLimits } from './limits.ts';
import { CHUNK_LENGTH } from './source.ts';

export const GZIP_FIRST_BYTE = 0x1f;
export const GZIP_SECOND_BYTE = 0x8b;

/** Inflates gzip no faster than it is consumed, and never reads ahead of its caller. */
export class Gunzipper {
  readonly #stream = createGunzip({ chunkSize: CHUNK_LENGTH });
  readonly #locate: Locate;
  #inflatedBytes = 0;
  #failure: Error | undefined = undefined;
  #ended = false;
  #wake: () => void = () => {};

  constructor(locate: Locate) {
    this.#locate = locate;
    this.#stream.on('readable', () => this.#wake());
    this.#stream.on('end', () => {
      this.#ended = true;
      this.#wake();
    });
    this.#stream.on('error', (error) => {
      this.#failure = error;
      this.#wake();
    });
  }

  /** Gives all that `bytes` inflate to. Undefined marks the end of the input. */
  async *inflate(bytes: Uint8Array | undefined): AsyncIterable<Uint8Array> {
    // zlib ends early when it meets the zeros that pad some archives.
    if (this.#ended) return;
    let absorbed = false;
    if (bytes === undefined) this.#stream.end();
    else {
      this.#stream.write(bytes, (error) => {
        absorbed = !error;
        this.#wake();
      });
    }
    for (;;) {
      if (this.#failure !== undefined) throw this.#damaged(this.#failure);
      const inflated: Buffer | null = this.#stream.read();
      if (inflated !== null) {
        this.#count(inflated.length);
        for (let at = 0; at < inflated.length; at += CHUNK_LENGTH) yield inflated.subarray(at, at + CHUNK_LENGTH);
      } else if (absorbed || this.#ended) {
        return;
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  close(): void {
    this.#stream.destroy();
  }

  #count(bytes: number): void {
    this.#inflatedBytes += bytes;
    for (const { pastBytes, ratio } of inputLimits.gzipRatios) {
      if (this.#inflatedBytes > pastBytes && this.#inflatedBytes > ratio * this.#stream.bytesWritten) {
        const remedy = 'If the file is genuine, unpack it first.';
        throw limitError('the ratio by which gzip input expands', ratio, remedy, this.#locate());
      }
    }
  }

  #damaged(cause: Error): DeweyError {
    const { line, column } = this.#locate();
    const message = `The gzip input is damaged or cut short after line ${line}, column ${column}: ${cause.message}.`;
    return new DeweyError('ENCODING', `${message} Get a whole copy of it.`, { line, column, cause });
  }
}
