/** Calls of every kind, and the expressions that make functions. */
import type { XmlName } from '../../xml/model.ts';
import type { Expression, ExpressionOf } from '../core/expression.ts';
import type { StaticContext } from '../core/static-context.ts';
import { locate, queryError } from '../errors.ts';
import { type BuiltIn, OMITTED, type Shape } from '../functions/definition.ts';
import { INTEGER, integerOf, QNAME } from '../functions/shapes.ts';
import type { Run } from '../runtime/run.ts';
import type { QName } from '../values/atomic.ts';
import { coerce } from '../values/coerce.ts';
import { describeItem } from '../values/describe.ts';
import { FunctionItem, type Item, type Sequence } from '../values/items.ts';
import type { SequenceType, Signature } from '../values/sequence-type.ts';
import type { Stream } from '../values/stream.ts';
import { type Code, itemCode, listCode, located, locatedStream, type Reading, streamCode, testCode } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import { holdsItem, readItem, readList, readStream } from './conversion.ts';
import { Frame } from './frame.ts';
import { argumentName, Routine } from './routine.ts';

const ONE_FUNCTION: SequenceType = { item: { kind: 'function', signature: undefined }, occurrence: '1' };

class Closure extends FunctionItem {
  readonly name: XmlName | undefined;
  readonly signature: Signature;
  readonly call: (values: readonly Sequence[], run: Run) => Sequence;

  constructor(name: XmlName | undefined, signature: Signature, call: Closure['call']) {
    super();
    this.name = name;
    this.signature = signature;
    this.call = call;
  }
}

function readArgument(
  compiler: Compiler,
  operand: Expression | undefined,
  shape: Shape<unknown>,
  what: string,
): Reading<unknown> {
  if (operand === undefined) return shape.tellsOmission ? () => OMITTED : () => undefined;
  if (shape.delivery === 'list') return readList(compiler, operand, shape.type, what);
  if (shape.delivery === 'stream') return readStream(compiler, operand, shape.type, what);
  const read = readItem(compiler, operand, shape.type, what);
  const open = shape.read;
  if (open === undefined) return read;
  return (frame) => {
    const item = read(frame);
    return item === undefined ? undefined : open(item);
  };
}

/** The usual arities are spelt out, so that a call makes no array. */
function invoker(body: BuiltIn['body'], reads: readonly Reading<unknown>[], context: StaticContext): Reading<unknown> {
  const [first, second, third] = reads;
  if (reads.length === 1) return (frame) => body(first(frame), frame.run, context);
  if (reads.length === 2) return (frame) => body(first(frame), second(frame), frame.run, context);
  if (reads.length === 3) return (frame) => body(first(frame), second(frame), third(frame), frame.run, context);
  return (frame) => body(...reads.map((read) => read(frame)), frame.run, context);
}

/** These ask less of their argument than a sequence, which lets it stop early or skip its sort. */
function compileQuestion(
  { definition, operands, place }: ExpressionOf<'builtInCall'>,
  compiler: Compiler,
): Code | undefined {
  const name = definition.name.qualified;
  if (name !== 'fn:not' && name !== 'fn:boolean' && name !== 'fn:exists' && name !== 'fn:empty') return undefined;
  const { test, item } = compiler.compile(operands[0]);
  if (name === 'fn:exists') return testCode((frame) => item(frame) !== undefined);
  if (name === 'fn:empty') return testCode((frame) => item(frame) === undefined);
  return testCode(located(place, name === 'fn:not' ? (frame) => !test(frame) : test));
}

function compileFunction(expression: ExpressionOf<'function'>, compiler: Compiler): Code {
  const { name, parameters, result, body, place } = expression;
  const inner = compiler.nested();
  const routine = new Routine(expression, inner, () => body);
  const captures = [...compiler.analysis.freeVariables(expression)].map((variable) => {
    const outer = compiler.slotOf(variable);
    return { from: outer.index, to: inner.declare(variable, outer.holdsItem).index };
  });
  const signature = { parameters: parameters.map(({ type }) => type), result };
  const names = parameters.map((_, index) => argumentName(name, index));
  return itemCode(({ slots, evaluation }) => {
    const captured = captures.map(({ from }) => slots[from]);
    return new Closure(name, signature, (values) => {
      const frame = routine.newFrame(evaluation);
      for (let index = 0; index < captures.length; index++) frame.slots[captures[index].to] = captured[index];
      try {
        for (let index = 0; index < values.length; index++) {
          const { type } = parameters[index];
          const value = coerce(values[index], type, names[index]);
          frame.slots[index] = holdsItem(type) ? value.at(0) : value;
        }
      } catch (error) {
        throw locate(error, place);
      }
      return routine.call(frame);
    });
  });
}

