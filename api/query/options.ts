/** The options of the calls that run a query. */
import { invalidArgument } from '../../base/errors.ts';
import {
  A_BOOLEAN,
  A_FUNCTION,
  A_PLAIN_OBJECT,
  A_SIGNAL,
  A_STRING,
  aWholeNumber,
  checkArgument,
  checkOptions,
  orInfinity,
  type Rules,
} from '../../base/options.ts';
import type { Resource, ResourceRequest } from '../../query/runtime/host.ts';
import { TIMEZONE_MINUTES_MAX } from '../../query/values/calendar.ts';
import type { Idempotent, TransactionOptions } from '../../txn/settings.ts';
import { checkBinding, checkCharacters, isNcName } from '../../xml/names.ts';
import { checkName, IDEMPOTENT_RULES, TRANSACTION_RULES } from '../arguments.ts';

/** Which objects are accepted is checked when the query is called, so that any interface of the caller's fits. */
export type VariableValue = string | number | bigint | boolean | null | undefined | object;

export type QueryResolver = (request: ResourceRequest) => Resource;

export interface QueryOptions {
  /** The name of the stored document that is the context item. */
  readonly document?: string;
  /** In place of `document`: one value, given as for a variable. */
  readonly contextItem?: VariableValue;
  /** By `local`, `prefix:local` or `Q{uri}local`. The query need not declare them. */
  readonly variables?: { readonly [name: string]: VariableValue };
  /** URIs by prefix. The prefix '' sets the default namespace of elements. */
  readonly namespaces?: { readonly [prefix: string]: string };
  readonly baseUri?: string;
  /** The implicit timezone, in minutes east of UTC. The default is 0. */
  readonly timezone?: number;
  /** Supplies what is not stored. Without one, a query reads nothing outside the database. */
  readonly resolver?: QueryResolver;
  /** Hears of each call of `fn:trace`. */
  readonly onTrace?: (value: string, label: string) => void;
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
  /** The most heap that the query may hold, from 1 MiB. Beyond that it fails with `LIMIT`. */
  readonly memoryBytes?: number;
  /** `false` answers by plain navigation. */
  readonly optimize?: boolean;
}

export interface SerializeOptions extends QueryOptions {
  /** W3C serialization parameters by their own names. They override the query's declarations. */
  readonly output?: { readonly [parameter: string]: unknown };
}

export interface ExplainOptions extends QueryOptions {
  /** Runs the query, drops its result or its changes, and gives each operator's rows, pages, skips and time. */
  readonly analyze?: boolean;
}

export interface TransactionQueryOptions extends QueryOptions {
  /** Says that the nodes found are about to change. Others who say so too wait instead of deadlocking. */
  readonly forUpdate?: boolean;
}

export interface UpdateOptions extends QueryOptions, TransactionOptions, Idempotent {}

export const QUERY_RULES: Rules<QueryOptions> = {
  document: { ...A_STRING, expected: 'the name of a document (give a node as contextItem)' },
  contextItem: { expected: 'any value', accepts: () => true },
  variables: A_PLAIN_OBJECT,
  namespaces: A_PLAIN_OBJECT,
  baseUri: A_STRING,
  timezone: aWholeNumber(-TIMEZONE_MINUTES_MAX, TIMEZONE_MINUTES_MAX),
  resolver: A_FUNCTION,
  onTrace: A_FUNCTION,
  signal: A_SIGNAL,
  timeoutMs: {
    expected: 'a number of milliseconds from 0, or Infinity',
    accepts: (value) => typeof value === 'number' && value >= 0,
  },
  memoryBytes: orInfinity(aWholeNumber(2 ** 20)),
  optimize: A_BOOLEAN,
};

export const SERIALIZE_RULES: Rules<SerializeOptions> = { ...QUERY_RULES, output: A_PLAIN_OBJECT };
export const EXPLAIN_RULES: Rules<ExplainOptions> = { ...QUERY_RULES, analyze: A_BOOLEAN };
export const TRANSACTION_QUERY_RULES: Rules<TransactionQueryOptions> = { ...QUERY_RULES, forUpdate: A_BOOLEAN };
export const UPDATE_RULES: Rules<UpdateOptions> = { ...QUERY_RULES, ...TRANSACTION_RULES, ...IDEMPOTENT_RULES };

const NO_OPTIONS = Object.freeze({});

/** Gives the options, or empty ones. Namespaces are checked only when a query is compiled with them. */
export function checkQuery<Options extends QueryOptions>(
  call: string,
  text: string,
  options: Options | undefined,
  rules: Rules<Options>,
): Options {
  checkArgument('A query', text, A_STRING);
  if (options === undefined) return NO_OPTIONS as Options;
  checkOptions(call, options, rules);
  if (options.document === undefined) return options;
  checkName(options.document);
  if (options.contextItem === undefined) return options;
  throw invalidArgument(`Give ${call} either document or contextItem, not both: each sets the context item.`);
}

export function checkNamespace(prefix: string, uri: string): void {
  const what = `the namespace of the prefix ${JSON.stringify(prefix.slice(0, 60))}`;
  checkArgument(`In namespaces, ${what}`, uri, A_STRING);
  checkCharacters(uri, what);
  const fault = prefix === '' || isNcName(prefix) ? checkBinding(prefix, uri) : 'a prefix is a name without a colon';
  if (fault !== undefined) throw invalidArgument(`Cannot set ${what}: ${fault}.`);
}

/** For a call that runs later than it is made, by when the caller may have put the same objects to another use. */
export function copyOptions<Options extends SerializeOptions>(options: Options): Options {
  // A spread is quick only if nothing is added to it.
  const copy: { -readonly [Key in keyof SerializeOptions]: SerializeOptions[Key] } = { ...options };
  if (options.namespaces !== undefined) copy.namespaces = { ...options.namespaces };
  if (options.output !== undefined) copy.output = { ...options.output };
  if (options.variables === undefined) return copy as Options;
  const variables = { ...options.variables };
  for (const name of Object.keys(variables)) {
    const value = variables[name];
    if (Array.isArray(value)) variables[name] = [...value];
  }
  copy.variables = variables;
  return copy as Options;
}
