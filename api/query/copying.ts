/** Copies `xml` fragments and the nodes of other DOM libraries into a query's memory. */
import { type Content, type DraftTree, draft } from '../../nodes/drafts.ts';
import { splitInstruction } from '../../nodes/node-cursor.ts';
import { loneNode, TreeBuilder } from '../../query/tree/builder.ts';
import { type MemoryNode, NO_ORIGIN } from '../../query/tree/memory-node.ts';
import { NODE } from '../../query/tree/node.ts';
import { NO_SCOPE } from '../../query/tree/scopes.ts';
import { KIND } from '../../records/record.ts';
import type { XmlFragment } from '../../xml/fragment.ts';
import type { Scope, XmlName } from '../../xml/model.ts';
import { isBlank } from '../../xml/strings.ts';
import { contentOf, type DomLike, nameOf, textOf } from '../content.ts';
import { NODE as DOM } from '../dom/constants.ts';

/** Its names are read with the namespaces of `scope`. */
export function copyFragment(fragment: XmlFragment, scope: Scope): MemoryNode[] {
  const content: Content = (_, sink) => fragment.emit(scope, sink);
  return build(draft(content, NO_SCOPE), false);
}

/** The copy has no parent. */
export function copyDom(node: DomLike): MemoryNode[] {
  if (node.nodeType === DOM.ATTRIBUTE_NODE) return [loneNode(NODE.attribute, nameOf(node), textOf(node), NO_ORIGIN)];
  const trees = draft(contentOf(node), NO_SCOPE);
  if (node.nodeType !== DOM.DOCUMENT_NODE) return build(trees, false);
  // Some libraries keep the white space around the root element as text.
  return build(
    trees.filter(([{ kind, value }]) => kind !== KIND.text || !isBlank(value)),
    true,
  );
}

/** The same node in a copy of its whole tree. `copies` holds the roots so far, so that relatives stay related. */
export function copyConstructed(node: MemoryNode, copies: Map<MemoryNode, MemoryNode>): MemoryNode {
  if (node.kind === NODE.namespace) return node;
  const way: MemoryNode[] = [];
  let root = node;
  for (; root.parentNode !== undefined; root = root.parentNode) way.push(root);
  if (!copies.has(root)) {
    const builder = new TreeBuilder(root.origin());
    root.emit(builder);
    if (root.kind === NODE.document) builder.endDocument();
    copies.set(root, builder.nodes[0]);
  }
  return way.reduceRight(
    (above, { kind, index }) => (kind === NODE.attribute ? above.attributes : above.children)[index],
    copies.get(root) as MemoryNode,
  );
}

function build(trees: readonly DraftTree[], asDocument: boolean): MemoryNode[] {
  const builder = new TreeBuilder(NO_ORIGIN);
  if (asDocument) builder.startDocument({});
  let open = 0;
  for (const { kind, depth, name, value, bindings } of trees.flat()) {
    for (; open > depth; open--) builder.endElement();
    if (kind === KIND.element) {
      builder.startElement(name as XmlName, bindings);
      open++;
    } else if (kind === KIND.attribute) builder.attribute(name as XmlName, value);
    else if (kind === KIND.text) builder.text(value);
    else if (kind === KIND.comment) builder.comment(value);
    else {
      const { target, data } = splitInstruction(value);
      builder.processingInstruction(target, data);
    }
  }
  for (; open > 0; open--) builder.endElement();
  if (asDocument) builder.endDocument();
  return builder.nodes;
}