function requireArity(target: FunctionItem, count: number): void {
  if (target.arity === count) return;
  const takes = `${target.arity} argument${target.arity === 1 ? '' : 's'}`;
  throw queryError('XPTY0004', `The call gives ${count} to ${describeItem(target)}, which takes ${takes}.`);
}

function applyPartly(target: FunctionItem, given: readonly (Sequence | undefined)[]): FunctionItem {
  const { parameters, result } = target.signature;
  const fixed = given.map(
    (value, index) => value && coerce(value, parameters[index], argumentName(target.name, index)),
  );
  const signature = { parameters: parameters.filter((_, index) => given[index] === undefined), result };
  return new Closure(undefined, signature, (values, run) => {
    let next = 0;
    return target.call(
      fixed.map((value) => value ?? values[next++]),
      run,
    );
  });
}

export const CALL_COMPILERS: Compilers<'builtInCall' | 'userCall' | 'dynamicCall' | 'function' | 'functionLookup'> = {
  builtInCall(expression, compiler) {
    const question = compileQuestion(expression, compiler);
    if (question !== undefined) return question;
    const { definition, operands, context, place } = expression;
    const reads = definition.parameters.map((shape, index) =>
      readArgument(compiler, operands.at(index), shape, argumentName(definition.name, index)),
    );
    const body = (compiler.linker.optimize && (definition.withIndexes as BuiltIn['body'])) || definition.body;
    const invoke = invoker(body, reads, context);
    const { delivery, write } = definition.result;
    if (delivery === 'stream') return streamCode(locatedStream(place, invoke as Reading<Stream>));
    if (delivery === 'list') return listCode(located(place, invoke as Reading<Sequence>));
    return itemCode((frame) => {
      try {
        const value = invoke(frame);
        return value === undefined || write === undefined ? (value as Item | undefined) : write(value as never);
      } catch (error) {
        throw locate(error, place);
      }
    });
  },

  userCall(expression, compiler) {
    const { target, operands, place } = expression;
    const routine = compiler.linker.routine(target);
    const reads = target.parameters.map(({ type }, index) =>
      (holdsItem(type) ? readItem : readList)(compiler, operands[index], type, argumentName(target.name, index)),
    );
    const enter = (caller: Frame): Frame => {
      const frame = routine.newFrame(caller.evaluation);
      try {
        for (let index = 0; index < reads.length; index++) frame.slots[index] = reads[index](caller);
      } catch (error) {
        throw locate(error, place);
      }
      return frame;
    };
    if (compiler.tailCalls.has(expression)) return itemCode((frame) => void routine.callLast(enter(frame)));
    return listCode((frame) => routine.call(enter(frame)), { stream: (frame) => routine.stream(enter(frame)) });
  },

  dynamicCall({ target, operands, place }, compiler) {
    const readTarget = readItem(compiler, target, ONE_FUNCTION, 'what is called');
    const reads = operands.map((operand) => operand && compiler.compile(operand).all);
    const isPartial = operands.includes(undefined);
    return listCode((frame) => {
      try {
        const callee = readTarget(frame) as FunctionItem;
        requireArity(callee, reads.length);
        const values = reads.map((read) => read?.(frame));
        return isPartial ? [applyPartly(callee, values)] : callee.call(values as Sequence[], frame.run);
      } catch (error) {
        throw locate(error, place);
      }
    });
  },

  function: compileFunction,

  functionLookup({ name, arity, focus, resolve, place }, compiler) {
    const readName = readItem(compiler, name, QNAME.type, 'the first argument of fn:function-lookup');
    const readArity = readItem(compiler, arity, INTEGER.type, 'the second argument of fn:function-lookup');
    const variables = focus === undefined ? [] : [focus.item, focus.position, focus.size];
    const outer = variables.map((variable) => compiler.slotOf(variable));
    return itemCode(
      located(place, (frame) => {
        const reference = resolve((readName(frame) as QName).value, Number(integerOf(readArity(frame) as Item)));
        if (reference === undefined) return undefined;
        const inner = compiler.nested();
        for (const variable of variables) inner.declare(variable, true);
        inner.facts(reference);
        const { item } = inner.compile(reference);
        const own = new Frame(frame.evaluation, inner.slotCount);
        for (const [to, { index }] of outer.entries()) own.slots[to] = frame.slots[index];
        return item(own);
      }),
    );
  },
};
