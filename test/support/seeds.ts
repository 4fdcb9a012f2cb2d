/** Property tests are seeded. `SEED` picks another seed, and `EFFORT` multiplies the number of runs. */
export const seed = Number(process.env.SEED ?? 20_240_607);
const effort = Number(process.env.EFFORT ?? 1);

export function runs(count) {
  return { seed, numRuns: Math.ceil(count * effort) };
}

/** A small seeded generator (a 32-bit Weyl sequence through an integer hash). */
export function randomSource(start) {
  let state = start | 0;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(next() * bound);
  return { next, below, chance: (share) => next() < share, pick: (items) => items[below(items.length)] };
}
