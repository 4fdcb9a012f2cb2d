/** Reads the paths out of a query, in one pass that forgives anything. Completion and relaxation both start from it. */
import { limitError } from '../../base/limits.ts';
import type { Axis } from '../tree/node.ts';
import { ANYWHERE, type Prefixes, type Route, stepFrom } from './routes.ts';
import { isClosed, stringIn, type Token, Tokens } from './tokens.ts';

export const OUTLINE_LENGTH_MAX = 100_000;
/** A route that is longer than this starts again from anywhere. */
const ROUTE_STEPS_MAX = 200;

const AXIS =
  /^(?:child|attribute|self|parent|(?:descendant|ancestor)(?:-or-self)?|(?:following|preceding)(?:-sibling)?)$/;
const COMPARISON = /^(?:=|!=|<=?|>=?|eq|ne|lt|le|gt|ge)$/;
const TEXT_TEST = /^(?:fn:)?(?:starts-with|ends-with|contains)$/;
const NEGATION = /^(?:fn:)?(?:not|empty)$/;
/** They give their first argument's nodes or values. */
const PASSING = /^(?:(?:fn:)?(?:reverse|head|tail|subsequence|exactly-one|zero-or-one|one-or-more|string|data))?$/;
const KEYWORD = /^(?:for|let|some|every|if|then|else|return|where|satisfies|in|by|nodes?|of|value|into|with)$/;

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Where a step may be written. */
export interface Opening {
  readonly from: Route;
  readonly axis: Axis;
  /** It has an `@`, or an axis by name. */
  readonly hasAxis: boolean;
  readonly start: number | undefined;
  readonly slash: Token | undefined;
}

/** It spans its axis and its name. */
export interface NamedStep extends Span {
  readonly opening: Opening;
  readonly name: Token;
  readonly route: Route;
}

/** It spans its brackets. */
export interface Condition extends Span {
  /** What stands between its `and`s. */
  readonly parts: readonly Span[];
}

/** A path that is compared with a literal. */
export interface ValueTest {
  readonly route: Route;
  readonly operator: Token;
  readonly literal: Token;
}

/** The inside of a pair of brackets, or the whole query. */
interface Frame {
  readonly opener: Token | undefined;
  readonly call: string;
  /** How many elements of a direct constructor are open around it. */
  readonly markup: number;
  readonly outerFocus: Route;
  focus: Route;
  /** The operand that has just been read, if one has. */
  current: Route | undefined;
  opening: Opening | undefined;
  /** The operands that make up its value. */
  readonly operands: Route[];
  readonly ands: Token[];
  /** The variable whose value is being read. */
  binding: string | undefined;
  /** The path whose values a literal would be compared with here. */
  compared: { readonly route: Route; readonly operator: Token } | undefined;
}

export class Outline {
  /** Those that must find something for the query to. */
  readonly steps: NamedStep[] = [];
  readonly conditions: Condition[] = [];
  readonly valueTests: ValueTest[] = [];
  readonly prefixes: Prefixes;
  /** Where the prolog ends. */
  bodyStart = 0;
  /** The name, number or open string that the text ends in. */
  readonly unfinished: Token | undefined;
  readonly #tokens: Tokens;
  readonly #root: Route;
  readonly #frames: Frame[] = [];
  readonly #variables = new Map<string, Route>();
  readonly #depths = new WeakMap<Route, number>();
  /** Newest first. */
  #recent: Token[] = [];
  #isInMarkup = false;

  /** It reads the text up to `end`. */
  constructor(text: string, prefixes: Prefixes, document: string | undefined, end = text.length) {
    if (text.length > OUTLINE_LENGTH_MAX)
      throw limitError('the length of a query to complete or relax', OUTLINE_LENGTH_MAX);
    this.prefixes = prefixes;
    this.#tokens = new Tokens(text.slice(0, end));
    this.#root = { kind: 'start', document };
    this.#push(undefined, this.#root);
    for (let token = this.#tokens.next(); token !== undefined; token = this.#tokens.next()) {
      this.#take(token);
      this.#recent = [token, ...this.#recent.slice(0, 4)];
    }
    const [last] = this.#recent;
    const isOpen = last?.kind === 'string' ? !isClosed(last) : last?.kind === 'name' || last?.kind === 'number';
    this.unfinished = isOpen && last.end === end ? last : undefined;
  }

