/**
 * Chooses the order of a join graph's vertices while the query runs, after ROX: it counts what each vertex starts with,
 * and follows a sample along the edges. A sample that has passed one edge probes the next, which shows correlations.
 */
import { TIE } from '../plan/join-steps.ts';
import type { Item } from '../values/items.ts';
import { type Stream, skip } from '../values/stream.ts';

/** An item for each vertex that is bound. */
export type Tuple = readonly Item[];

/** The graph, as this evaluation sees it. A set of vertices is a set of bits. */
export interface Explorer {
  readonly vertexCount: number;
  /** Counting gives up beyond this. */
  readonly rowsMax: number;
  /** Whatever is read is locked until the transaction ends, so nothing is read only to learn from it. */
  readonly locks: boolean;
  tie(bound: number, vertex: number): number;
  /** How many items the vertex starts with, by a guess that takes no lock. `undefined` if reading them takes none. */
  estimate(vertex: number): number | undefined;
  items(vertex: number): Stream;
  /** Whether one of those meets the vertex's other conditions. */
  admits(vertex: number, item: Item): boolean;
  step(bound: number, vertex: number, tuple: Tuple): Stream;
}

export interface Choice {
  readonly order: readonly number[];
  /** The estimated tuples after each step but the last, if they were sampled. */
  readonly rows: readonly number[];
  /** In rows that are read in their order. */
  readonly cost: number;
}

const SAMPLE_MIN = 16;
const SAMPLE_MAX = 100;
/** One probe stops counting at this many rows. */
const COUNTED_MAX = 1000;
/** A sample stops probing once it has found this many times its size. */
const CUTOFF = 4;
/** Another start is looked into only as long as it may cost less than this share of the best. */
const PROMISING_SHARE = 0.6;
/** With no more rows than this at any vertex, every order is quick. */
const CHEAP_ROWS = 64;
const PROBE_COST = 3;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Spreads the whole numbers evenly between 0 and 1. */
function scatter(number: number): number {
  return (number * GOLDEN_RATIO) % 1;
}

/** The items that a vertex starts with. They are read only as far as it takes to know that another has fewer. */
class Source {
  readonly vertex: number;
  readonly #items: Stream;
  readonly #read: Item[] = [];
  readonly #readMax: number;
  #count: number | undefined;

  constructor(vertex: number, explorer: Explorer) {
    this.vertex = vertex;
    this.#items = explorer.items(vertex);
    this.#readMax = explorer.rowsMax;
    this.#count = this.#items.remaining?.();
  }

  /** Exact, or infinite if it is more than `bound`. */
  countUpTo(bound: number): number {
    while (this.#count === undefined && this.#read.length <= Math.min(bound, this.#readMax)) {
      const item = this.#items.next();
      if (item === undefined) this.#count = this.#read.length;
      else this.#read.push(item);
    }
    return this.#count !== undefined && this.#count <= bound ? this.#count : Number.POSITIVE_INFINITY;
  }

