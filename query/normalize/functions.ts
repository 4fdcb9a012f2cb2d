/** Calls of named functions, references to them, and inline functions. */
import { limitError } from '../../base/limits.ts';
import { expandedName, type XmlName, xmlName } from '../../xml/model.ts';
import type { Expression, Parameter } from '../core/expression.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { Place } from '../errors.ts';
import type { BuiltIn } from '../functions/definition.ts';
import { BUILT_INS, findBuiltIn } from '../functions/library.ts';
import { queryLimits } from '../limits.ts';
import type * as Syntax from '../syntax/tree.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import type { Occurrence, SequenceType } from '../values/sequence-type.ts';
import { readAnnotations } from './annotations.ts';
import { focusPart } from './focus.ts';
import { newVariable, type Scope, written } from './scope.ts';
import { suggestion } from './suggestions.ts';
import { findCastTarget, sequenceType } from './types.ts';
import { categoryOf, isUpdating } from './updating.ts';

/** A named function of one arity, wherever it is defined. */
interface Callee {
  readonly name: XmlName;
  parameter(index: number): SequenceType;
  readonly result: SequenceType;
  call(operands: readonly Expression[], place: Place): Expression;
}

function atomic(type: AtomicType, occurrence: Occurrence): SequenceType {
  return { item: { kind: 'atomic', type }, occurrence };
}

const OPTIONAL_ATOMIC = atomic(XS.anyAtomicType, '?');
/** The functions that are part of the language, and their arities. `concat` has all from 2 up. */
const INTRINSIC_ARITIES = new Map([
  ['position', 0],
  ['last', 0],
  ['function-lookup', 2],
  ['concat', 2],
]);

function findCallee(name: XmlName, arity: number, scope: Scope): Callee | undefined {
  const target = scope.module.functions.get(expandedName(name))?.get(arity);
  if (target !== undefined) {
    return {
      name: target.name,
      parameter: (index) => target.parameters[index].type,
      result: target.result,
      call: (operands, place) => ({ kind: 'userCall', target, operands, place }),
    };
  }
  const definition = findBuiltIn(name);
  if (definition?.arities.includes(arity)) {
    return {
      name: definition.name,
      parameter: (index) => definition.parameters[index].type,
      result: definition.result.type,
      call: (operands, place) => builtInCall(definition, operands, scope, place),
    };
  }
  return name.uri === NAMESPACE.fn ? findIntrinsic(name.local, arity, scope) : findConstructor(name, arity, scope);
}

function findConstructor(name: XmlName, arity: number, { context }: Scope): Callee | undefined {
  const target = arity === 1 ? findCastTarget(name) : undefined;
  return (
    target && {
      name: xmlName(name.uri, 'xs', name.local),
      parameter: () => OPTIONAL_ATOMIC,
      result: atomic(target.type, target.isList ? '*' : '?'),
      call: ([operand], place) => ({ kind: 'cast', operand, ...target, allowsEmpty: true, context, place }),
    }
  );
}

function findIntrinsic(local: string, arity: number, scope: Scope): Callee | undefined {
  if (local === 'concat' ? arity < 2 : INTRINSIC_ARITIES.get(local) !== arity) return undefined;
  const name = xmlName(NAMESPACE.fn, 'fn', local);
  switch (local) {
    case 'concat':
      return {
        name,
        parameter: () => OPTIONAL_ATOMIC,
        result: atomic(XS.string, '1'),
        call: (operands, place) => ({ kind: 'concatenate', operands, place }),
      };
    case 'function-lookup':
      return {
        name,
        parameter: (index) => atomic(index === 0 ? XS.QName : XS.integer, '1'),
        result: { item: { kind: 'function', signature: undefined }, occurrence: '?' },
        call: (operands, place) => functionLookup(operands, scope, place),
      };
    default:
      return {
        name,
        parameter: () => OPTIONAL_ATOMIC,
        result: atomic(XS.integer, '1'),
        call: (_operands, place) => focusPart(local === 'last' ? 'size' : 'position', scope, place),
      };
  }
}

function functionLookup([name, arity]: readonly Expression[], scope: Scope, place: Place): Expression {
  const { focus } = scope.around;
  return {
    kind: 'functionLookup',
    name,
    arity,
    focus: typeof focus === 'string' ? undefined : focus,
    resolve: (wanted, count) => findReference(wanted, count, scope, place),
    place,
  };
}

function builtInCall(definition: BuiltIn, given: readonly Expression[], scope: Scope, place: Place): Expression {
  const omitted = definition.parameters[given.length]?.omitted;
  let operands = given;
  if (omitted === 'contextItem') operands = [...given, focusPart('item', scope, place)];
  if (omitted === 'contextString') operands = [...given, standardCall('string', [], scope, place)];
  return { kind: 'builtInCall', definition, operands, context: scope.context, place };
}

/** A call of a function in `fn` that the language itself implies. */
export function standardCall(local: string, operands: readonly Expression[], scope: Scope, place: Place): Expression {
  return builtInCall(findBuiltIn({ uri: NAMESPACE.fn, local }) as BuiltIn, operands, scope, place);
}

function resolveCallee(name: Syntax.Name, arity: number, scope: Scope): Callee {
  const resolved = scope.resolve(name, scope.module.functionNamespace);
  const callee = findCallee(resolved, arity, scope);
  if (callee !== undefined) return callee;
  const arities = describeArities(resolved, scope);
  const message =
    arities === ''
      ? `There is no function ${written(name)}.${suggestion(written(name), functionNames(name, scope))}`
      : `${written(name)} takes ${arities} ${arities === '1' ? 'argument' : 'arguments'}, not ${arity}.`;
  throw scope.error('XPST0017', message, name);
}

