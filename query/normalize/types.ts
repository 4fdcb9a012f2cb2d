/** Sequence types, node tests and the targets of casts. The only types are the built-in ones. */
import type { DeweyError, QueryErrorCode } from '../../base/errors.ts';
import { excerpt } from '../../xml/faults.ts';
import type { XmlName } from '../../xml/model.ts';
import { isNcName } from '../../xml/names.ts';
import type { Expression } from '../core/expression.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type * as Syntax from '../syntax/tree.ts';
import { NODE, type NodeKind } from '../tree/node.ts';
import { type AtomicType, findAtomicType, XS } from '../values/atomic-types.ts';
import { ANY_ITEM, ANY_SEQUENCE, type ItemType, type NodeTest, type SequenceType } from '../values/sequence-type.ts';
import { standardAnnotations } from './annotations.ts';
import { type Scope, written } from './scope.ts';
import { suggestion } from './suggestions.ts';

export interface CastTarget {
  readonly type: AtomicType;
  readonly isList: boolean;
}

const LIST_MEMBERS = new Map([
  ['NMTOKENS', XS.NMTOKEN],
  ['IDREFS', XS.IDREF],
  ['ENTITIES', XS.ENTITY],
]);
const ABSTRACT_TYPES = ['anySimpleType', 'anyAtomicType', 'NOTATION'];
const OTHER_TYPES = ['anyType', 'anySimpleType', 'untyped', ...LIST_MEMBERS.keys()];

function unknownType(code: QueryErrorCode, what: string, name: Syntax.Name, scope: Scope): DeweyError {
  const guess = suggestion(
    name.prefix === '' ? `xs:${name.local}` : written(name),
    Object.keys(XS).map((local) => `xs:${local}`),
  );
  const remedy = name.prefix === '' && findAtomicType(name.local) ? ` Did you mean xs:${name.local}?` : guess;
  return scope.error(code, `${written(name)} is not ${what}.${remedy}`, name);
}

function atomicType(name: Syntax.Name, scope: Scope): AtomicType {
  const { uri, local } = scope.resolveElement(name);
  const type = uri === NAMESPACE.xs ? findAtomicType(local) : undefined;
  if (type === undefined) throw unknownType('XPST0051', 'an atomic type', name, scope);
  return type;
}

/** Exactly these types have constructor functions. */
export function findCastTarget({ uri, local }: XmlName): CastTarget | undefined {
  if (uri !== NAMESPACE.xs || ABSTRACT_TYPES.includes(local)) return undefined;
  const member = LIST_MEMBERS.get(local);
  const type = member ?? findAtomicType(local);
  return type && { type, isList: member !== undefined };
}

export function castTarget(name: Syntax.Name, scope: Scope): CastTarget {
  const resolved = scope.resolveElement(name);
  const target = findCastTarget(resolved);
  if (target !== undefined) return target;
  if (resolved.uri === NAMESPACE.xs && ABSTRACT_TYPES.includes(resolved.local)) {
    throw scope.error('XPST0080', `Nothing can be cast to the abstract type ${written(name)}.`, name);
  }
  throw unknownType('XQST0052', 'a simple type', name, scope);
}

/** No declared type is `item()*`. */
export function sequenceType(type: Syntax.SequenceType | undefined, scope: Scope): SequenceType {
  if (type === undefined) return ANY_SEQUENCE;
  if (type.item === undefined) return { item: ANY_ITEM, occurrence: '0' };
  return { item: itemType(type.item, scope), occurrence: type.occurrence || '1' };
}

export function itemType(type: Syntax.ItemType, scope: Scope): ItemType {
  switch (type.kind) {
    case 'item':
      return ANY_ITEM;
    case 'atomic':
      return { kind: 'atomic', type: atomicType(type.name, scope) };
    case 'array':
      return { kind: 'array', member: sequenceType(type.member, scope) };
    case 'map': {
      const key = type.entry ? atomicType(type.entry.key, scope) : XS.anyAtomicType;
      return { kind: 'map', key, value: sequenceType(type.entry?.value, scope) };
    }
    case 'function': {
      // No assertion narrows a function test here, but their names must be legal.
      standardAnnotations(type.annotations, scope);
      const signature = type.signature && {
        parameters: type.signature.parameters.map((parameter) => sequenceType(parameter, scope)),
        result: sequenceType(type.signature.result, scope),
      };
      return { kind: 'function', signature };
    }
    default:
      return { kind: 'node', test: kindTest(type, scope) };
  }
}

/** The value of a variable, checked against its declared type if it has one. */
export function checked(value: Expression, { name, type }: Syntax.Variable, scope: Scope): Expression {
  if (type === undefined) return value;
  const what = `$${written(name)}`;
  return { kind: 'check', operand: value, type: sequenceType(type, scope), code: 'XPTY0004', what, place: value.place };
}

export function nameTest(test: Syntax.NameTest, kind: NodeKind | undefined, scope: Scope): NodeTest {
  if (test.kind === 'wildcard') return { kind, uri: scope.namespaceOf(test), local: test.local };
  const { uri, local } = kind === NODE.attribute ? scope.resolve(test.name) : scope.resolveElement(test.name);
  return { kind, uri, local };
}

export function kindTest(test: Syntax.KindTest, scope: Scope): NodeTest {
  switch (test.kind) {
    case 'node':
      return {};
    case 'text':
    case 'comment':
      return { kind: NODE[test.kind] };
    case 'namespace-node':
      return { kind: NODE.namespace };
    case 'processing-instruction':
      if (test.target !== undefined && !isNcName(test.target)) {
        throw scope.error(
          'XPTY0004',
          `"${excerpt(test.target)}" cannot be the target of a processing instruction.`,
          test,
        );
      }
      return { kind: NODE.instruction, local: test.target };
    case 'document-node':
      return { kind: NODE.document, root: test.element && kindTest(test.element, scope) };
    case 'element':
    case 'attribute': {
      const { name, type } = test;
      const kind = NODE[test.kind];
      const named = name ? nameTest({ kind: 'name', name }, kind, scope) : { kind };
      return type ? { ...named, annotation: typeAnnotation(type, scope) } : named;
    }
    default:
      scope.resolve(test.name);
      throw scope.error('XPST0008', `No schema declares ${written(test.name)}: schemas are not supported.`, test.name);
  }
}

function typeAnnotation(name: Syntax.Name, scope: Scope): string {
  const { uri, local } = scope.resolveElement(name);
  if (uri === NAMESPACE.xs && (findAtomicType(local) || OTHER_TYPES.includes(local))) return local;
  throw unknownType('XPST0008', 'a built-in type', name, scope);
}
