/** XQuery counts and orders code points, where JavaScript has UTF-16 units. No string of a query has half a pair. */
import { isHighSurrogate } from '../../xml/strings.ts';
import type { Run } from '../runtime/run.ts';
import { tickFor } from './text.ts';

/** V8 answers at once for a string of one byte a character. */
const PAIR_START = /[\ud800-\udbff]/;
/** A longer text is remembered, since a loop over its characters would scan it each time. */
const SHORT_TEXT = 256;

export function unitsOf(codePoint: number): 1 | 2 {
  return codePoint > 0xffff ? 2 : 1;
}

/** The index of the character after the one at `index`. */
export function indexAfter(text: string, index: number): number {
  return index + (isHighSurrogate(text.charCodeAt(index)) ? 2 : 1);
}

export function indexBefore(text: string, index: number): number {
  return index - (index > 1 && isHighSurrogate(text.charCodeAt(index - 2)) ? 2 : 1);
}

/** JavaScript's `<` puts U+10000 before U+E000. */
export function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    if (a.charCodeAt(index) === b.charCodeAt(index)) continue;
    return (a.codePointAt(index) as number) < (b.codePointAt(index) as number) ? -1 : 1;
  }
  return Math.sign(a.length - b.length);
}

/** Finds characters by their positions, walking from the last one that it found. */
class Ruler {
  text = '';
  count = 0;
  #position = 0;
  #index = 0;

  measure(text: string, run: Run): this {
    tickFor(text, run);
    if (text === this.text) return this;
    this.text = text;
    this.count = text.length;
    this.#position = 0;
    this.#index = 0;
    for (let index = text.search(PAIR_START); index !== -1 && index < text.length; index++) {
      if (isHighSurrogate(text.charCodeAt(index))) this.count--;
    }
    return this;
  }

  indexOf(position: number): number {
    if (this.count === this.text.length) return position;
    if (position >= this.count) return this.text.length;
    for (; this.#position < position; this.#position++) this.#index = indexAfter(this.text, this.#index);
    for (; this.#position > position; this.#position--) this.#index = indexBefore(this.text, this.#index);
    return this.#index;
  }
}

const newRuler = (): Ruler => new Ruler();

/** `undefined` if each character is known to be one unit. */
function rulerFor(text: string, run: Run): Ruler | undefined {
  if (text.length > SHORT_TEXT) return run.memo(newRuler).measure(text, run);
  return PAIR_START.test(text) ? newRuler().measure(text, run) : undefined;
}

export function countCodePoints(text: string, run: Run): number {
  return rulerFor(text, run)?.count ?? text.length;
}

/** Positions count from 0, and `0 <= start < end`. */
export function sliceCodePoints(text: string, start: number, end: number, run: Run): string {
  const ruler = rulerFor(text, run);
  return ruler === undefined ? text.slice(start, end) : text.slice(ruler.indexOf(start), ruler.indexOf(end));
}
