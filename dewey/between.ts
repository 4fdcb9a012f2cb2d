import { DIVISION_MAX, decodeDivisions, encodeDivisions } from './division.ts';
import { FIRST_DIVISION, type Label } from './label.ts';

/**
 * Where numbering starts below an overflow, by how often in a row counting down has run out of numbers.
 * Each start is about a hundred times the last, so a run of inserts at the front grows labels logarithmically.
 */
const OVERFLOW_STARTS = [63, 16_383, 2_097_151, 268_435_455, 2 ** 34 - 1];

/** The overflow that sorts before every odd division that is in use. */
const LOWEST_OVERFLOW = 2;

/**
 * A label for a new child of `parent` between two of its children; `undefined` stands for either end.
 * Runs of inserts in one direction count up or down, and only halving one gap again and again adds divisions quickly.
 */
export function labelBetween(parent: Label, left: Label | undefined, right: Label | undefined): Label {
  let lower = left === undefined ? [] : decodeDivisions(left, parent.length);
  let upper = right === undefined ? [] : decodeDivisions(right, parent.length);
  const step: number[] = [];
  for (;;) {
    const low: number | undefined = lower[step.length];
    const high: number | undefined = upper[step.length];
    const odd = low === undefined && high === undefined ? firstDivision(step) : oddBetween(low, high);
    if (odd !== undefined) return parent + encodeDivisions([...step, odd]);
    // No odd number fits, so go down through the even one. A bound that does not share it binds no further.
    const overflow = low === undefined ? LOWEST_OVERFLOW : low + (low % 2);
    if (low !== overflow) lower = [];
    if (high !== overflow) upper = [];
    step.push(overflow);
  }
}

function firstDivision(step: readonly number[]): number {
  if (step.length === 0) return FIRST_DIVISION;
  let exhausted = 0;
  for (let index = step.length - 1; index > 0 && step[index] === LOWEST_OVERFLOW; index--) exhausted++;
  return OVERFLOW_STARTS[Math.min(exhausted, OVERFLOW_STARTS.length - 1)];
}

function oddBetween(low: number | undefined, high: number | undefined): number | undefined {
  const least = low === undefined ? FIRST_DIVISION : low + 1 + (low % 2);
  // The greatest odd division stays unused, so that an overflow can follow any label.
  const greatest = high === undefined ? DIVISION_MAX - 2 : high - 1 - (high % 2);
  if (least > greatest) return undefined;
  if (high === undefined) return least;
  if (low === undefined) return greatest;
  return least + 2 * Math.floor((greatest - least) / 4);
}
