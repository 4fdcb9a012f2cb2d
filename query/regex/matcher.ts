/** A backtracking matcher that keeps its own stack and heeds the run's deadline. */
import { limitError } from '../../base/limits.ts';
import { queryLimits } from '../limits.ts';
import type { Run } from '../runtime/run.ts';
import { indexAfter, indexBefore, unitsOf } from '../values/code-points.ts';
import { areCaseVariants } from './case-variants.ts';
import type { CharacterSet } from './character-set.ts';
import { OPERATION, type Program, type Step } from './program.ts';
import type { Anchor, Repeat } from './tree.ts';

const FAILED = -1;
const UNSET = -1;
const NEWLINE = 0x0a;
const WORK_PER_CHECK = 32 * 1024;

/**
 * An entry of the stack is three numbers:
 * - a step, a position and `RESUME`: go on from there;
 * - a run's step, its end and a bound: make the run shorter, down to the bound's position, or if it is not greedy,
 *   longer, the bound being how long it is;
 * - a register, its former value and `RESTORE`.
 */
const ENTRY = 3;
const RESUME = -1;
const RESTORE = -2;

/** All matchers share it, since a search calls no other. One that has grown is dropped after the search. */
const SMALL_STACK = new Int32Array(ENTRY * 1024);

export class Matcher {
  readonly #program: Program;
  readonly #text: string;
  readonly #run: Run;
  readonly #registers: number[];
  #stack = SMALL_STACK;
  #top = 0;
  #position = 0;
  #work = 0;
  /** When the current search was first found to be long, or 0. */
  #startedAt = 0;

  constructor(program: Program, text: string, run: Run) {
    this.#program = program;
    this.#text = text;
    this.#run = run;
    this.#registers = new Array<number>(program.registerCount);
  }

  /** Where each group of the first match starts and ends, or -1. The next search overwrites it. */
  search(from: number): readonly number[] | undefined {
    this.#registers.fill(UNSET);
    this.#work = this.#registers.length;
    this.#startedAt = 0;
    const start = this.#firstStart(from);
    this.#stack = SMALL_STACK;
    this.#run.tick(1 + (this.#work >> 4));
    if (start === FAILED) return undefined;
    this.#registers[0] = start;
    this.#registers[1] = this.#position;
    return this.#registers;
  }

