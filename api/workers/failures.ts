/** Carries an error from one thread to another. */
import { DeweyError, type ErrorCode } from '../../base/errors.ts';
import { QueryError } from '../../query/errors.ts';
import { type XmlName, xmlName } from '../../xml/model.ts';

/** A clone keeps only the message, cause and stack of an error, so ours go field by field. */
export type Failure =
  | { readonly foreign: unknown }
  | {
      readonly fields: { readonly code: ErrorCode; readonly message: string };
      readonly cause: unknown;
      readonly raised: { readonly name: XmlName; readonly description: string } | undefined;
    };

export function packFailure(error: unknown): Failure {
  if (!(error instanceof DeweyError)) return { foreign: error };
  const fields = { ...error, message: error.message };
  if (!(error instanceof QueryError)) return { fields, cause: error.cause, raised: undefined };
  const { name, description } = error.parts;
  return { fields, cause: error.cause, raised: { name: xmlName(name.uri, name.prefix, name.local), description } };
}

export function unpackFailure(failure: Failure): unknown {
  if ('foreign' in failure) return failure.foreign;
  const { fields, cause, raised } = failure;
  const error =
    raised === undefined
      ? new DeweyError(fields.code, fields.message, { cause })
      : new QueryError(raised.name, raised.description);
  error.stack = error.stack?.replace(error.message, () => fields.message);
  return Object.assign(error, fields);
}
