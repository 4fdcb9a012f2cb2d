/** Checks the arguments of public calls, naming the remedy. */
import { inspect } from 'node:util';
import leven from 'leven';
import { type DeweyError, invalidArgument } from './errors.ts';

export interface Rule {
  /** Reads as a noun phrase, such as "true or false". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export type Rules<Options> = { readonly [Key in keyof Options]-?: Rule };

export const A_BOOLEAN: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const A_STRING: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const A_FUNCTION: Rule = { expected: 'a function', accepts: (value) => typeof value === 'function' };
export const A_PLAIN_OBJECT: Rule = { expected: 'a plain object', accepts: isPlainObject };
export const A_SIGNAL: Rule = {
  expected: "an AbortSignal, such as an AbortController's signal",
  accepts: (value) => typeof value === 'object' && value !== null && 'aborted' in value && 'addEventListener' in value,
};

export function oneOf(choices: readonly string[]): Rule {
  const expected = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
  return { expected, accepts: (value) => choices.includes(value as string) };
}

export function aWholeNumber(least: number, greatest = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected: `a whole number from ${least}${greatest === Number.MAX_SAFE_INTEGER ? '' : ` to ${greatest}`}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= greatest,
  };
}

export function orInfinity(rule: Rule): Rule {
  return { expected: `${rule.expected}, or Infinity`, accepts: (value) => value === Infinity || rule.accepts(value) };
}

export function wrongArgument(what: string, expected: string, value: unknown): DeweyError {
  const got = inspect(value, { depth: 0, maxStringLength: 60, maxArrayLength: 3, breakLength: Infinity });
  return invalidArgument(`${what} must be ${expected}; got ${got.slice(0, 120)}.`);
}

export function checkArgument(what: string, value: unknown, rule: Rule): void {
  if (!rule.accepts(value)) throw wrongArgument(what, rule.expected, value);
}

/** An option that is `undefined` counts as not given. */
export function checkOptions<Options extends object>(
  call: string,
  options: Options | undefined,
  rules: Rules<Options>,
): void {
  if (options === undefined) return;
  if (!isPlainObject(options)) throw wrongArgument(`The options of ${call}`, 'a plain object', options);
  for (const key of Object.keys(options)) {
    const value = options[key as keyof Options];
    if (!Object.hasOwn(rules, key)) throw unknownOption(call, key, Object.keys(rules));
    const rule = rules[key as keyof Options];
    if (value !== undefined && !rule.accepts(value))
      throw wrongArgument(`The option ${key} of ${call}`, rule.expected, value);
  }
}

/** One from another realm counts too. A signal or a fragment in the place of options does not. */
export function isPlainObject(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function unknownOption(call: string, key: string, known: readonly string[]): DeweyError {
  const distance = (other: string): number => leven(key.slice(0, 40).toLowerCase(), other.toLowerCase());
  const [nearest] = known.toSorted((left, right) => distance(left) - distance(right));
  const guess = nearest !== undefined && distance(nearest) <= nearest.length / 2 ? ` Did you mean ${nearest}?` : '';
  return invalidArgument(
    `${call} has no option ${JSON.stringify(key.slice(0, 40))}.${guess} Its options are ${known.join(', ')}.`,
  );
}
