/** Expressions that pick a branch. */
import type { CatchClause } from '../core/expression.ts';
import { QueryError } from '../errors.ts';
import { passesName } from '../tree/node.ts';
import { pendingUpdatesOf } from '../update/pending.ts';
import { qName } from '../values/atomic.ts';
import { isSameValue } from '../values/compare.ts';
import { EMPTY, type Item, type Sequence } from '../values/items.ts';
import { matches } from '../values/matching.ts';
import { branchCode, listCode, located } from './code.ts';
import type { Compilers } from './compiler.ts';
import { readAtomic } from './conversion.ts';
import { comparing } from './operators.ts';

const uncatchable = new WeakSet<object>();

/** For an error that did not arise within any `try`, though it is raised there. */
export function makeUncatchable<Thrown>(error: Thrown): Thrown {
  if (error instanceof QueryError) uncatchable.add(error);
  return error;
}

function errorValues(error: QueryError): Record<keyof CatchClause['variables'], Sequence> {
  const { name, description, value } = error.parts;
  const optional = (item: Item | undefined): Sequence => (item === undefined ? EMPTY : [item]);
  return {
    code: [qName(name)],
    description: [description],
    value,
    module: optional((error as { module?: string }).module),
    'line-number': optional(error.line),
    'column-number': optional(error.column),
    additional: EMPTY,
  };
}

export const CONTROL_COMPILERS: Compilers<'if' | 'switch' | 'typeswitch' | 'try'> = {
  if({ condition, whenTrue, whenFalse }, compiler) {
    const test = located(condition.place, compiler.compile(condition).test);
    const first = compiler.compile(whenTrue);
    const second = compiler.compile(whenFalse);
    return branchCode((frame) => (test(frame) ? first : second));
  },

  switch({ operand, cases, otherwise, context, place }, compiler) {
    const read = readAtomic(compiler, operand, 'the operand of switch');
    const branches = cases.map(({ values, body }) => ({
      values: values.map((value) => readAtomic(compiler, value, 'the operand of a case')),
      code: compiler.compile(body),
    }));
    const fallback = compiler.compile(otherwise);
    const howFor = comparing(context.defaultCollation);
    return branchCode(
      located(place, (frame) => {
        const value = read(frame);
        for (const { values, code } of branches) {
          for (const readCase of values) {
            const other = readCase(frame);
            const isEither = value === undefined || other === undefined;
            if (isEither ? value === other : isSameValue(value, other, howFor(frame.run))) return code;
          }
        }
        return fallback;
      }),
    );
  },

  typeswitch({ operand, variable, cases, otherwise }, compiler) {
    const bind = compiler.bind(variable, operand);
    const read = compiler.read(variable);
    const branches = cases.map(({ types, body }) => ({ types, code: compiler.compile(body) }));
    const fallback = compiler.compile(otherwise);
    return branchCode((frame) => {
      bind(frame);
      const items = read(frame);
      for (const { types, code } of branches) for (const type of types) if (matches(items, type)) return code;
      return fallback;
    });
  },

  try({ body, catches, place }, compiler) {
    const attempt = located(place, compiler.compile(body).all);
    const handlers = catches.map(({ tests, variables, body: handler }) => ({
      tests,
      slots: Object.entries(variables).map(([name, variable]) => ({
        name: name as keyof typeof variables,
        index: compiler.declare(variable, false).index,
      })),
      handle: compiler.compile(handler).all,
    }));
    return listCode((frame) => {
      const pending = pendingUpdatesOf(frame.run);
      const mark = pending.mark();
      try {
        return attempt(frame);
      } catch (error) {
        if (!(error instanceof QueryError) || uncatchable.has(error)) throw error;
        const handler = handlers.find(({ tests }) => tests.some((test) => passesName(error.parts.name, test)));
        if (handler === undefined) throw error;
        pending.takeSince(mark);
        const values = errorValues(error);
        for (const { name, index } of handler.slots) frame.slots[index] = values[name];
        return handler.handle(frame);
      }
    });
  },
};
