/** What one twig keeps while a query runs. A twig in a loop finds its cursors where the last round left them. */
import { subtreeEnd } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import type { ValueCondition } from '../plan/conditions.ts';
import type { Twig } from '../plan/twigs.ts';
import type { Run } from '../runtime/run.ts';
import type { TreeReader } from '../stored/document.ts';
import type { Atomic } from '../values/atomic.ts';
import { type Lookup, lookupOf } from './lookup.ts';
import { type Lookups, type Matches, match } from './matcher.ts';
import type { Region } from './region.ts';
import { Sources } from './sources.ts';
import { sweep } from './sweep.ts';

/** So many lists are always worth making. More must be outnumbered by the records that a scan would read. */
const LISTS_FREE = 256;
const RECORDS_PER_LIST = 8;
/** More lists than this for each path come from paths that nest, which a sweep serves better. */
const LISTS_PER_PATH = 8;
/** Contexts on more paths than this are navigated from, since few would share their lists. */
const STARTS_MAX = 256;
const NO_LOOKUPS: Lookups = new Map();

/** For each of the twig's tests, and then for the operands of its tests of words. */
export type OperandValues = readonly (readonly Atomic[])[];

export class Site {
  readonly reader: TreeReader;
  /** `undefined` if the index cannot serve the operands. */
  lookups: Lookups | undefined = NO_LOOKUPS;
  readonly #twig: Twig;
  readonly #run: Run;
  readonly #sources: Sources;
  #operands: OperandValues = [];
  #lastStart: Path | undefined;
  #last: Matches | undefined;
  /** By start. A number says that so many lists were too few. */
  #known: Map<Path, Matches | number> | undefined;

  constructor(twig: Twig, reader: TreeReader, run: Run) {
    this.reader = reader;
    this.#twig = twig;
    this.#run = run;
    this.#sources = new Sources(reader.trees, run);
  }

  /** Without them, one has failed. */
  bind(operands: OperandValues | undefined): void {
    if (operands === undefined) {
      this.lookups = undefined;
      this.#operands = [];
      return;
    }
    const stays = (at: number): boolean => this.#operands.length > 0 && areSame(operands[at], this.#operands[at]);
    if (operands.every((_, at) => stays(at))) return;
    const { tests, values, words } = this.#twig;
    const lookups = new Map<ValueCondition, Lookup>();
    for (const value of values) {
      const known = value.tests.every((test) => stays(tests.indexOf(test))) ? this.lookups?.get(value) : undefined;
      const lookup = known ?? lookupOf(value, (test) => operands[tests.indexOf(test)], this.#run.timezone);
      if (lookup !== undefined) lookups.set(value, lookup);
    }
    const isServed = lookups.size === values.length && this.#sources.ask(words, operands.slice(tests.length));
    this.lookups = isServed ? lookups : undefined;
    this.#operands = operands;
    this.#lastStart = undefined;
    this.#known = undefined;
    this.#sources.recycle();
  }

  /** Those that `matchesIn` has given for a region on that path, if they hold for all such regions. */
  knownMatches(start: Path): Matches | undefined {
    const known = start === this.#lastStart ? this.#last : this.#known?.get(start);
    return typeof known === 'number' ? undefined : known;
  }

  /** `undefined` if navigation is cheaper. */
  matchesIn(region: Region): Matches | undefined {
    const { start, top } = region;
    if (start === this.#lastStart) return this.#last;
    if (this.#lastStart !== undefined) {
      this.#known ??= new Map([[this.#lastStart, this.#last as Matches]]);
      if (this.#known.size >= STARTS_MAX && !this.#known.has(start)) return undefined;
    }
    let known = this.#known?.get(start) ?? this.#match(start, LISTS_FREE);
    let outnumbersPaths = false;
    if (typeof known === 'number') {
      const { nodes, summary } = this.reader.trees;
      const worthwhile = nodes.count(top, subtreeEnd(top)) / RECORDS_PER_LIST;
      const listsMax = Math.min(worthwhile, LISTS_PER_PATH * summary.committedCount + this.#operands.flat().length);
      outnumbersPaths = worthwhile > Math.max(LISTS_FREE, summary.committedCount);
      if (listsMax > 2 * known) known = this.#match(start, listsMax);
      this.#known ??= new Map();
    }
    if (this.#known !== undefined && this.#known.size < STARTS_MAX) this.#known.set(start, known);
    if (typeof known === 'number') {
      return outnumbersPaths ? sweep(this.#twig, region, this.#sources, this.lookups as Lookups) : undefined;
    }
    this.#lastStart = start;
    this.#last = known;
    return known;
  }

  #match(start: Path, listsMax: number): Matches | number {
    return match(this.#twig, start, this.#sources, this.lookups as Lookups, listsMax) ?? listsMax;
  }
}

function areSame(left: readonly Atomic[], right: readonly Atomic[]): boolean {
  return left === right || (left.length === right.length && left.every((value, at) => isSame(value, right[at])));
}

function isSame(left: Atomic, right: Atomic): boolean {
  if (typeof left !== 'object' || typeof right !== 'object') return left === right;
  return left.type === right.type && left.value === right.value;
}