  #firstStart(from: number): number {
    const text = this.#text;
    const { isAnchored, beginnings, leadingRun } = this.#program;
    if (isAnchored) return from === 0 && this.#matchesAt(0) ? 0 : FAILED;
    for (let start = from; start <= text.length; start = indexAfter(text, start)) {
      for (; start < text.length; start++) {
        const code = text.charCodeAt(start);
        if (code > 0xff || beginnings[code] === 1) break;
        if (++this.#work > WORK_PER_CHECK) this.#check();
      }
      if (this.#matchesAt(start)) return start;
      if (leadingRun === undefined) continue;
      this.#position = start;
      this.#take(leadingRun, text.length);
      start = this.#position;
    }
    return FAILED;
  }

  /** If it fails, the registers are as they were. */
  #matchesAt(start: number): boolean {
    const { steps, entry } = this.#program;
    this.#position = start;
    this.#top = 0;
    for (let index = entry; index !== FAILED; ) {
      if (++this.#work > WORK_PER_CHECK) this.#check();
      const step = steps[index];
      if (step.operation === OPERATION.accept) return true;
      index = this.#perform(step, index);
      if (index === FAILED) index = this.#backtrack();
    }
    return false;
  }

  /** Gives the step to go on with. */
  #perform(step: Step, index: number): number {
    switch (step.operation) {
      case OPERATION.character:
        return this.#take(step.set as CharacterSet, 1) === 1 ? step.next : FAILED;
      case OPERATION.run:
        return this.#startRun(step, index);
      case OPERATION.anchor:
        return isAt(step.anchor as Anchor, this.#text, this.#position) ? step.next : FAILED;
      case OPERATION.mark:
        this.#write(step.register, this.#position);
        return step.next;
      case OPERATION.fork:
        return this.#fork(step.next, step.other);
      case OPERATION.enter:
        return this.#enter(step);
      case OPERATION.decide:
        return this.#decide(step);
      case OPERATION.round:
        this.#write(step.register, this.#registers[step.register] + 1);
        this.#write(step.register + 1, this.#position);
        return step.next;
      default:
        return this.#takeAgain(step) ? step.next : FAILED;
    }
  }

  /** Passes over up to `max` members of the set, and says how many there were. */
  #take(set: CharacterSet, max: number): number {
    const text = this.#text;
    let position = this.#position;
    let count = 0;
    for (; count < max && position < text.length; count++) {
      const codePoint = text.codePointAt(position) as number;
      if (!set.has(codePoint)) break;
      position += unitsOf(codePoint);
      if (++this.#work > WORK_PER_CHECK) this.#check();
    }
    this.#position = position;
    return count;
  }

  #startRun(step: Step, index: number): number {
    const set = step.set as CharacterSet;
    const { min, max, isGreedy } = step.repeat as Repeat;
    if (this.#take(set, min) < min) return FAILED;
    const shortestEnd = this.#position;
    if (isGreedy ? this.#take(set, max - min) > 0 : max > min) {
      this.#push(index, this.#position, isGreedy ? shortestEnd : min);
    }
    return step.next;
  }

  #resizeRun(index: number, bound: number): number {
    const step = this.#program.steps[index];
    const { max, isGreedy } = step.repeat as Repeat;
    if (isGreedy) {
      this.#shorten(bound, this.#program.steps[step.next]);
      if (this.#position > bound) this.#push(index, this.#position, bound);
    } else {
      if (this.#take(step.set as CharacterSet, 1) === 0) return FAILED;
      if (bound + 1 < max) this.#push(index, this.#position, bound + 1);
    }
    return step.next;
  }

  /** Gives back one character, and more until the step that follows could match. */
  #shorten(bound: number, { operation, set }: Step): void {
    const text = this.#text;
    let position = indexBefore(text, this.#position);
    if (operation === OPERATION.character) {
      while (position > bound && !(set as CharacterSet).has(text.codePointAt(position) as number)) {
        position = indexBefore(text, position);
        if (++this.#work > WORK_PER_CHECK) this.#check();
      }
    }
    this.#position = position;
  }

  /** A group that is repeated no times has captured nothing, whatever it did in an earlier round of an outer repeat. */
  #enter({ register, repeat, next }: Step): number {
    const { body } = repeat as Repeat;
    if (body.kind === 'group') {
      this.#write(2 * body.group, UNSET);
      this.#write(2 * body.group + 1, UNSET);
    }
    this.#write(register, 0);
    this.#write(register + 1, UNSET);
    return next;
  }

  /** A round that matched nothing is the last, unless more are required. */
  #decide({ register, repeat, next, other: round }: Step): number {
    const { min, max, isGreedy } = repeat as Repeat;
    const count = this.#registers[register];
    if (count < min) return round;
    if (count === max || this.#registers[register + 1] === this.#position) return next;
    return isGreedy ? this.#fork(round, next) : this.#fork(next, round);
  }

  /** A group that has captured nothing matches the empty string. */
  #takeAgain({ operation, register }: Step): boolean {
    const text = this.#text;
    for (
      let index = this.#registers[register];
      index < this.#registers[register + 1];
      index = indexAfter(text, index)
    ) {
      const wanted = text.codePointAt(index) as number;
      const found = text.codePointAt(this.#position);
      if (found === undefined) return false;
      if (found !== wanted && (operation === OPERATION.reference || !areCaseVariants(found, wanted))) return false;
      this.#position += unitsOf(found);
      this.#work++;
    }
    return true;
  }

  #fork(first: number, second: number): number {
    this.#push(second, this.#position, RESUME);
    return first;
  }

  #write(register: number, value: number): void {
    this.#push(register, this.#registers[register], RESTORE);
    this.#registers[register] = value;
  }

  #push(subject: number, value: number, kind: number): void {
    if (this.#top === this.#stack.length) this.#grow();
    this.#stack[this.#top] = subject;
    this.#stack[this.#top + 1] = value;
    this.#stack[this.#top + 2] = kind;
    this.#top += ENTRY;
  }

  #backtrack(): number {
    while (this.#top > 0) {
      this.#top -= ENTRY;
      const subject = this.#stack[this.#top];
      const value = this.#stack[this.#top + 1];
      const kind = this.#stack[this.#top + 2];
      if (kind === RESTORE) {
        this.#registers[subject] = value;
        continue;
      }
      this.#position = value;
      const index = kind === RESUME ? subject : this.#resizeRun(subject, kind);
      if (index !== FAILED) return index;
    }
    return FAILED;
  }

  #grow(): void {
    const limit = queryLimits.backtrackPoints;
    if (this.#top === ENTRY * limit) {
      const remedy = 'Repeat a character class rather than a group, or split the text first.';
      throw limitError('the number of places that a regular expression can go back to', limit, remedy);
    }
    const larger = new Int32Array(Math.min(2 * this.#top, ENTRY * limit));
    larger.set(this.#stack);
    this.#stack = larger;
  }

  #check(): void {
    this.#work = 0;
    this.#run.check();
    if (Number.isFinite(this.#run.deadline)) return;
    const now = performance.now();
    this.#startedAt ||= now;
    if (now - this.#startedAt <= queryLimits.matchMs) return;
    const remedy = 'Avoid repeats within repeats, such as (a+)*, or set timeoutMs, which replaces this limit.';
    throw limitError('the milliseconds that a regular expression takes for one match', queryLimits.matchMs, remedy);
  }
}

/** A newline at the very end begins no further line. */
function isAt(anchor: Anchor, text: string, position: number): boolean {
  if (anchor === 'start') return position === 0;
  const isAtEnd = position === text.length;
  if (anchor === 'end') return isAtEnd;
  const followsNewline = position > 0 && text.charCodeAt(position - 1) === NEWLINE;
  if (anchor === 'lineStart') return position === 0 || (followsNewline && !isAtEnd);
  return isAtEnd ? !followsNewline : text.charCodeAt(position) === NEWLINE;
}
