/** Finds rows by keys that all have one type: by hashing for an equality, and in sorted order for an inequality. */
import type { JoinComparison } from '../core/joins.ts';
import type { Meter } from '../runtime/host.ts';
import type { Atomic } from '../values/atomic.ts';
import { type Comparing, isNaNValue, relate, valueComparison } from '../values/compare.ts';
import { ValueTable } from '../values/value-table.ts';
import { firstFailing, type Matches, NO_MATCHES, RowList } from './matches.ts';

/** A row may have several keys. Rows are in ascending order. */
export interface Entries {
  readonly keys: readonly Atomic[];
  readonly rows: readonly number[];
}

export interface Lookup {
  find(probe: Atomic): Matches;
}

export class HashLookup implements Lookup {
  /** Most keys have one row, and need no list. */
  readonly #table: ValueTable<RowList | number>;

  constructor({ keys, rows }: Entries, how: Comparing, meter: Meter) {
    this.#table = new ValueTable(how);
    for (let index = 0; index < keys.length; index++) {
      meter.tick();
      if (isNaNValue(keys[index])) continue;
      const known = this.#table.get(keys[index]);
      if (known instanceof RowList) known.add(rows[index]);
      else if (known === undefined) this.#table.set(keys[index], rows[index]);
      else if (known !== rows[index]) this.#table.set(keys[index], new RowList([known, rows[index]]));
    }
  }

  find(probe: Atomic): Matches {
    const known = this.#table.get(probe) ?? NO_MATCHES;
    return typeof known === 'number' ? new RowList([known]) : known;
  }
}

const UNRANKED = 2 ** 31 - 1;

/** Each row is ranked by the key of its own that passes most easily, so what a probe finds is the first so many. */
export class SortedLookup implements Lookup {
  readonly #operator: JoinComparison['operator'];
  readonly #how: Comparing;
  readonly #keys: Atomic[] = [];
  readonly #rows: Int32Array;
  /** By row. */
  readonly #ranks: Int32Array;
  /** The least row up to each rank. */
  readonly #least: Int32Array;

  constructor({ keys, rows }: Entries, operator: JoinComparison['operator'], how: Comparing, meter: Meter) {
    this.#operator = operator;
    this.#how = how;
    const sign = operator === 'lt' || operator === 'le' ? 1 : -1;
    const entries = [...keys.keys()].filter((index) => !isNaNValue(keys[index]));
    entries.sort((left, right) => {
      meter.tick();
      return sign * (relate(keys[left], keys[right], how, true) as number);
    });
    this.#ranks = new Int32Array(rows[rows.length - 1] + 1).fill(UNRANKED);
    this.#rows = new Int32Array(entries.length);
    this.#least = new Int32Array(entries.length);
    for (const index of entries) {
      const row = rows[index];
      if (this.#ranks[row] !== UNRANKED) continue;
      const rank = this.#keys.push(keys[index]) - 1;
      this.#ranks[row] = rank;
      this.#rows[rank] = row;
      this.#least[rank] = rank === 0 ? row : Math.min(row, this.#least[rank - 1]);
    }
  }

  find(probe: Atomic): Matches {
    const keys = this.#keys;
    const size = firstFailing(keys.length, (rank) => valueComparison(this.#operator, keys[rank], probe, this.#how));
    return {
      size,
      first: () => this.#least[size - 1],
      has: (row) => this.#ranks[row] < size,
      rows: () => this.#rows.slice(0, size).sort(),
    };
  }
}
