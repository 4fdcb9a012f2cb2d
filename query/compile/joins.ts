/** Joins of two inputs. Each runs as it was written until a table pays, and whenever the table cannot be sure. */
import type { JoinTable } from '../core/joins.ts';
import type { Describer } from '../explain/recorder.ts';
import type { Matches } from '../joins/matches.ts';
import { LoopPlanner } from '../plan/loops.ts';
import type { Run } from '../runtime/run.ts';
import type { Item } from '../values/items.ts';
import { countOf, NOTHING, type Stream, skip } from '../values/stream.ts';
import { streamCode, testCode } from './code.ts';
import type { Compilers } from './compiler.ts';
import { type Joining, TableJoin } from './join-tables.ts';
import { OPERATOR_COMPILERS } from './operators.ts';
import { compilePredicates, type Filter } from './predicates.ts';

/** Comparing with fewer values than this, one by one, is as quick as a look-up. */
const MEMBERS_MIN = 8;

/** It knows its length and its first item without putting its rows in order. */
class Found implements Stream {
  readonly #items: readonly Item[];
  readonly #matches: Matches;
  readonly #run: Run;
  #rows: ArrayLike<number> | undefined;
  #index = 0;

  constructor(items: readonly Item[], matches: Matches, run: Run) {
    this.#items = items;
    this.#matches = matches;
    this.#run = run;
  }

  next(): Item | undefined {
    const index = this.#index;
    if (index >= this.#matches.size) return undefined;
    this.#index++;
    this.#run.tick();
    if (index === 0) return this.#items[this.#matches.first()];
    this.#rows ??= this.#matches.rows();
    return this.#items[this.#rows[index]];
  }

  remaining(): number {
    return this.#matches.size - this.#index;
  }

  skip(count: number): void {
    this.#index = Math.min(this.#matches.size, this.#index + count);
  }
}

/** Tells a join how much work one of its probes takes. */
function watched(open: () => Stream, state: Joining, run: Run): Stream {
  const measure = <Value>(work: () => Value, resultsOf: (value: Value) => number): Value => {
    const before = run.work;
    const value = work();
    state.work += run.work - before;
    state.results += resultsOf(value);
    return value;
  };
  const items = measure(open, (opened) => opened.remaining?.() ?? 0);
  return {
    next: () =>
      measure(
        () => items.next(),
        (item) => (item === undefined ? 0 : 1),
      ),
    remaining: () => items.remaining?.(),
    count: () => measure(() => countOf(items), Number),
    skip: (count) =>
      measure(
        () => skip(items, count),
        () => count,
      ),
  };
}

function describeJoin({ comparisons, isIndexed }: JoinTable, name: string): Describer {
  const method = comparisons.some(({ operator }) => operator === 'eq') ? 'hash' : 'sort';
  return () => ({ operator: `${method} ${name}`, notes: isIndexed ? ['probes the index until a table pays'] : [] });
}

export const JOIN_COMPILERS: Compilers<'join' | 'generalComparison'> = {
  join({ operand, table }, compiler) {
    const join = new TableJoin(table, 0, compiler, compiler.describe(describeJoin(table, 'join')));
    const written = compiler.compile(operand).stream;
    const { analysis } = compiler;
    let filter: Filter | undefined;
    return streamCode((frame) => {
      const state = join.stateFor(frame);
      if (!join.prepare(state)) {
        return table.isIndexed && state.isWatched ? watched(() => written(frame), state, frame.run) : written(frame);
      }
      const own = join.probing.open(frame);
      const matches = join.find(state, own);
      if (matches === undefined) return written(frame);
      if (matches.size === 0) return NOTHING;
      const found = new Found(state.rows, matches, frame.run);
      if (table.rest.length === 0) return found;
      filter ??= compilePredicates(
        join.probing.compiler,
        table.rest.map(({ focus, condition }) => ({
          focus,
          condition: LoopPlanner.plan(condition, analysis, [focus.item]),
        })),
      );
      return filter(found, own);
    });
  },

  generalComparison(expression, compiler) {
    const { table } = expression;
    const written = OPERATOR_COMPILERS.generalComparison(expression, compiler);
    if (table === undefined) return written;
    const join = new TableJoin(table, MEMBERS_MIN, compiler, compiler.describe(describeJoin(table, 'semijoin')));
    return testCode((frame) => {
      const state = join.stateFor(frame);
      const matches = join.prepare(state) ? join.find(state, join.probing.open(frame)) : undefined;
      return matches === undefined ? written.test(frame) : matches.size > 0;
    });
  },
};
