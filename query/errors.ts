import { DeweyError, type QueryErrorCode } from '../base/errors.ts';
import { type XmlName, xmlName } from '../xml/model.ts';
import { NAMESPACE } from './core/namespaces.ts';
import type { Sequence } from './values/items.ts';

/** Where something stands in a query, counted from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
  /** The location of a library module. The main module has none. */
  readonly module?: string | undefined;
}

/** An error that the specifications define, or that a query raises. Only these can be caught by `try`. */
export class QueryError extends DeweyError {
  readonly #name: XmlName;
  readonly #description: string;
  readonly #value: Sequence;

  constructor(name: XmlName, description: string, value: Sequence = []) {
    super((name.uri === NAMESPACE.err ? name.local : `Q{${name.uri}}${name.local}`) as QueryErrorCode, description);
    this.#name = name;
    this.#description = description;
    this.#value = value;
  }

  /** What a `catch` clause is told. */
  get parts(): { name: XmlName; description: string; value: Sequence } {
    return { name: this.#name, description: this.#description, value: this.#value };
  }
}

/** Without a place, it gets that of the innermost expression which it passes through. */
export function queryError(code: QueryErrorCode, description: string, place?: Place): QueryError {
  const error = new QueryError(xmlName(NAMESPACE.err, 'err', code), description);
  return place === undefined ? error : locate(error, place);
}

/** Gives a query's error its place, unless it has one. Anything else passes unchanged. */
export function locate<Thrown>(error: Thrown, { line, column, module }: Place): Thrown {
  const isOurs = error instanceof QueryError || (error instanceof DeweyError && error.code === 'LIMIT');
  if (!isOurs || error.line !== undefined) return error;
  const before = error.message;
  const where = `line ${line}, column ${column}${module === undefined ? '' : ` of ${module}`}`;
  error.message = `${before} (${where})`;
  error.stack = error.stack?.replace(before, () => error.message);
  return Object.assign(error, module === undefined ? { line, column } : { line, column, module });
}