function describeArities(name: XmlName, scope: Scope): string {
  const intrinsic = name.uri === NAMESPACE.fn ? INTRINSIC_ARITIES.get(name.local) : undefined;
  if (intrinsic !== undefined) return name.local === 'concat' ? '2 or more' : String(intrinsic);
  if (findCastTarget(name) !== undefined) return '1';
  const arities = findBuiltIn(name)?.arities ?? [...(scope.module.functions.get(expandedName(name))?.keys() ?? [])];
  return arities.toSorted((left, right) => left - right).join(' or ');
}

/** The functions in scope, written with `fn:` only if `like` has a prefix. */
function* functionNames(like: Syntax.Name, scope: Scope): Iterable<string> {
  const fn = like.prefix === '' && scope.module.functionNamespace === NAMESPACE.fn ? '' : 'fn:';
  for (const { name } of BUILT_INS) yield name.uri === NAMESPACE.fn ? fn + name.local : name.qualified;
  for (const local of INTRINSIC_ARITIES.keys()) yield fn + local;
  for (const local of Object.keys(XS)) yield `xs:${local}`;
  for (const overloads of scope.module.functions.values())
    for (const { name } of overloads.values()) yield name.qualified;
}

/** XQuery Update 1.0 has no way to apply the updates of a function item. */
function asItemBody(body: Expression): Expression {
  if (!isUpdating(body)) return body;
  const message = 'An updating function can only be called by its name.';
  return { kind: 'fail', code: 'XUDY0038', message, place: body.place };
}

function reference(callee: Callee, arity: number, place: Place): Expression {
  const parameters = Array.from({ length: arity }, (_, index) => ({
    variable: { name: `$argument${index + 1}` },
    type: callee.parameter(index),
  }));
  const operands = parameters.map(({ variable }): Expression => ({ kind: 'variable', variable, place }));
  const body = asItemBody(callee.call(operands, place));
  return { kind: 'function', name: callee.name, parameters, result: callee.result, body, place };
}

/** What `name#arity` gives, if there is such a function. */
export function findReference(name: XmlName, arity: number, scope: Scope, place: Place): Expression | undefined {
  const callee = findCallee(name, arity, scope);
  if (callee === undefined) return undefined;
  if (arity > queryLimits.tokens) throw limitError('the parameters of a function', queryLimits.tokens);
  return reference(callee, arity, place);
}

export function functionReference({ name, arity }: Syntax.Expression<'function-reference'>, scope: Scope): Expression {
  if (!Number.isSafeInteger(arity)) throw scope.error('FOAR0002', 'No function has so many parameters.', name);
  const callee = resolveCallee(name, arity, scope);
  scope.imply(arity, name.at);
  return reference(callee, arity, scope.place(name));
}

export function call(syntax: Syntax.Expression<'call'>, scope: Scope): Expression {
  const operands = syntax.arguments.map((argument) => argument && scope.simple(argument));
  const callee = resolveCallee(syntax.name, operands.length, scope);
  const place = scope.place(syntax);
  if (operands.every((operand) => operand !== undefined)) return callee.call(operands, place);
  return { kind: 'dynamicCall', target: reference(callee, operands.length, place), operands, place };
}

export function signature(
  syntax: Syntax.FunctionParts & { at: number },
  updates: boolean,
  scope: Scope,
): { parameters: Parameter[]; result: SequenceType } {
  scope.checkDistinct(
    syntax.parameters.map(({ name }) => name),
    'XQST0039',
  );
  if (updates && syntax.result !== undefined) {
    throw scope.error('XUST0028', 'An updating function returns nothing, so it cannot declare a result type.', syntax);
  }
  return {
    parameters: syntax.parameters.map(({ name, type }) => ({
      variable: newVariable(name),
      type: sequenceType(type, scope),
    })),
    result: sequenceType(syntax.result, scope),
  };
}

/** The scope of a function's body. */
export function within(syntax: Syntax.FunctionParts, parameters: readonly Parameter[], scope: Scope): Scope {
  const pairs = syntax.parameters.map(({ name }, index) => [name, parameters[index].variable] as const);
  return scope.bind(pairs).with({ focus: 'absent' });
}

/** `what` names the place, as in "The modify clause". */
export function updatesOnly(syntax: Syntax.Expression, what: string, scope: Scope): Expression {
  const expression = scope.any(syntax);
  if (categoryOf(expression) !== 'simple') return expression;
  throw scope.error('XUST0002', `${what} must update, or be () or error(); it cannot give a value.`, syntax);
}

export function functionBody(body: Syntax.Expression, updates: boolean, scope: Scope): Expression {
  return updates ? updatesOnly(body, 'The body of an updating function', scope) : scope.simple(body);
}

export function inlineFunction(syntax: Syntax.Expression<'inline-function'>, scope: Scope): Expression {
  const { isUpdating: updates } = readAnnotations(syntax.annotations, 'inline function', scope);
  const { parameters, result } = signature(syntax, updates, scope);
  const body = asItemBody(functionBody(syntax.body, updates, within(syntax, parameters, scope)));
  return { kind: 'function', name: undefined, parameters, result, body, place: scope.place(syntax) };
}
