import { limitError } from '../../base/limits.ts';
import { excerpt } from '../../xml/faults.ts';
import { queryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import type { Run } from '../runtime/run.ts';
import { BoundedCache } from '../values/bounded-cache.ts';
import { tickFor } from '../values/text.ts';
import { Matcher } from './matcher.ts';
import { type Native, toNative } from './native.ts';
import { parsePattern } from './parser.ts';
import { Program } from './program.ts';
import { FLAG, type Tree } from './tree.ts';

/** What the whole and each group matched, by number, and where the whole starts. */
export interface Match {
  readonly 0: string;
  readonly [group: number]: string | undefined;
  readonly index: number;
}

/** A longer pattern is not even offered to JavaScript's matcher. */
const NATIVE_LENGTH_MAX = 2048;
/** What a search of the longest text counts as: enough for the run to look at its deadline. */
const NATIVE_TICKS = 2048;

/** A compiled regular expression. It keeps nothing of a search, so runs share it. */
export class Pattern {
  readonly source: string;
  /** It has the flag `q`. */
  readonly isVerbatim: boolean;
  /** See `Tree`. */
  readonly parents: readonly number[];
  readonly #tree: Tree;
  readonly #native: Native | undefined;
  #program: Program | undefined;
  #matchesEmpty: boolean | undefined;

  constructor(source: string, flags: number, run: Run) {
    this.source = source;
    this.isVerbatim = (flags & FLAG.q) !== 0;
    this.#tree = parsePattern(source, flags, run);
    this.parents = this.#tree.parents;
    this.#native = source.length > NATIVE_LENGTH_MAX ? undefined : toNative(this.#tree.root);
  }

  /** If not, no match in any text is empty. */
  matchesEmpty(run: Run): boolean {
    this.#matchesEmpty ??= this.test('', run);
    return this.#matchesEmpty;
  }

  test(text: string, run: Run): boolean {
    const regex = this.#regexFor(text, 0, run);
    try {
      if (regex !== undefined) return regex.test(text);
    } catch {
      // Its stack is full. Ours holds more, and ends in a limit.
    }
    return this.matcher(text, run).search(0) !== undefined;
  }

  /** The first match at or after `from`, which is 0 or the end of the last match. */
  find(text: string, from: number, run: Run): Match | undefined {
    const regex = this.#regexFor(text, from, run);
    try {
      if (regex !== undefined) return regex.exec(text) ?? undefined;
    } catch {
      // As in `test`.
    }
    const bounds = this.matcher(text, run).search(from);
    if (bounds === undefined) return undefined;
    const groups = this.parents.map((_, group) => text.slice(bounds[2 * group], bounds[2 * group + 1]));
    return Object.assign(groups as [string], { index: bounds[0] });
  }

  /** Our own matcher, which also tells where groups are. */
  matcher(text: string, run: Run): Matcher {
    this.#program ??= new Program(this.#tree);
    return new Matcher(this.#program, text, run);
  }

  #regexFor(text: string, from: number, run: Run): RegExp | undefined {
    const native = this.#native;
    if (native === undefined || text.length > native.lengthMax) return undefined;
    run.tick(from > 0 ? 1 : 1 + (text.length >> 6) + Math.floor((NATIVE_TICKS * text.length) / native.lengthMax));
    native.regex.lastIndex = from;
    return native.regex;
  }
}

/** For each source, its patterns by their flags. */
const cache = new BoundedCache((source) => ({ source, byFlags: new Map<number, Pattern>() }));

export function patternFor(source: string, letters: string, run: Run): Pattern {
  const flags = readFlags(letters, run);
  if (source.length > queryLimits.patternLength) {
    throw limitError('the length of a regular expression', queryLimits.patternLength);
  }
  tickFor(source, run);
  const entry = cache.get(source);
  let pattern = entry.byFlags.get(flags);
  if (pattern === undefined) {
    run.check();
    pattern = new Pattern(entry.source, flags, run);
    entry.byFlags.set(flags, pattern);
  }
  return pattern;
}

function readFlags(letters: string, run: Run): number {
  let flags = 0;
  for (let index = 0; index < letters.length; index++) {
    run.tick();
    const flag = FLAG[letters[index] as keyof typeof FLAG] as number | undefined;
    if (flag === undefined) {
      throw queryError('FORX0001', `The flags "${excerpt(letters)}" may have only the letters s, m, i, x and q.`);
    }
    flags |= flag;
  }
  return flags;
}