  /** One item from each of `size` equal parts, at offsets that no period in the data lines up with. */
  sample(size: number): Item[] {
    const count = this.#count as number;
    const stride = Math.max(1, count / size);
    const sample: Item[] = [];
    for (let part = 0, passed = 0; part < Math.min(size, count); part++) {
      const at = Math.max(passed, Math.floor((part + (stride > 1 ? scatter(part) : 0)) * stride));
      if (this.#read.length === 0) skip(this.#items, at - passed);
      const item = this.#read.length === 0 ? this.#items.next() : this.#read[at];
      if (item !== undefined) sample.push(item);
      passed = at + 1;
    }
    // A cutoff takes only the first, so those must come from all over.
    return [...sample.keys()].sort((left, right) => scatter(left) - scatter(right)).map((index) => sample[index]);
  }
}

/** The unbound vertices that have the best tie to the bound ones. */
function candidates(explorer: Explorer, bound: number): number[] {
  const open = Array.from({ length: explorer.vertexCount }, (_, vertex) => vertex).filter(
    (vertex) => (bound & (1 << vertex)) === 0,
  );
  const best = Math.min(...open.map((vertex) => explorer.tie(bound, vertex)));
  return open.filter((vertex) => explorer.tie(bound, vertex) === best);
}

/** Rows out for each row in, and a sample of the rows out that no one row in can fill. */
function probe(
  explorer: Explorer,
  bound: number,
  vertex: number,
  sample: readonly Tuple[],
  size: number,
): { ratio: number; sample: Tuple[] } {
  const share = Math.ceil(size / sample.length);
  const found: Tuple[] = [];
  let [consumed, produced] = [0, 0];
  for (; consumed < sample.length && produced < CUTOFF * size; consumed++) {
    const items = explorer.step(bound, vertex, sample[consumed]);
    const known = items.remaining?.();
    let count = 0;
    for (const most = known === undefined ? COUNTED_MAX : share; count < most; count++) {
      const item = items.next();
      if (item === undefined) break;
      if (count < share) found.push(sample[consumed].with(vertex, item));
    }
    produced += known ?? count;
  }
  // An empty sample proves nothing: half a row was missed.
  return { ratio: consumed === 0 ? 1 : Math.max(produced, 0.5) / consumed, sample: found };
}

/** Starts at a source, and always takes the edge that leaves the fewest rows. It gives up at `costMax`. */
function chain(explorer: Explorer, source: Source, size: number, costMax: number): Choice {
  const { vertex: start } = source;
  const count = source.countUpTo(Number.POSITIVE_INFINITY);
  const drawn = source.sample(size);
  const blank: Tuple = new Array(explorer.vertexCount);
  let sample: readonly Tuple[] = drawn
    .filter((item) => explorer.admits(start, item))
    .map((item) => blank.with(start, item));
  const order = [start];
  const rows = [count === 0 ? 0 : (count * Math.max(sample.length, 0.5)) / drawn.length];
  let cost = count + rows[0] * PROBE_COST;
  for (
    let bound = 1 << start;
    order.length < explorer.vertexCount && cost < costMax;
    bound |= 1 << order[order.length - 1]
  ) {
    const open = candidates(explorer, bound);
    if (order.length + 1 === explorer.vertexCount) {
      // The last step gives the same rows in any order, but without a tie it looks at all its items for each tuple.
      const isTied = explorer.tie(bound, open[0]) !== TIE.none;
      if (!isTied) cost += rows[rows.length - 1] * new Source(open[0], explorer).countUpTo(explorer.rowsMax);
      order.push(open[0]);
      break;
    }
    const probes = open.map((vertex) => ({ vertex, ...probe(explorer, bound, vertex, sample, size) }));
    const best = probes.reduce((least, each) => (each.ratio < least.ratio ? each : least));
    order.push(best.vertex);
    rows.push(rows[rows.length - 1] * best.ratio);
    cost += rows[rows.length - 1] * PROBE_COST;
    sample = best.sample;
  }
  if (order.length < explorer.vertexCount) return { order, rows, cost: Number.POSITIVE_INFINITY };
  return { order, rows, cost };
}

export function isAsWritten(order: readonly number[]): boolean {
  return order.every((vertex, index) => vertex === index);
}

function followTies(explorer: Explorer, start: number): Choice {
  const order = [start];
  for (let bound = 1 << start; order.length < explorer.vertexCount; bound |= 1 << order[order.length - 1]) {
    order.push(candidates(explorer, bound)[0]);
  }
  return { order, rows: [], cost: 0 };
}

/** Reads all sources at one pace until one ends. */
function smallestOf(sources: readonly Source[]): Source | undefined {
  for (let bound = 1; bound < 4 * Number.MAX_SAFE_INTEGER; bound *= 2) {
    const counts = sources.map((source) => source.countUpTo(bound));
    const least = Math.min(...counts);
    if (least <= bound) return sources[counts.indexOf(least)];
  }
  return undefined;
}

function smallestUnread(explorer: Explorer, roots: readonly number[]): number {
  const estimates = roots.map((vertex) => explorer.estimate(vertex));
  const bound = Math.min(explorer.rowsMax, ...estimates.filter((each) => each !== undefined));
  const counts = roots.map((vertex, index) => estimates[index] ?? new Source(vertex, explorer).countUpTo(bound));
  return roots[counts.indexOf(Math.min(...counts))];
}

export function chooseOrder(explorer: Explorer): Choice {
  const roots = candidates(explorer, 0);
  if (explorer.locks) return followTies(explorer, smallestUnread(explorer, roots));
  const sources = roots.map((vertex) => new Source(vertex, explorer));
  const smallest = smallestOf(sources);
  if (smallest === undefined) return followTies(explorer, 0);
  if (sources.every((source) => source.countUpTo(CHEAP_ROWS) <= CHEAP_ROWS)) return followTies(explorer, 0);
  const size = Math.max(SAMPLE_MIN, Math.min(SAMPLE_MAX, smallest.countUpTo(Number.POSITIVE_INFINITY) >> 4));
  let best = chain(explorer, smallest, size, Number.POSITIVE_INFINITY);
  for (const source of sources) {
    const costMax = best.cost * PROMISING_SHARE;
    if (source === smallest || source.countUpTo(costMax) >= costMax) continue;
    const other = chain(explorer, source, size, costMax);
    if (other.cost < best.cost) best = other;
  }
  return best.order.length === explorer.vertexCount ? best : followTies(explorer, smallest.vertex);
}
