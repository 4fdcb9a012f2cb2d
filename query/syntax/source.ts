import type { DeweyError, QueryErrorCode } from '../../base/errors.ts';
import { limitError } from '../../base/limits.ts';
import { locate, type Place, queryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';

/** How many of the ascending `offsets` are at most `offset`. */
function countUpTo(offsets: readonly number[], offset: number): number {
  let low = 0;
  let high = offsets.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (offsets[middle] <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The text of one module, with its line ends normalised, and the places in it. */
export class Source {
  readonly text: string;
  readonly #module: string | undefined;
  readonly #lineStarts = [0];
  /** The offset after each surrogate pair, since columns count code points. */
  readonly #pairEnds: number[] = [];

  /** `module` names a library module in errors. */
  constructor(text: string, module?: string) {
    this.#module = module;
    if (text.length > queryLimits.textLength) {
      throw this.limitError('the length of a query', queryLimits.textLength, 'Pass data in variables.', 0);
    }
    this.text = text.replace(/\r\n?/g, '\n');
    for (const match of this.text.matchAll(/\n|[\ud800-\udbff][\udc00-\udfff]/g)) {
      (match[0] === '\n' ? this.#lineStarts : this.#pairEnds).push(match.index + match[0].length);
    }
  }

  place(offset: number): Place {
    const line = countUpTo(this.#lineStarts, offset);
    const start = this.#lineStarts[line - 1];
    const column = offset - start + 1 - (countUpTo(this.#pairEnds, offset) - countUpTo(this.#pairEnds, start));
    return this.#module === undefined ? { line, column } : { line, column, module: this.#module };
  }

  error(code: QueryErrorCode, message: string, offset: number): DeweyError {
    return queryError(code, message, this.place(offset));
  }

  limitError(what: string, limit: number, remedy: string, offset: number): DeweyError {
    return locate(limitError(what, limit, remedy), this.place(offset));
  }

  nestingError(offset: number): DeweyError {
    const remedy = 'Split the expression, with variables or functions.';
    return this.limitError('the depth of nested or chained expressions', queryLimits.nesting, remedy, offset);
  }
}
