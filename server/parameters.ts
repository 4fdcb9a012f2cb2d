/** Reads a query string by a route's table of parameters. */
import { invalidArgument } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import type { Parameter, Route } from './route.ts';

export type Parameters = Readonly<Record<string, unknown>>;

export function parametersOf({ parameters: known = {} }: Route, url: string): Parameters {
  const values: Record<string, unknown> = {};
  const start = url.indexOf('?');
  for (const pair of start === -1 ? [] : url.slice(start + 1).split('&')) {
    if (pair === '') continue;
    const [name, text] = splitPair(pair).map((part) => decoded(part.replaceAll('+', ' ')));
    if (!Object.hasOwn(known, name)) {
      const remedy = `It takes ${Object.keys(known).join(', ') || 'none'}.`;
      throw invalidArgument(`This route has no parameter ${JSON.stringify(name.slice(0, 40))}. ${remedy}`);
    }
    const value = typed(name, text, known[name]);
    if (known[name].repeats) values[name] = [...((values[name] as unknown[]) ?? []), value];
    else if (Object.hasOwn(values, name)) throw invalidArgument(`The parameter ${name} is given twice.`);
    else values[name] = value;
  }
  for (const name in known) {
    if (known[name].required && values[name] === undefined) {
      throw invalidArgument(`The parameter ${name} is missing. ${known[name].description}`);
    }
  }
  return values;
}

/** At the first equals sign. Without one the value is empty. */
export function splitPair(pair: string): [name: string, value: string] {
  const at = pair.indexOf('=');
  return at === -1 ? [pair, ''] : [pair.slice(0, at), pair.slice(at + 1)];
}

export function decoded(text: string, what = 'The URL'): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalidArgument(`${what} is not percent-encoded UTF-8. Write a percent sign as %25.`);
  }
}

function typed(name: string, text: string, { type }: Parameter): unknown {
  if (type === 'string') return text;
  if (type === 'integer' && /^\d{1,15}$/.test(text)) return Number(text);
  if (type === 'boolean' && ['', 'true', 'false'].includes(text)) return text !== 'false';
  throw wrongArgument(`The parameter ${name}`, type === 'integer' ? 'a whole number' : 'true or false', text);
}
