/** Builds the table of a join once that pays, and looks rows up in it. */
import type { Workspace } from '../../nodes/workspace.ts';
import type { JoinTable } from '../core/joins.ts';
import type { Note } from '../explain/recorder.ts';
import { attempt } from '../joins/attempt.ts';
import { KeyIndex } from '../joins/key-index.ts';
import { intersection, type Matches } from '../joins/matches.ts';
import { rowsMax } from '../joins/room.ts';
import type { Run } from '../runtime/run.ts';
import { StoredLibrary } from '../stored/library.ts';
import type { Atomic } from '../values/atomic.ts';
import { atomize } from '../values/atomize.ts';
import type { Item } from '../values/items.ts';
import type { Stream } from '../values/stream.ts';
import type { Code, Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import { Enclosure } from './enclosure.ts';
import type { Frame } from './frame.ts';
import { comparing } from './operators.ts';

/** So many probes are watched, to see whether the index answers them or they scan. */
const WATCHED_PROBES = 8;
/** The ticks that a probe may take, and each of its results, before it counts as a scan. */
const PROBE_WORK = { each: 64, perResult: 16 } as const;
/**
 * A tick of a probe costs about as much as putting one row in a table, and more on many paths. A loop that has come some
 * way mostly goes on, so the table is built before the probes have cost quite as much.
 */
const ROWS_PER_TICK = 4;

/** Set in a transaction, where whatever is read is locked. */
export function workspaceOf({ host: { library } }: Run): Workspace | undefined {
  return library instanceof StoredLibrary ? library.workspace : undefined;
}

/** A join's state, for as long as its rows stay the same. */
export class Joining {
  readonly own: Frame;
  readonly rows: Item[] = [];
  /** One for each comparison, once the table is built. */
  indexes: readonly KeyIndex[] | undefined;
  calls = 0;
  /** The call at which a table is next considered. */
  nextDecision = 2;
  /** The ticks and the results of the probes that were watched. */
  work = 0;
  results = 0;
  source: Stream | undefined;

  constructor(own: Frame) {
    this.own = own;
  }

  get isWatched(): boolean {
    return this.calls <= WATCHED_PROBES;
  }
}

interface Building {
  readonly rows: Code['stream'];
  readonly rowSlot: number;
  readonly keys: readonly Code['all'][];
}

export class TableJoin {
  readonly stateFor: Reading<Joining>;
  readonly probing: Enclosure;
  readonly #table: JoinTable;
  readonly #rowsMin: number;
  readonly #note: Note | undefined;
  readonly #building: Enclosure;
  #code: Building | undefined;
  #probes: readonly Code['all'][] | undefined;

  /** A table of fewer than `rowsMin` rows is not used. */
  constructor(table: JoinTable, rowsMin: number, compiler: Compiler, note: Note | undefined) {
    const { rows, row, comparisons, rest } = table;
    this.#table = table;
    this.#rowsMin = rowsMin;
    this.#note = note;
    this.#building = new Enclosure(compiler, [rows, ...comparisons.map(({ key }) => key)], [row]);
    const probed = [...comparisons.map(({ probe }) => probe), ...rest.map(({ condition }) => condition)];
    this.probing = new Enclosure(
      compiler,
      probed,
      rest.map(({ focus }) => focus.item),
    );
    this.stateFor = this.#building.memo((own) => new Joining(own));
  }

  /** Counts a call, and says whether there is a table for it. */
  prepare(state: Joining): boolean {
    if (state.indexes !== undefined) return true;
    if (++state.calls < state.nextDecision) return false;
    const rowsAllowed = this.#rowsThatPay(state);
    // A look-up that the build itself leads to goes without the table.
    state.nextDecision = Number.POSITIVE_INFINITY;
    const outcome =
      rowsAllowed === 0 ? 'later' : (attempt(() => this.#build(state, rowsAllowed)) ?? 'a row raises an error');
    if (outcome === 'later') state.nextDecision = 2 * state.calls;
    else if (outcome === 'built') this.#note?.(`built a table of ${state.rows.length} rows at look-up ${state.calls}`);
    else {
      this.#note?.(`no table: ${outcome}`);
      state.rows.length = 0;
    }
    return outcome === 'built';
  }

  /** The rows that pass all comparisons, or `undefined` if a comparison might fail. `own` is a frame of `probing`. */
  find(state: Joining, own: Frame): Matches | undefined {
    const { comparisons } = this.#table;
    const { analysis } = this.probing.compiler;
    this.#probes ??= comparisons.map(
      ({ probe }) => this.probing.compileLate(probe, [...analysis.freeVariables(probe)]).all,
    );
    const probes = this.#probes;
    return attempt(() => {
      let found: Matches | undefined;
      for (let index = 0; index < probes.length; index++) {
        const values = atomize(probes[index](own));
        const matches =
          values.length > 1 && !comparisons[index].isGeneral ? undefined : state.indexes?.[index].find(values);
        if (matches === undefined) return undefined;
        if (found !== undefined) own.run.tick(Math.min(found.size, matches.size) >> 3);
        found = found === undefined ? matches : intersection(found, matches);
      }
      return found;
    });
  }

  /** Probes go on until they have cost what the table would. In a transaction they always do, since they lock less. */
  #rowsThatPay({ calls, work, results, own }: Joining): number {
    if (!this.#table.isIndexed) return Number.POSITIVE_INFINITY;
    const watched = Math.min(calls - 1, WATCHED_PROBES);
    const scans = work > watched * PROBE_WORK.each + results * PROBE_WORK.perResult;
    if (workspaceOf(own.run) !== undefined) return scans && calls > WATCHED_PROBES ? Number.POSITIVE_INFINITY : 0;
    if (scans) return Number.POSITIVE_INFINITY;
    return calls > WATCHED_PROBES ? calls * Math.max(1, work / watched) * ROWS_PER_TICK : 0;
  }

  #build(
    state: Joining,
    rowsAllowed: number,
  ): 'built' | 'later' | 'too many rows' | 'too few rows' | 'a row has several keys' {
    const { own, rows } = state;
    const { run, slots } = own;
    const { comparisons } = this.#table;
    this.#code ??= this.#compile();
    const { rowSlot, keys } = this.#code;
    state.source ??= this.#code.rows(own);
    const { source } = state;
    const most = Math.min(rowsAllowed, rowsMax(run));
    let isOver = rows.length + (source.remaining?.() ?? 0) > most;
    for (let row = isOver ? undefined : source.next(); row !== undefined; row = isOver ? undefined : source.next()) {
      run.tick();
      isOver = rows.push(row) > most;
    }
    if (isOver) return most < rowsMax(run) ? 'later' : 'too many rows';
    if (rows.length < this.#rowsMin) return 'too few rows';
    const indexes = comparisons.map(
      (each) => new KeyIndex(each, comparing(each.context.defaultCollation, each.context.namespaces)(run), run),
    );
    for (const [index, { isGeneral }] of comparisons.entries()) {
      for (let row = 0, room = rowsMax(run); row < rows.length; row++) {
        run.tick();
        slots[rowSlot] = rows[row];
        const values: readonly Atomic[] = atomize(keys[index](own));
        if (values.length > 1 && !isGeneral) return 'a row has several keys';
        room -= values.length;
        if (room < 0) return 'too many rows';
        for (const value of values) indexes[index].add(row, value);
      }
    }
    state.indexes = indexes;
    return 'built';
  }

  #compile(): Building {
    const { rows, row, comparisons } = this.#table;
    const enclosure = this.#building;
    return {
      rows: enclosure.compileLate(rows).stream,
      rowSlot: enclosure.compiler.declare(row, true).index,
      keys: comparisons.map(({ key }) => enclosure.compileLate(key, [row]).all),
    };
  }
}
