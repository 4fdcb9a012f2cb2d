/** Entity tags, and the headers that make a request depend on them (RFC 9110, section 13). */
import { DeweyError, invalidArgument } from '../base/errors.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import type { TransactionCore } from '../txn/transaction.ts';
import type { Call } from './call.ts';

export function entityTag({ db }: Call, document: Pick<CatalogEntry, 'id' | 'stamp'>): string {
  return `"${db.engine.pipeline.revisions.of(document)}"`;
}

/** `tag` is `undefined` if there is no such document. */
export function checkIfMatch({ request, name }: Call, tag: string | undefined): void {
  const wanted = request.headers['if-match'];
  if (wanted === undefined || isAmong(tag, wanted)) return;
  const cause = tag === undefined ? 'is not stored' : 'is not in the state that If-Match names';
  throw new DeweyError('PRECONDITION_FAILED', `${JSON.stringify(name)} ${cause}. Read it again.`);
}

export function isUnwanted({ request }: Call, tag: string | undefined): boolean {
  return isAmong(tag, request.headers['if-none-match']?.replaceAll('W/', '') ?? '');
}

export function isConditional({ request: { headers } }: Call): boolean {
  return headers['if-match'] !== undefined || headers['if-none-match'] !== undefined;
}

/** The lock on the name waits for all who are changing the document, and keeps it as it is until the commit. */
export async function checkConditions(call: Call, core: TransactionCore): Promise<void> {
  if (!isConditional(call)) return;
  if (call.session !== undefined)
    throw invalidArgument('In a transaction, locks do what If-Match would. Leave it out.');
  await core.read(({ documents }) => {
    const document = documents.find(call.name, 'write');
    const tag = document && entityTag(call, document);
    checkIfMatch(call, tag);
    if (!isUnwanted(call, tag)) return;
    throw new DeweyError(
      'PRECONDITION_FAILED',
      `${JSON.stringify(call.name)} is stored already, which If-None-Match forbids.`,
    );
  });
}

function isAmong(tag: string | undefined, list: string): boolean {
  return tag !== undefined && list.split(',').some((each) => each.trim() === tag || each.trim() === '*');
}
