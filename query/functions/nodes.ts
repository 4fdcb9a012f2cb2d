/** The functions that tell of a node's names and place, and that find nodes by ID. */
import { XML_NAMESPACE } from '../../xml/model.ts';
import { inDocumentOrder } from '../axes/order.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { baseUriOf } from '../tree/base-uri.ts';
import { type IdIndex, idIndexOf, namesIn, soleNameIn } from '../tree/ids.ts';
import { ANY_NODE, NODE, type XNode } from '../tree/node.ts';
import type { Item } from '../values/items.ts';
import type { NodeTest } from '../values/sequence-type.ts';
import { countOf } from '../values/stream.ts';
import { type BuiltIn, builtIn, many, optional, orContextItem } from './definition.ts';
import { A_NODE, BOOLEAN, ELEMENT, QNAME, STRING, textOf, URI } from './shapes.ts';

const XML_LANG: NodeTest = { kind: NODE.attribute, uri: XML_NAMESPACE, local: 'lang' };

function pathOf(node: XNode, run: Run): string {
  let path = '';
  let at = node;
  for (let parent = at.parent(); parent !== undefined; parent = at.parent()) {
    path = `/${stepTo(at, run)}${path}`;
    at = parent;
  }
  return at.kind === NODE.document ? path || '/' : `Q{${NAMESPACE.fn}}root()${path}`;
}

function stepTo(node: XNode, run: Run): string {
  const { kind } = node;
  const { uri, local } = node.name() ?? {};
  if (kind === NODE.attribute) return uri === '' ? `@${local}` : `@Q{${uri}}${local}`;
  const test = { kind, uri: kind === NODE.element ? uri : undefined, local };
  const position = countOf(node.walk('preceding-sibling', test)) + 1;
  run.tick(position);
  if (kind === NODE.element) return `Q{${uri}}${local}[${position}]`;
  if (kind === NODE.instruction) return `processing-instruction(${local})[${position}]`;
  return `${kind === NODE.text ? 'text' : 'comment'}()[${position}]`;
}

function hasLanguage(wanted: string, node: XNode): boolean {
  for (let at: XNode | undefined = node; at !== undefined; at = at.parent()) {
    const language = at.walk('attribute', XML_LANG).next()?.stringValue();
    if (language !== undefined) return `${language}-`.toUpperCase().startsWith(`${wanted}-`.toUpperCase());
  }
  return false;
}

/** In document order, a node's descendants follow it at once. */
function innermost(nodes: readonly XNode[], run: Run): XNode[] {
  return inDocumentOrder(nodes, run).filter(
    (node, index, all) => index + 1 === all.length || !node.isAbove(all[index + 1]),
  );
}

function outermost(nodes: readonly XNode[], run: Run): XNode[] {
  const tops: XNode[] = [];
  for (const node of inDocumentOrder(nodes, run)) if (!tops.at(-1)?.isAbove(node)) tops.push(node);
  return tops;
}

function idsAround(node: XNode, run: Run): IdIndex {
  const root = node.root();
  if (root.kind === NODE.document) return idIndexOf(root, run);
  throw queryError('FODC0001', 'IDs are found only in a tree whose root is a document node. Wrap it in document { }.');
}

/** Without a schema only attributes are IDs, so `fn:id` and `fn:element-with-id` agree. */
function elementsWithId(lists: readonly Item[], node: XNode, run: Run): readonly XNode[] {
  const { elements } = idsAround(node, run);
  return inDocumentOrder(
    lists.flatMap((list) => namesIn(textOf(list))).flatMap((id) => elements.get(id) ?? []),
    run,
  );
}

function referencesTo(ids: readonly Item[], node: XNode, run: Run): readonly XNode[] {
  const { references } = idsAround(node, run);
  const distinct = new Set(ids.map((id) => soleNameIn(textOf(id)) ?? ''));
  return inDocumentOrder(
    [...distinct].flatMap((id) => references.get(id) ?? []),
    run,
  );
}

const SUBJECT = [orContextItem(optional(A_NODE))] as const;
const ID_PARAMETERS = [many(STRING), orContextItem(A_NODE)] as const;
const NODES = many<XNode>(A_NODE);

export const NODE_FUNCTIONS: readonly BuiltIn[] = [
  builtIn('fn:name', SUBJECT, STRING, (node) => node?.name()?.qualified ?? ''),
  builtIn('fn:local-name', SUBJECT, STRING, (node) => node?.name()?.local ?? ''),
  builtIn('fn:namespace-uri', SUBJECT, URI, (node) => node?.name()?.uri ?? ''),
  builtIn('fn:node-name', SUBJECT, optional(QNAME), (node) => {
    const name = node?.name();
    return name?.local === '' ? undefined : name;
  }),
  builtIn('fn:nilled', SUBJECT, optional(BOOLEAN), (node) => (node?.kind === NODE.element ? false : undefined)),
  builtIn('fn:base-uri', SUBJECT, optional(URI), (node) => node && baseUriOf(node)),
  builtIn('fn:document-uri', SUBJECT, optional(URI), (node) =>
    node?.kind === NODE.document ? node.origin().documentUri : undefined,
  ),
  builtIn('fn:root', SUBJECT, optional(A_NODE), (node) => node?.root()),
  builtIn('fn:path', SUBJECT, optional(STRING), (node, run) => node && pathOf(node, run)),
  builtIn('fn:has-children', SUBJECT, BOOLEAN, (node) => node?.walk('child', ANY_NODE).next() !== undefined),
  builtIn('fn:generate-id', SUBJECT, STRING, (node) => node?.identity() ?? ''),
  builtIn('fn:lang', [optional(STRING), orContextItem(A_NODE)], BOOLEAN, (wanted, node) =>
    hasLanguage(wanted ?? '', node),
  ),
  builtIn('fn:innermost', [NODES], NODES, innermost),
  builtIn('fn:outermost', [NODES], NODES, outermost),
  builtIn('fn:id', ID_PARAMETERS, many<XNode>(ELEMENT), elementsWithId),
  builtIn('fn:element-with-id', ID_PARAMETERS, many<XNode>(ELEMENT), elementsWithId),
  builtIn('fn:idref', ID_PARAMETERS, NODES, referencesTo),
];
