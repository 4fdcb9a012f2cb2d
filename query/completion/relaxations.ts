/** The single changes that loosen a path query. Their penalties rise in the order of LotusX's. */
import leven from 'leven';
import type { Steps } from '../../base/slices.ts';
import { namesAt, type PossibleName } from './complete.ts';
import type { Condition, NamedStep, Outline, Span, ValueTest } from './outline.ts';
import { type Router, stepFrom } from './routes.ts';
import { escaped, stringIn } from './tokens.ts';
import { valuesWith } from './values.ts';

const PENALTY = {
  spelling: 1,
  order: 2,
  descendant: 2,
  substring: 3,
  value: 4,
  step: 5,
  condition: 6,
  lastStep: 8,
} as const;
const GUESSES_MAX = 2;
const VALUES_COMPARED_MAX = 2000;
/** Edit distances are quadratic. */
const COMPARED_LENGTH_MAX = 100;

export interface Loosening {
  readonly query: string;
  readonly change: string;
  readonly penalty: number;
}

export class Loosener {
  readonly #router: Router;
  readonly #text: string;
  readonly #outline: Outline;
  readonly #found: Loosening[] = [];

  constructor(router: Router, text: string, outline: Outline) {
    this.#router = router;
    this.#text = text;
    this.#outline = outline;
  }

