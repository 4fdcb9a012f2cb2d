/** The names and values that are possible at a place in a query, as LotusX offers them. */
import type { Steps } from '../../base/slices.ts';
import type { Trees } from '../../nodes/trees.ts';
import { KIND } from '../../records/record.ts';
import type { Axis } from '../tree/node.ts';
import { type Opening, Outline } from './outline.ts';
import type { Completion, Completions } from './results.ts';
import { Prefixes, type Route, Router, stepFrom } from './routes.ts';
import { escaped, isClosed, stringIn, type Token, Tokens } from './tokens.ts';
import { valuesWith } from './values.ts';

export interface Surroundings {
  readonly document?: string | undefined;
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
}

/** A name that is possible at some place. */
export interface PossibleName extends Completion {
  readonly local: string;
  count: number;
}

export function* complete(
  trees: Trees,
  text: string,
  position: number,
  { document, namespaces }: Surroundings,
  limit: number,
): Steps<Completions> {
  const router = new Router(trees);
  const outlineTo = (end: number): Outline => new Outline(text, new Prefixes(namespaces), document, end);
  const before = outlineTo(position);
  const typed = before.unfinished;
  const start = typed?.start ?? position;
  const outline = typed === undefined ? before : outlineTo(start);
  const whole = typed && (new Tokens(text.slice(start)).next() as Token);
  const end = start + (whole?.end ?? 0);
  const { opening, compared } = outline;
  if (typed?.kind === 'string') {
    const [quote] = typed.text;
    // An open quote makes a string of all that follows it, and that is not to be replaced.
    const isWhole = isClosed(whole as Token) && !/[\]\n]/.test(text.slice(position, end));
    const write = (value: string): string => escaped(value, quote) + (isWhole ? '' : quote);
    const items = yield* values(router, compared, stringIn(typed), limit, write);
    return { start: start + 1, end: isWhole ? end - 1 : position, items };
  }
  if (compared !== undefined && typed?.kind !== 'name') {
    const write = (value: string, isNumber: boolean): string => (isNumber ? value.trim() : `"${escaped(value, '"')}"`);
    return { start, end, items: yield* values(router, compared, typed?.text ?? '', limit, write) };
  }
  if (opening === undefined || typed?.kind === 'number') return { start, end, items: [] };
  const beginning = (typed?.text ?? '').toLowerCase();
  const names = (yield* namesAt(router, opening, outline.prefixes)).filter(({ text, label, local }) =>
    [text, label, local].some((spelling) => spelling.toLowerCase().startsWith(beginning)),
  );
  return { start, end, items: names.slice(0, limit).map(({ local, ...completion }) => completion) };
}

function* values(
  router: Router,
  route: Route | undefined,
  prefix: string,
  limit: number,
  write: (value: string, isNumber: boolean) => string,
): Steps<Completion[]> {
  const found = route === undefined ? [] : yield* valuesWith(router.trees, yield* router.follow(route), prefix, limit);
  return found.map(({ value, isNumber, count }) => ({
    kind: 'value',
    label: value,
    text: write(value, isNumber),
    count,
  }));
}

/** Commonest first. Where no axis is written, attributes are among them, with their `@`. */
export function* namesAt(router: Router, { from, axis, hasAxis }: Opening, prefixes: Prefixes): Steps<PossibleName[]> {
  const names = new Map<string, PossibleName>();
  for (const each of hasAxis ? [axis] : (['child', 'attribute'] satisfies Axis[])) {
    const { paths, top } = yield* router.follow(stepFrom(from, each, {}));
    for (const path of paths) {
      const isAttribute = path.kind === KIND.attribute;
      const text = (isAttribute && !hasAxis ? '@' : '') + prefixes.write(path.name, isAttribute);
      const { qualified: label, local } = path.name;
      const name = names.get(text) ?? { kind: isAttribute ? 'attribute' : 'element', label, text, count: 0, local };
      name.count += router.count(path, top);
      names.set(text, name);
      yield;
    }
  }
  return [...names.values()].sort((left, right) => right.count - left.count || (left.text < right.text ? -1 : 1));
}
