import { XML_NAMESPACE } from '../../xml/model.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { isAbsoluteUri, resolveUri } from '../values/uri.ts';
import { NODE, type XNode } from './node.ts';

const XML_BASE: NodeTest = { kind: NODE.attribute, uri: XML_NAMESPACE, local: 'base' };

/** Only elements and documents have one of their own. Other nodes have their parent's. */
export function baseUriOf(node: XNode): string | undefined {
  const owner = node.kind === NODE.element || node.kind === NODE.document ? node : node.parent();
  if (owner === undefined) return undefined;
  const written: string[] = [];
  for (let at: XNode | undefined = owner; at?.kind === NODE.element; at = at.parent()) {
    const base = at.walk('attribute', XML_BASE).next()?.stringValue();
    if (base === undefined) continue;
    written.push(base);
    if (isAbsoluteUri(base)) break;
  }
  return written.reduceRight<string | undefined>(
    (base, relative) => resolveUri(relative, base),
    owner.origin().baseUri,
  );
}