  /** If the summary shows a step to lead nowhere, only what mends or drops that step can help. */
  *all(): Steps<Loosening[]> {
    const { bodyStart, conditions, valueTests } = this.#outline;
    const steps = this.#outline.steps.filter(({ start }) => start >= bodyStart);
    let dead: NamedStep | undefined;
    for (const step of steps) {
      if (dead === undefined && (yield* this.#router.follow(step.route)).paths.length === 0) dead = step;
    }
    if (dead === undefined) for (const step of steps) this.#loosenStep(step, false);
    else if (!(yield* this.#mend(dead, steps))) this.#loosenStep(dead, true);
    const matters = ({ start, end }: Span): boolean => dead === undefined || (start <= dead.start && dead.end <= end);
    for (const condition of conditions) if (matters(condition)) this.#drop(condition, matters);
    if (dead === undefined) for (const test of valueTests) yield* this.#loosenValue(test);
    return this.#found;
  }

  /** Gives a step a name that is possible there or, with `//`, further down. True if there was one there. */
  *#mend(step: NamedStep, steps: readonly NamedStep[]): Steps<boolean> {
    const { opening, name } = step;
    const typed = name.text.replace(/^.*[:}]/s, '');
    const place = opening.axis === 'attribute' ? { ...opening, hasAxis: false } : opening;
    const span = place.hasAxis ? name : step;
    const guesses = (names: readonly PossibleName[]): PossibleName[] => nearest(typed, names, ({ local }) => local);
    const here = guesses(yield* namesAt(this.#router, place, this.#outline.prefixes));
    for (const { text } of here) {
      this.#replace(span, text, PENALTY.spelling);
      if (text.endsWith(`:${name.text}`) && !text.startsWith('@')) this.#prefixAll(steps, text.slice(0, -typed.length));
    }
    if (here.length > 0 || place.hasAxis || opening.slash?.text === '//') return here.length > 0;
    const below = { ...place, from: stepFrom(opening.from, 'descendant-or-self') };
    for (const { text } of guesses(yield* namesAt(this.#router, below, this.#outline.prefixes))) {
      if (text !== this.#textOf(step)) this.#descend(step, text, PENALTY.spelling + PENALTY.descendant);
    }
    return false;
  }

  /** Whoever forgets a document's namespace forgets it in every step. */
  #prefixAll(steps: readonly NamedStep[], prefix: string): void {
    const bare = steps.filter(({ name, opening }) => opening.axis !== 'attribute' && !/[:*}]/.test(name.text));
    if (bare.length < 2) return;
    const query = bare.reduceRight(
      (text, { name }) => text.slice(0, name.start) + prefix + text.slice(name.start),
      this.#text,
    );
    this.#found.push({ query, change: `${prefix} before each name of an element`, penalty: PENALTY.spelling });
  }

  #loosenStep(step: NamedStep, isDead: boolean): void {
    const { axis, slash } = step.opening;
    if (axis.endsWith('sibling')) this.#replace(step, `../${step.name.text}`, PENALTY.order);
    if ((axis === 'child' || axis === 'attribute') && slash?.text !== '//') {
      this.#descend(step, this.#textOf(step), PENALTY.descendant);
    }
    if (slash === undefined) return;
    const without = `without ${this.#textOf({ start: slash.start, end: step.end })}`;
    const [following] = /^\s*\/\/?/.exec(this.#text.slice(step.end)) ?? [];
    if (following !== undefined) {
      this.#replace({ start: slash.start, end: step.end + following.length }, '//', PENALTY.step, without);
    } else if (isDead && /[^\s.([,]\s*$/.test(this.#text.slice(Math.max(0, slash.start - 80), slash.start))) {
      this.#replace({ start: slash.start, end: step.end }, '', PENALTY.lastStep, without);
    }
  }

  #descend(step: NamedStep, name: string, penalty: number): void {
    const { slash } = step.opening;
    this.#replace({ start: slash?.start ?? step.start, end: step.end }, `${slash ? '' : '.'}//${name}`, penalty);
  }

  #drop(condition: Condition, matters: (span: Span) => boolean): void {
    const { parts } = condition;
    const isPosition = /^\[\s*\d+\s*\]$/.test(this.#textOf(condition));
    const penalty = isPosition ? PENALTY.order : PENALTY.condition * parts.length;
    this.#replace(condition, '', penalty, `without ${this.#textOf(condition)}`);
    for (const part of parts.length > 1 ? parts.filter(matters) : []) {
      const rest = parts.filter((other) => other !== part).map((other) => this.#textOf(other).trim());
      this.#replace(condition, `[${rest.join(' and ')}]`, PENALTY.condition, `without ${this.#textOf(part).trim()}`);
    }
  }

  *#loosenValue({ route, operator, literal }: ValueTest): Steps {
    const start = this.#text.slice(0, operator.start).trimEnd().length;
    const test = { start, end: literal.end };
    const written = this.#textOf(test).trim();
    this.#replace(test, '', PENALTY.value, `without ${written}`);
    if (literal.kind !== 'string' || (operator.text !== '=' && operator.text !== 'eq')) return;
    const contains = `[contains(., ${literal.text})]`;
    this.#replace(test, contains, PENALTY.substring, `${written} → ${contains}`);
    const typed = stringIn(literal);
    const [initial = ''] = typed;
    const reach = yield* this.#router.follow(route);
    const stored: string[] = [];
    for (const prefix of new Set([initial.toLowerCase(), initial.toUpperCase()])) {
      for (const { value } of yield* valuesWith(this.#router.trees, reach, prefix, VALUES_COMPARED_MAX))
        stored.push(value);
    }
    const quote = literal.text[0];
    for (const value of stored.includes(typed) ? [] : nearest(typed, stored, (each) => each)) {
      this.#replace(literal, quote + escaped(value, quote) + quote, PENALTY.spelling);
    }
  }

  #replace(span: Span, text: string, penalty: number, change = `${this.#textOf(span)} → ${text}`): void {
    this.#found.push({ query: this.#text.slice(0, span.start) + text + this.#text.slice(span.end), change, penalty });
  }

  #textOf({ start, end }: Span): string {
    return this.#text.slice(start, end);
  }
}

/** Those that differ least from what was typed, if that is by no more than a third. Case does not count. */
function nearest<Item>(typed: string, items: readonly Item[], spellingOf: (item: Item) => string): Item[] {
  const plain = (text: string): string => text.slice(0, COMPARED_LENGTH_MAX).toLowerCase();
  const distances = items.map((item) => leven(plain(typed), plain(spellingOf(item))));
  const least = distances.reduce((best, each) => Math.min(best, each), Math.ceil(plain(typed).length / 3));
  return items.filter((_, index) => distances[index] === least).slice(0, GUESSES_MAX);
}
