/** The rows of a join's table that one look-up finds, by their numbers. */

export interface Matches {
  readonly size: number;
  /** The least. There must be one. */
  first(): number;
  has(row: number): boolean;
  /** In ascending order. */
  rows(): ArrayLike<number>;
}

/** The first index below `length` that does not pass. All that pass come before all that do not. */
export function firstFailing(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class RowList implements Matches {
  readonly #rows: number[];

  constructor(ascending: number[]) {
    this.#rows = ascending;
  }

  get size(): number {
    return this.#rows.length;
  }

  /** Rows come in ascending order, and one may come again at once. */
  add(row: number): void {
    if (this.#rows[this.#rows.length - 1] !== row) this.#rows.push(row);
  }

  first(): number {
    return this.#rows[0];
  }

  has(row: number): boolean {
    const rows = this.#rows;
    return rows[firstFailing(rows.length, (index) => rows[index] < row)] === row;
  }

  rows(): readonly number[] {
    return this.#rows;
  }
}

export const NO_MATCHES: Matches = new RowList([]);

export function union(parts: readonly Matches[]): Matches {
  if (parts.length <= 1) return parts[0] ?? NO_MATCHES;
  const rows = new Set<number>();
  for (const part of parts) for (const row of Array.from(part.rows())) rows.add(row);
  return new RowList(Array.from(Int32Array.from(rows).sort()));
}

export function intersection(left: Matches, right: Matches): Matches {
  if (left.size > right.size) return intersection(right, left);
  return new RowList(Array.from(left.rows()).filter((row) => right.has(row)));
}
