import { isRelativePath } from '../../records/catalog.ts';
import { excerpt } from '../../xml/faults.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import { storedNames } from '../runtime/resolver.ts';
import type { Run } from '../runtime/run.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { pendingUpdatesOf } from '../update/pending.ts';
import { ANY_ITEM } from '../values/sequence-type.ts';
import { isAbsoluteUri, isValidUri } from '../values/uri.ts';
import { type BuiltIn, builtIn, one, type Shape } from './definition.ts';
import { A_NODE, STRING } from './shapes.ts';

const NO_RESULT: Shape<undefined> = { type: { item: ANY_ITEM, occurrence: '0' }, delivery: 'item' };

const STORABLE = one(A_NODE.type.item, (item) => {
  const node = item as XNode;
  if (node.kind === NODE.document || node.kind === NODE.element) return node;
  throw queryError('FOUP0001', 'fn:put stores only a document node or an element.');
});

/** It stores under the first name that `fn:doc` would try for that URI, and that a document can have. */
function put(node: XNode, uri: string, run: Run, { baseUri }: StaticContext): undefined {
  const names = isValidUri(uri) ? storedNames(uri, baseUri) : [];
  const name = names.find((candidate) => isRelativePath(candidate) && !isAbsoluteUri(candidate));
  if (name === undefined) {
    const remedy = 'fn:put stores in the database and writes no files: use a path such as "orders/17.xml".';
    throw queryError('FOUP0002', `"${excerpt(uri)}" is no document name. ${remedy}`);
  }
  run.tick();
  pendingUpdatesOf(run).puts.push({ node, name });
  return undefined;
}

export const PUT_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:put', [STORABLE, STRING], NO_RESULT, put, { isUpdating: true, isImpure: true }),
];
