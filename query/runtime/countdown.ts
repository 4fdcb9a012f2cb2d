/**
 * The work that is left before a run next checks its time and memory. All runs share it, so that code which is given
 * no run, such as a cast of a very long number, can bring the check forward.
 */
export const countdown = { ticks: 0 };
