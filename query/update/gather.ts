/** What each updating expression demands of its operands, and the primitives that it adds (PENDING-1). */
import type { QueryErrorCode } from '../../base/errors.ts';
import { type XmlName, xmlName } from '../../xml/model.ts';
import type { ExpressionOf } from '../core/expression.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { TreeBuilder } from '../tree/builder.ts';
import { attributeName, commentText, elementName, instructionData, instructionTarget } from '../tree/constructed.ts';
import { ContentWriter, copyOf } from '../tree/content.ts';
import { type MemoryNode, NO_NODES, NO_ORIGIN } from '../tree/memory-node.ts';
import { NODE, type NodeKind, XNode } from '../tree/node.ts';
import { type Atomic, QName } from '../values/atomic.ts';
import { flatten } from '../values/atomize.ts';
import { describeItem } from '../values/describe.ts';
import type { Item, Sequence } from '../values/items.ts';
import type { PendingUpdates, Site } from './pending.ts';

/** The copied source of an insert or a replace. */
export interface Source {
  readonly attributes: readonly MemoryNode[];
  readonly children: readonly MemoryNode[];
  readonly hasLateAttribute: boolean;
}

interface TargetRule {
  readonly what: string;
  readonly code: QueryErrorCode;
  readonly kinds: readonly NodeKind[];
  readonly expected: string;
}

const CHILD_KINDS = [NODE.element, NODE.text, NODE.comment, NODE.instruction];

export const TARGETS = {
  inside: {
    what: 'insert into',
    code: 'XUTY0005',
    kinds: [NODE.element, NODE.document],
    expected: 'one element or document node',
  },
  beside: {
    what: 'insert before or after',
    code: 'XUTY0006',
    kinds: CHILD_KINDS,
    expected: 'one element, text, comment or processing instruction',
  },
  replace: {
    what: 'replace',
    code: 'XUTY0008',
    kinds: [...CHILD_KINDS, NODE.attribute],
    expected: 'one element, attribute, text, comment or processing instruction',
  },
  rename: {
    what: 'rename',
    code: 'XUTY0012',
    kinds: [NODE.element, NODE.attribute, NODE.instruction],
    expected: 'one element, attribute or processing instruction',
  },
} as const satisfies Record<string, TargetRule>;

export function soleTarget(items: Sequence, { what, code, kinds, expected }: TargetRule): XNode {
  if (items.length === 0) {
    throw queryError('XUDY0027', `The target of ${what} is empty. To allow that, write: for $n in ... return ${what}.`);
  }
  const item = items[0];
  if (items.length === 1 && item instanceof XNode && kinds.includes(item.kind)) return item;
  const got = items.length === 1 ? describeItem(item) : `${items.length} items. To change each, use a for clause`;
  throw queryError(code, `The target of ${what} must be ${expected}, not ${got}.`);
}

/** As in an element constructor, except that attributes are kept apart and as they are. */
export function copySource(items: Sequence, context: StaticContext, run: Run): Source {
  const builder = new TreeBuilder(NO_ORIGIN, run);
  const writer = new ContentWriter(builder, context, run);
  const attributes: MemoryNode[] = [];
  let hasLateAttribute = false;
  for (const item of flatten(items)) {
    if (item instanceof XNode && item.kind === NODE.attribute) {
      writer.flush();
      hasLateAttribute ||= builder.nodes.length > 0;
      attributes.push(copyOf(item, context, NO_ORIGIN, run));
    } else if (item instanceof XNode && item.kind === NODE.namespace) {
      throw queryError('XPTY0004', 'A namespace node cannot be inserted. Insert a name that uses the namespace.');
    } else writer.item(item);
  }
  writer.flush();
  return { attributes, children: builder.nodes, hasLateAttribute };
}

/** For an element that has just been constructed, and so needs no copy. */
export function freshSource(element: MemoryNode): Source {
  return { attributes: NO_NODES, children: [element], hasLateAttribute: false };
}

/** Fetching a stored node's parent would lock it. */
function hasParent(node: XNode): boolean {
  return node instanceof StoredNode ? node.kind !== NODE.document : node.parent() !== undefined;
}

export function addInsert(
  pending: PendingUpdates,
  position: ExpressionOf<'insert'>['position'],
  { attributes, children, hasLateAttribute }: Source,
  targets: Sequence,
  site: Site,
): void {
  if (hasLateAttribute) throw queryError('XUTY0004', 'Attributes must come before the other nodes of an insert.');
  const isBeside = position === 'before' || position === 'after';
  const target = soleTarget(targets, isBeside ? TARGETS.beside : TARGETS.inside);
  if (isBeside && !hasParent(target)) {
    throw queryError('XUDY0029', `Nothing can be inserted ${position} a node that has no parent.`);
  }
  if (attributes.length > 0) {
    const owner = isBeside ? (target.parent() as XNode) : target;
    if (owner.kind !== NODE.element) {
      throw queryError(isBeside ? 'XUDY0030' : 'XUTY0022', 'A document node cannot have attributes.');
    }
    pending.add({ kind: 'attributes', target: owner, operand: attributes, site });
  }
  pending.add({ kind: position, target, operand: children, site });
}

export function addDelete(pending: PendingUpdates, target: Item, site: Site): void {
  if (!(target instanceof XNode))
    throw queryError('XUTY0007', `Only nodes can be deleted, not ${describeItem(target)}.`);
  if (hasParent(target)) pending.add({ kind: 'delete', target, operand: undefined, site });
}

export function addReplace(pending: PendingUpdates, source: Source, targets: Sequence, site: Site): void {
  const target = soleTarget(targets, TARGETS.replace);
  if (!hasParent(target)) throw queryError('XUDY0009', 'A node that has no parent cannot be replaced.');
  const { attributes, children } = source;
  const isAttribute = target.kind === NODE.attribute;
  if (isAttribute && children.length > 0) {
    throw queryError('XUTY0011', 'Only attributes can replace an attribute. To set it, use "replace value of node".');
  }
  if (!isAttribute && attributes.length > 0)
    throw queryError('XUTY0010', 'An attribute can replace only an attribute.');
  pending.add({ kind: 'replace', target, operand: isAttribute ? attributes : children, site });
}

export function addValue(pending: PendingUpdates, text: string, targets: Sequence, site: Site): void {
  const target = soleTarget(targets, TARGETS.replace);
  const { kind } = target;
  const operand = kind === NODE.comment ? commentText(text) : kind === NODE.instruction ? instructionData(text) : text;
  pending.add({ kind: 'value', target, operand, site });
}

export function newName({ kind }: XNode, value: Atomic | undefined, context: StaticContext): XmlName {
  if (kind === NODE.element) return elementName(value, context);
  if (kind === NODE.attribute) return attributeName(value, context);
  if (!(value instanceof QName)) return xmlName('', '', instructionTarget(value));
  if (value.value.uri === '') return xmlName('', '', instructionTarget(value.value.local));
  throw queryError('XUDY0025', `A processing instruction has no namespace, so it cannot be ${value.value.qualified}.`);
}
