/** The requests that a database and a transaction both make. */
import {
  checkName,
  checkRelativePath,
  PUT_BINARY_RULES,
  PUT_RULES,
  type PutOptions,
  TIMEOUT_MS_MAX,
} from '../api/arguments.ts';
import { checkQuery, type QueryOptions } from '../api/query/options.ts';
import { type DeweyError, invalidArgument } from '../base/errors.ts';
import { checkOptions, type Rules } from '../base/options.ts';
import { documentNotFound } from '../nodes/documents.ts';
import { isRelativePath } from '../records/catalog.ts';
import type { Idempotent } from '../txn/settings.ts';
import { checkEncodingOption } from '../xml/encoding/decoder.ts';
import { checkSource, releaseSource, type XmlSource } from '../xml/source.ts';
import type { Request } from './transport.ts';
import { SourceUpload } from './upload.ts';
import { encodeInput } from './values.ts';

/** A server cannot call back into its client. */
export type Remote<Options> = Omit<Options, 'resolver' | 'onTrace' | 'dtd'>;

type QueryCall = 'query' | 'iterate' | 'serialize' | 'explain' | 'update' | 'complete' | 'relax';

/** A name that cannot be stored is not sent, since in a URL it could lead to a collection or to another route. */
export function documentPath(name: string): string {
  checkName(name);
  if (!isRelativePath(name)) throw documentNotFound(name);
  return `/documents/${name.split('/').map(encodeURIComponent).join('/')}`;
}

export function lockTimeoutOf({ lockTimeoutMs }: { readonly lockTimeoutMs?: number } = {}): number | undefined {
  return lockTimeoutMs && Math.min(lockTimeoutMs, TIMEOUT_MS_MAX);
}

export function isAtHand(source: XmlSource): boolean {
  return typeof source === 'string' || ArrayBuffer.isView(source);
}

const REMEDIES: Record<string, string> = {
  resolver: ' (--read-files). Store what it would supply',
  dtd: ' (--dtd). Put the DTD in the document',
};

export function cannotCallBack(option: string): DeweyError {
  return invalidArgument(`A server cannot call back, so a client takes no ${option}${REMEDIES[option] ?? ''}.`);
}

/** It takes the values as they are now. `owner` is the transaction, if there is one. */
export function queryRequest<Options extends QueryOptions>(
  call: QueryCall,
  text: string,
  options: Options | undefined,
  rules: Rules<Options>,
  owner?: object,
): Request & { readonly json: object } {
  const { signal, resolver, onTrace, idempotencyKey, ...rest }: QueryOptions & Idempotent = checkQuery(
    call,
    text,
    options,
    rules,
  );
  if (resolver !== undefined || onTrace !== undefined) throw cannotCallBack(resolver ? 'resolver' : 'onTrace');
  const json = encodeInput({ ...rest, query: text }, owner) as object;
  return {
    method: 'POST',
    path: call === 'iterate' ? '/query' : `/${call}`,
    json,
    signal,
    writes: call === 'update',
    idempotencyKey,
  };
}

/**
 * Checks the arguments of a put and hands its request to `send`. The source is let go however that ends.
 * `reopen` gives the same source from its start.
 */
export async function putting<Result>(
  name: string,
  source: XmlSource,
  binary: boolean,
  options: PutOptions | undefined,
  send: (prepare: () => Promise<Request>) => Promise<Result>,
  reopen = isAtHand(source) ? (): XmlSource => source : undefined,
): Promise<Result> {
  let upload: SourceUpload | undefined;
  try {
    checkName(name);
    checkRelativePath(name);
    if (binary) checkOptions('putBinary', options, PUT_BINARY_RULES);
    else checkOptions('put', options, PUT_RULES);
    checkSource(source);
    const { signal, stripWhitespace, encoding, dtd, idempotencyKey } = options ?? {};
    if (dtd !== undefined) throw cannotCallBack('dtd');
    checkEncodingOption(encoding);
    const prepare = async (from: XmlSource): Promise<Request> => {
      upload?.stop();
      upload = new SourceUpload(from, binary, options ?? {});
      await upload.start();
      const reading = binary ? { binary } : { stripWhitespace, encoding: upload.isText ? 'UTF-8' : encoding };
      const parameters = { ...reading, lockTimeoutMs: lockTimeoutOf(options) };
      const headers = { 'content-type': binary ? 'application/octet-stream' : 'application/xml' };
      const again = reopen && ((): Promise<Request> => prepare(reopen()));
      return {
        method: 'PUT',
        path: documentPath(name),
        parameters,
        headers,
        upload,
        signal,
        writes: true,
        idempotencyKey,
        again,
      };
    };
    return await send(() => prepare(source));
  } finally {
    if (upload === undefined) releaseSource(source);
    else upload.stop();
  }
}
