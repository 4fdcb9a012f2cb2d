import { limits } from '../base/limits.ts';
import type { Locate } from './faults.ts';
import { valueTooLarge } from './limits.ts';
import { detach } from './strings.ts';

const BATCH_PARTS = 8192;
/** Long enough for `detach` to move a batch off the heap, so that an endless value meets its limit first. */
const BATCH_LENGTH = 1024 * 1024;

/** Joins the parts of one value in linear time and memory, however many and small, and enforces its size limit. */
export class TextCollector {
  readonly #locate: Locate;
  #parts: string[] = [];
  #partsLength = 0;
  #settled = '';
  #settledBytes = 0;

  constructor(locate: Locate) {
    this.#locate = locate;
  }

  get length(): number {
    return this.#settled.length + this.#partsLength;
  }

  append(part: string): void {
    this.#parts.push(part);
    this.#partsLength += part.length;
    if (this.#partsLength >= BATCH_LENGTH) this.#settle();
    else if (this.#parts.length >= BATCH_PARTS) this.#parts = [this.#parts.join('')];
  }

  take(): string {
    if (this.#settled !== '') this.#settle();
    const value = this.#settled + this.#parts.join('');
    this.#parts = [];
    this.#settled = '';
    this.#partsLength = this.#settledBytes = 0;
    return value;
  }

  #settle(): void {
    if (this.#settledBytes + this.#partsLength > limits.valueBytes) throw valueTooLarge(this.#locate());
    const batch = this.#parts.join('');
    this.#settledBytes += Buffer.byteLength(batch);
    if (this.#settledBytes > limits.valueBytes) throw valueTooLarge(this.#locate());
    this.#settled += detach(batch);
    this.#parts = [];
    this.#partsLength = 0;
  }
}
