/** One or more lock modes of one table, a bit each. 0 is no lock. */
export type Modes = number;

/**
 * Modes and how they meet, written as grids with a row for the mode requested and a column for the mode held.
 * The first line names the columns, and each row starts with its own name.
 */
export class ModeTable {
  readonly names: readonly string[];
  readonly #conflicts: readonly Modes[];
  readonly #conversions: readonly (readonly Modes[])[] | undefined;

  /**
   * `compatible` has `+` where the request is granted beside another transaction's mode. `converts` gives the one mode
   * that a transaction holds after asking for a second; without it, a transaction holds all that it asked for.
   */
  constructor(compatible: string, converts?: string) {
    const [names, ...rows] = cells(compatible);
    this.names = names;
    this.#conflicts = rows.map((row) =>
      row.slice(1).reduce((sum, cell, held) => (cell === '+' ? sum : sum | (1 << held)), 0),
    );
    this.#conversions =
      converts === undefined
        ? undefined
        : cells(converts)
            .slice(1)
            .map((row) => row.slice(1).map((cell) => this.parse(cell)));
  }

  /** From names with spaces between them. */
  parse(names: string): Modes {
    let modes = 0;
    for (const name of names.split(' ')) if (this.names.includes(name)) modes |= 1 << this.names.indexOf(name);
    return modes;
  }

  format(modes: Modes): string {
    return this.names.filter((_, index) => (modes & (1 << index)) !== 0).join('+');
  }

  /** The modes that keep `requested` waiting when another transaction holds them. */
  conflicts(requested: Modes): Modes {
    return unionOver(requested, this.#conflicts);
  }

  convert(held: Modes, requested: Modes): Modes {
    if (this.#conversions === undefined || held === 0 || requested === 0) return held | requested;
    return this.#conversions[31 - Math.clz32(requested)][31 - Math.clz32(held)];
  }
}

/** The union of what `byMode` has for each of `modes`. */
export function unionOver(modes: Modes, byMode: readonly Modes[]): Modes {
  let union = 0;
  for (let rest = modes; rest !== 0; rest &= rest - 1) union |= byMode[31 - Math.clz32(rest & -rest)];
  return union;
}

function cells(grid: string): string[][] {
  return grid
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
}

/**
 * For all that is locked and is not a node: the edges between siblings, attribute names and document names.
 * ER reads, EU reads with an option to write, and EX writes. EI inserts where the order does not matter.
 */
export const EDGE_MODES = new ModeTable(
  `    ER EU EI EX
   ER  +  -  -  -
   EU  +  -  -  -
   EI  -  -  +  -
   EX  -  -  -  -`,
  `    ER EU EI EX
   ER  ER EU EX EX
   EU  EU EU EX EX
   EI  EX EX EI EX
   EX  EX EX EX EX`,
);
