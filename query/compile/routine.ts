/** The body of a declared or inline function, and how it is called. */
import { limitError } from '../../base/limits.ts';
import type { XmlName } from '../../xml/model.ts';
import type { Expression, Parameter } from '../core/expression.ts';
import { locate, type Place } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { satisfies } from '../plan/facts.ts';
import { coerce } from '../values/coerce.ts';
import type { Sequence } from '../values/items.ts';
import { isSubtype } from '../values/matching.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { type Stream, streamOf } from '../values/stream.ts';
import type { Compiler } from './compiler.ts';
import { holdsItem } from './conversion.ts';
import { type Evaluation, Frame } from './frame.ts';

export interface Heading {
  readonly name: XmlName | undefined;
  readonly parameters: readonly Parameter[];
  readonly result: SequenceType;
  readonly place: Place;
}

const ORDINALS = ['first', 'second', 'third', 'fourth', 'fifth'];

export function argumentName(name: XmlName | undefined, index: number): string {
  const owner = name?.qualified ?? 'the function';
  return index < ORDINALS.length ? `the ${ORDINALS[index]} argument of ${owner}` : `argument ${index + 1} of ${owner}`;
}

/** Its parameters take the first slots of its frame. It is compiled at its first call, so recursion needs no care. */
export class Routine {
  readonly #heading: Heading;
  readonly #compiler: Compiler;
  readonly #planned: () => Expression;
  /** Runs the body once. It may leave a tail call in place of a result. */
  #run: ((frame: Frame) => Sequence) | undefined;
  #stream: ((frame: Frame) => Stream) | undefined;

  constructor(heading: Heading, compiler: Compiler, planned: () => Expression) {
    this.#heading = heading;
    this.#compiler = compiler;
    this.#planned = planned;
    for (const { variable, type } of heading.parameters) compiler.declare(variable, holdsItem(type));
    compiler.linker.recorder?.defer(() => this.#prepare());
  }

  newFrame(evaluation: Evaluation): Frame {
    if (this.#run === undefined) this.#prepare();
    return new Frame(evaluation, this.#compiler.slotCount);
  }

  call(frame: Frame): Sequence {
    const { evaluation, run } = frame;
    const depth = evaluation.callDepth;
    try {
      evaluation.callDepth++;
      run.tick();
      let result = (this.#run as (frame: Frame) => Sequence)(frame);
      for (let call = evaluation.tailCall; call !== undefined; call = evaluation.tailCall) {
        if (++evaluation.callDepth > queryLimits.callDepth) throw locate(tooDeep(), this.#heading.place);
        run.tick();
        evaluation.tailCall = undefined;
        result = call.run(call.frame);
      }
      return result;
    } finally {
      evaluation.callDepth = depth;
      evaluation.tailCall = undefined;
    }
  }

  /** Has the caller's own `call` make this one. */
  callLast(frame: Frame): void {
    frame.evaluation.tailCall = { run: this.#run as (frame: Frame) => Sequence, frame };
  }

  stream(frame: Frame): Stream {
    return this.#stream === undefined ? streamOf(this.call(frame)) : this.#stream(frame);
  }

  #prepare(): void {
    const { name, parameters } = this.#heading;
    const title = `${name?.qualified ?? '(anonymous)'}#${parameters.length}`;
    this.#run ??= this.#compiler.linker.declaration('function', title, () => this.#compile());
  }

  #compile(): (frame: Frame) => Sequence {
    const { name, result, place } = this.#heading;
    const compiler = this.#compiler;
    const body = this.#planned();
    findTailCalls(body, result, compiler.tailCalls);
    const { all, stream } = compiler.compile(body);
    if (satisfies(compiler.facts(body), result)) {
      // Streams that recursion nests would hand each item up through every level.
      if (!compiler.analysis.callsFunctions(body)) this.#stream = stream;
      return all;
    }
    const what = `the result of ${name?.qualified ?? 'the function'}`;
    return (frame) => {
      const items = all(frame);
      try {
        return frame.evaluation.tailCall === undefined ? coerce(items, result, what) : items;
      } catch (error) {
        throw locate(error, place);
      }
    };
  }
}

/** A call can stand in for its caller only if its own result needs no further conversion. */
function findTailCalls(expression: Expression, result: SequenceType, found: Set<Expression>): void {
  const within = (branches: readonly Expression[]): void => {
    for (const branch of branches) findTailCalls(branch, result, found);
  };
  if (expression.kind === 'userCall') {
    if (isSubtype(expression.target.result, result)) found.add(expression);
  } else if (expression.kind === 'if') within([expression.whenTrue, expression.whenFalse]);
  else if (expression.kind === 'switch' || expression.kind === 'typeswitch') {
    within([...expression.cases.map(({ body }) => body), expression.otherwise]);
  } else if (expression.kind === 'flwor' && expression.clauses.every(({ kind }) => kind === 'let')) {
    within([expression.body]);
  }
}

function tooDeep(): Error {
  return limitError('the depth of function calls', queryLimits.callDepth, 'Look for recursion that never ends.');
}
