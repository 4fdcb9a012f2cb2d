/** Makes the same kind of node again that a `WireNode` was made from. */
import { loneNode, TreeBuilder } from '../../query/tree/builder.ts';
import { type MemoryNode, NO_ORIGIN } from '../../query/tree/memory-node.ts';
import { NODE } from '../../query/tree/node.ts';
import { xml } from '../../xml/fragment.ts';
import { xmlName } from '../../xml/model.ts';
import { checkCharacters } from '../../xml/names.ts';
import { type DomLike, nameOf } from '../content.ts';
import { ConstructedNode } from '../query/constructed-node.ts';
import { type DetachedNode, NodeCopy, type NodeFacts } from '../query/detached-node.ts';
import type { WireNode } from './values.ts';

export function decodeNode(node: WireNode): DetachedNode {
  if (node.ref !== null) return new NodeCopy(node as NodeFacts<string>, node.xml);
  return new ConstructedNode(memoryNodeOf(node));
}

function memoryNodeOf({ kind, name, value, namespace, content, xml: markup }: WireNode): MemoryNode {
  if (kind === 'text' || kind === 'attribute' || kind === 'namespace') {
    checkCharacters(value, `the value of the ${kind} node`);
    if (kind === 'text') return loneNode(NODE.text, undefined, value, NO_ORIGIN);
    if (kind === 'namespace' && name === null) return loneNode(NODE.namespace, undefined, value, NO_ORIGIN);
    const parsed = nameOf({ nodeName: name, namespaceURI: namespace } as DomLike);
    if (kind === 'attribute') return loneNode(NODE.attribute, parsed, value, NO_ORIGIN);
    return loneNode(NODE.namespace, xmlName('', '', parsed.local), value, NO_ORIGIN);
  }
  const builder = new TreeBuilder(NO_ORIGIN);
  if (kind === 'document') builder.startDocument({});
  xml.parse(content ?? markup).emit(new Map(), builder);
  if (kind === 'document') builder.endDocument();
  return builder.nodes[0] ?? loneNode(NODE.text, undefined, '', NO_ORIGIN);
}
