/** Types and values in words, for messages. */
import type { QueryErrorCode } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import { expandedName } from '../../xml/model.ts';
import { type QueryError, queryError } from '../errors.ts';
import { NODE, type NodeKind, XNode } from '../tree/node.ts';
import { typeOf } from './atomic.ts';
import { XS } from './atomic-types.ts';
import { atomicToString } from './canonical.ts';
import { type Item, isAtomic, type Sequence } from './items.ts';
import { allowsCount, isAnything, matchesItem } from './matching.ts';
import type { ItemType, NodeTest, SequenceType } from './sequence-type.ts';
import { isArray, isMap } from './structures.ts';

const KIND_TESTS: Readonly<Record<NodeKind, string>> = {
  [NODE.document]: 'document-node',
  [NODE.element]: 'element',
  [NODE.attribute]: 'attribute',
  [NODE.text]: 'text',
  [NODE.comment]: 'comment',
  [NODE.instruction]: 'processing-instruction',
  [NODE.namespace]: 'namespace-node',
};

/** A user's text in quotation marks, cut short if it is long. */
export function quote(text: string): string {
  return `"${excerpt(text)}"`;
}

function testToString({ kind, uri = '', local, annotation, root }: NodeTest): string {
  if (kind === undefined) return 'node()';
  const name = local === undefined ? undefined : expandedName({ uri, local });
  const inner = annotation === undefined ? (name ?? '') : `${name ?? '*'}, xs:${annotation}`;
  return `${KIND_TESTS[kind]}(${root === undefined ? inner : testToString(root)})`;
}

function itemTypeToString(type: ItemType): string {
  switch (type.kind) {
    case 'item':
      return 'item()';
    case 'atomic':
      return String(type.type);
    case 'node':
      return testToString(type.test);
    case 'map':
      if (type.key === XS.anyAtomicType && isAnything(type.value)) return 'map(*)';
      return `map(${type.key}, ${typeToString(type.value)})`;
    case 'array':
      return isAnything(type.member) ? 'array(*)' : `array(${typeToString(type.member)})`;
    case 'function': {
      if (type.signature === undefined) return 'function(*)';
      const { parameters, result } = type.signature;
      return `function(${parameters.map(typeToString).join(', ')}) as ${typeToString(result)}`;
    }
  }
}

export function typeToString({ item, occurrence }: SequenceType): string {
  if (occurrence === '0') return 'empty-sequence()';
  const text = itemTypeToString(item);
  if (occurrence === '1') return text;
  return item.kind === 'function' && item.signature !== undefined ? `(${text})${occurrence}` : text + occurrence;
}

/** A noun phrase with its article. */
export function describeItem(item: Item): string {
  if (isAtomic(item)) return `the ${typeOf(item)} ${quote(atomicToString(item))}`;
  if (item instanceof XNode) {
    const name = item.name();
    const kind = KIND_TESTS[item.kind].replace('-node', '');
    return name === undefined ? `a ${kind} node` : `the ${kind} node ${quote(expandedName(name))}`;
  }
  if (isMap(item)) return 'a map';
  if (isArray(item)) return 'an array';
  return item.name === undefined
    ? `a function of arity ${item.arity}`
    : `the function ${item.name.qualified}#${item.arity}`;
}

/** `items` need only be enough of the value to show the fault. `what` reads as "the first argument of fn:abs". */
export function mismatch(code: QueryErrorCode, what: string, type: SequenceType, items: Sequence): QueryError {
  const subject = what.charAt(0).toUpperCase() + what.slice(1);
  return queryError(code, `${subject} must be ${typeToString(type)}, but it ${faultOf(type, items)}.`);
}

function faultOf(type: SequenceType, items: Sequence): string {
  const [first] = items;
  if (first === undefined) return 'is the empty sequence';
  if (items.length > 1 && !allowsCount(type.occurrence, items.length)) return 'has several items';
  const culprit = items.find((item) => !matchesItem(item, type.item)) ?? first;
  const isOfKind = type.item.kind === 'map' ? isMap(culprit) : type.item.kind === 'array' && isArray(culprit);
  const detail = isOfKind && type.occurrence !== '0' ? ' with other contents' : '';
  return `${items.length === 1 ? 'is' : 'holds'} ${describeItem(culprit)}${detail}`;
}