  /** Where a name would lead from if it came next, unless none can. */
  get opening(): Opening | undefined {
    const { current, opening, focus } = this.#frame;
    if (this.#isInMarkup || this.#tokens.endsInComment || current !== undefined) return undefined;
    return opening ?? { from: focus, axis: 'child', hasAxis: false, start: undefined, slash: undefined };
  }

  /** The path that a literal would be compared with if it came next. */
  get compared(): Route | undefined {
    return this.#frame.compared?.route;
  }

  get #frame(): Frame {
    return this.#frames[this.#frames.length - 1];
  }

  #take(token: Token): void {
    const frame = this.#frame;
    const { compared } = frame;
    frame.compared = undefined;
    if (token.kind === 'symbol') this.#takeSymbol(token, frame);
    else if (token.kind === 'name') this.#takeName(token, frame);
    else if (token.kind === 'variable') this.#arrive(frame, this.#variables.get(token.text) ?? ANYWHERE);
    else {
      if (compared !== undefined && frame.opener?.text === '[') this.valueTests.push({ ...compared, literal: token });
      if (token.kind === 'string') this.#takeString(token, frame);
      else this.#arrive(frame, ANYWHERE);
    }
  }

  #takeString(token: Token, frame: Frame): void {
    const [last, second, third] = this.#recent.map(({ text }) => text);
    if (last === '=' && third === 'namespace') this.prefixes.set(second, stringIn(token));
    else if (last === 'namespace' && second === 'element') this.prefixes.set('', stringIn(token));
    this.#arrive(frame, /^(?:fn:)?doc$/.test(frame.call) ? { kind: 'start', document: stringIn(token) } : ANYWHERE);
  }

  #takeName(token: Token, frame: Frame): void {
    const { text } = token;
    const next = this.#tokens.peek();
    const { opening } = this;
    const leadsOn = next !== undefined && (next.kind !== 'symbol' || next.text === '(');
    if (opening === undefined) this.#takeOperator(token, frame);
    else if (frame.opening === undefined && KEYWORD.test(text) && leadsOn) return;
    else if (next?.text === '::' && AXIS.test(text)) {
      this.#tokens.next();
      frame.opening = { ...opening, axis: text as Axis, hasAxis: true, start: token.start };
    } else if (next?.text === '(') this.#push(this.#tokens.next(), frame.opening?.from ?? frame.focus, text);
    else this.#takeStep(token, frame, opening);
  }

  #takeStep(name: Token, frame: Frame, opening: Opening): void {
    const route = this.#step(opening.from, opening.axis, this.prefixes.testOf(name.text, opening.axis === 'attribute'));
    const isNeeded = !NEGATION.test(frame.call) && !name.text.startsWith('xs:');
    if (isNeeded) this.steps.push({ start: opening.start ?? name.start, end: name.end, opening, name, route });
    this.#arrive(frame, route);
  }

  #takeSymbol(token: Token, frame: Frame): void {
    const { text } = token;
    const { opening } = this;
    if (text === '/' || text === '//') {
      const above = frame.current ?? this.#root;
      const from = text === '/' ? above : this.#step(above, 'descendant-or-self');
      frame.current = undefined;
      frame.opening = { from, axis: 'child', hasAxis: false, start: undefined, slash: token };
    } else if (text === '[') this.#push(token, frame.current ?? frame.focus);
    else if (text === '(' || text === '{') this.#push(token, frame.opening?.from ?? frame.focus);
    else if (')]}'.includes(text)) this.#pop(token);
    else if (opening === undefined) this.#takeOperator(token, frame);
    else if (text === '@') frame.opening = { ...opening, axis: 'attribute', hasAxis: true, start: token.start };
    else if (text === '*') this.#takeStep(token, frame, opening);
    else if (text === '.' || text === '..')
      this.#arrive(frame, this.#step(opening.from, text === '.' ? 'self' : 'parent'));
    else if (text === '<' && this.#tokens.peek()?.start === token.end) this.#takeMarkup(1);
    else if (text === ';') this.bodyStart = token.end;
  }

  /** It follows an operand. */
  #takeOperator(token: Token, frame: Frame): void {
    const { text } = token;
    const current = frame.current as Route;
    const variable = this.#recent.find(({ kind }) => kind === 'variable');
    frame.current = undefined;
    frame.opening = undefined;
    if (text === '!') {
      frame.focus = current;
      return;
    }
    frame.focus = frame.outerFocus;
    if (frame.binding !== undefined) this.#variables.set(frame.binding, current);
    frame.binding = text === 'in' || text === ':=' ? variable?.text : undefined;
    if (text === ',' || text === '|' || text === 'union') frame.operands.push(current);
    if (text === 'and') frame.ands.push(token);
    if (text === ';') this.bodyStart = token.end;
    if (COMPARISON.test(text) || (text === ',' && TEXT_TEST.test(frame.call))) {
      frame.compared = current === ANYWHERE ? undefined : { route: current, operator: token };
    }
  }

  #takeMarkup(depth: number): void {
    const open = this.#tokens.skipMarkup(depth);
    this.#isInMarkup = open < 0;
    if (open > 0) this.#push(undefined, this.#frame.focus, '', open);
    else this.#arrive(this.#frame, ANYWHERE);
  }

  #push(opener: Token | undefined, focus: Route, call = '', markup = 0): void {
    const blank = { current: undefined, opening: undefined, binding: undefined, compared: undefined };
    this.#frames.push({ opener, call, markup, outerFocus: focus, focus, operands: [], ands: [], ...blank });
  }

  #pop(closer: Token): void {
    if (this.#frames.length === 1) return;
    const inner = this.#frames.pop() as Frame;
    const { opener, ands } = inner;
    if (inner.markup > 0) this.#takeMarkup(inner.markup);
    else if (opener?.text !== '[') this.#arrive(this.#frame, this.#valueOf(inner));
    else if (this.#frame.current === undefined) this.#arrive(this.#frame, ANYWHERE);
    else {
      const parts = [opener, ...ands].map(({ end }, index) => ({ start: end, end: (ands[index] ?? closer).start }));
      this.conditions.push({ start: opener.start, end: closer.end, parts });
    }
  }

  #valueOf({ call, current, operands, outerFocus }: Frame): Route {
    const routes = current === undefined ? operands : [...operands, current];
    if (call === 'text') return outerFocus;
    if (call === 'node') return this.#step(outerFocus, this.#frame.opening?.axis ?? 'child');
    if (/^(?:fn:)?collection$/.test(call)) return { kind: 'start', document: undefined };
    if (routes.length === 0 || !(PASSING.test(call) || /^(?:fn:)?doc$/.test(call))) return ANYWHERE;
    if (call !== '' || routes.length === 1) return routes[0];
    return this.#bounded({ kind: 'union', routes }, routes);
  }

  #arrive(frame: Frame, route: Route): void {
    frame.current = route;
    frame.opening = undefined;
  }

  #step(from: Route, axis: Axis, test?: ReturnType<Prefixes['testOf']>): Route {
    return this.#bounded(stepFrom(from, axis, test), [from]);
  }

  #bounded(route: Route, parts: readonly Route[]): Route {
    const depth = 1 + parts.reduce((deepest, part) => Math.max(deepest, this.#depths.get(part) ?? 0), 0);
    this.#depths.set(route, depth);
    return depth > ROUTE_STEPS_MAX ? ANYWHERE : route;
  }
}
