import type { Escape } from './escape.ts';
import { pieceEnd } from './strings.ts';

/** A value longer than this is escaped piece by piece as it is taken. Escaping grows a piece up to eightfold. */
const PIECE_LENGTH = 128 * 1024;

interface Waiting {
  readonly text: string;
  readonly escaper: Escape | undefined;
}

/** Output that waits to be taken, in pieces of bounded size however large one value is. */
export class OutputQueue {
  /** The newest output. It follows everything in `#waiting`. */
  #tail = '';
  #waiting: Waiting[] = [];
  #waitingLength = 0;
  /** How far `take` has come: an index into `#waiting`, and an offset into that text. */
  #index = 0;
  #offset = 0;

  /** Long values count as they are before escaping. */
  get length(): number {
    return this.#waitingLength + this.#tail.length;
  }

  write(markup: string): void {
    this.#tail += markup;
    if (this.#tail.length > 4 * PIECE_LENGTH) this.#closeTail();
  }

  writeValue(value: string, escaper: Escape): void {
    if (value.length <= PIECE_LENGTH) {
      this.write(escaper(value));
      return;
    }
    this.#closeTail();
    this.#waiting.push({ text: value, escaper });
    this.#waitingLength += value.length;
  }

  take(): string {
    const first = this.#waiting[this.#index];
    if (first === undefined) {
      const tail = this.#tail;
      this.#tail = '';
      return tail;
    }
    const { text, escaper } = first;
    const end = pieceEnd(text, this.#offset + (escaper === undefined ? 8 * PIECE_LENGTH : PIECE_LENGTH));
    const piece = text.slice(this.#offset, end);
    this.#waitingLength -= piece.length;
    this.#offset = end === text.length ? 0 : end;
    if (end === text.length && ++this.#index * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#index);
      this.#index = 0;
    }
    return escaper === undefined ? piece : escaper(piece);
  }

  #closeTail(): void {
    if (this.#tail === '') return;
    this.#waiting.push({ text: this.#tail, escaper: undefined });
    this.#waitingLength += this.#tail.length;
    this.#tail = '';
  }
}
