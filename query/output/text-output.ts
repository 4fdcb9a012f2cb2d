import { limitError } from '../../base/limits.ts';
import type { Escape } from '../../xml/escape.ts';
import { pieceEnd } from '../../xml/strings.ts';
import { queryLimits } from '../limits.ts';
import type { Run } from '../runtime/run.ts';

const PIECE_LENGTH = 16 * 1024;

export function resultTooLong(): Error {
  const remedy = 'Narrow the query, or read its result with iterate().';
  return limitError('the length of a serialized result', queryLimits.stringLength, remedy);
}

/** Serialized text that waits to be taken. */
export class TextOutput {
  readonly #run: Run;
  #tail = '';
  #pieces: string[] = [];
  #piecesLength = 0;

  constructor(run: Run) {
    this.#run = run;
  }

  /** Whether enough is waiting to be worth taking. */
  get hasPiece(): boolean {
    return this.#pieces.length > 0;
  }

  write(text: string): void {
    this.#tail += text;
    if (this.#tail.length > PIECE_LENGTH) this.#closeTail();
  }

  /** A long value is escaped in pieces, since escaping may grow it beyond the longest string. */
  writeEscaped(value: string, escaper: Escape): void {
    if (value.length <= PIECE_LENGTH) {
      this.write(escaper(value));
      return;
    }
    for (let start = 0, end = 0; start < value.length; start = end) {
      end = pieceEnd(value, start + PIECE_LENGTH);
      this.write(escaper(value.slice(start, end)));
    }
  }

  /** All that is waiting. */
  take(): string {
    if (this.hasPiece) this.#closeTail();
    const text = this.hasPiece ? this.#pieces.join('') : this.#tail;
    this.#tail = '';
    this.#pieces = [];
    this.#piecesLength = 0;
    return text;
  }

  #closeTail(): void {
    const tail = this.#tail;
    this.#tail = '';
    this.#piecesLength += tail.length;
    if (this.#piecesLength > queryLimits.stringLength) throw resultTooLong();
    // Reading a character makes V8 join the many small parts, which take several times the memory of their text.
    tail.charCodeAt(0);
    this.#pieces.push(tail);
    this.#run.tick(tail.length >> 6);
  }
}
