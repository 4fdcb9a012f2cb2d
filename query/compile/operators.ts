/** Arithmetic, comparisons, logic and the joining of strings. */

import type { Scope } from '../../xml/model.ts';
import type { ExpressionOf } from '../core/expression.ts';
import { locate } from '../errors.ts';
import { mayBeArray } from '../plan/facts.ts';
import type { Run } from '../runtime/run.ts';
import type { XNode } from '../tree/node.ts';
import { applySign, calculate } from '../values/arithmetic.ts';
import type { Atomic } from '../values/atomic.ts';
import { atomizing } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { type Collation, findCollation } from '../values/collation.ts';
import { type Comparing, generalComparison, MIRRORED, valueComparison } from '../values/compare.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { collect } from '../values/stream.ts';
import { joined } from '../values/text.ts';
import { itemCode, located, type Reading, testCode } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import { readAtomic, readItem, readJoined } from './conversion.ts';

const OPTIONAL_NODE: SequenceType = { item: { kind: 'node', test: {} }, occurrence: '?' };

/** Only the timezone differs between runs, and seldom does. */
export function comparing(collationUri: string, namespaces?: Scope): (run: Run) => Comparing {
  let how: Comparing = { collation: findCollation(collationUri) as Collation, timezone: 0, namespaces };
  return ({ timezone }) => {
    if (how.timezone !== timezone) how = { ...how, timezone };
    return how;
  };
}

function anyPair(expression: ExpressionOf<'generalComparison'>, compiler: Compiler): Reading<boolean> {
  const { operator, left, right, context } = expression;
  const howFor = comparing(context.defaultCollation, context.namespaces);
  const [isLeftSingle, isRightSingle] = [left, right].map((operand) => {
    const facts = compiler.facts(operand);
    return facts.atMostOne && !mayBeArray(facts);
  });
  if (isLeftSingle && isRightSingle) {
    const readLeft = readAtomic(compiler, left, 'an operand');
    const readRight = readAtomic(compiler, right, 'an operand');
    return (frame) => {
      const first = readLeft(frame);
      const second = first === undefined ? undefined : readRight(frame);
      return second !== undefined && generalComparison(operator, first as Atomic, second, howFor(frame.run));
    };
  }
  if (isLeftSingle) return anyPair({ ...expression, operator: MIRRORED[operator], left: right, right: left }, compiler);
  const { stream } = compiler.compile(left);
  if (isRightSingle) {
    const readRight = readAtomic(compiler, right, 'an operand');
    return (frame) => {
      const values = atomizing(stream(frame));
      let value = values.next();
      const other = value === undefined ? undefined : readRight(frame);
      if (other === undefined) return false;
      for (const how = howFor(frame.run); value !== undefined; value = values.next()) {
        if (generalComparison(operator, value, other, how)) return true;
      }
      return false;
    };
  }
  const readRight = compiler.compile(right).stream;
  return (frame) => {
    const how = howFor(frame.run);
    const values = atomizing(stream(frame));
    const first = values.next();
    if (first === undefined) return false;
    // The right side is read only as far as the first value needs, and is held only if there is a second.
    const others = atomizing(readRight(frame));
    const second = values.next();
    const held = second === undefined ? undefined : collect(others);
    if (held === undefined) {
      for (let other = others.next(); other !== undefined; other = others.next()) {
        if (generalComparison(operator, first, other, how)) return true;
      }
      return false;
    }
    const meets = (value: Atomic): boolean => {
      frame.run.tick(held.length);
      return held.some((other) => generalComparison(operator, value, other, how));
    };
    if (meets(first)) return true;
    for (let value = second; value !== undefined; value = values.next()) if (meets(value)) return true;
    return false;
  };
}

export const OPERATOR_COMPILERS: Compilers<
  | 'arithmetic'
  | 'sign'
  | 'valueComparison'
  | 'generalComparison'
  | 'nodeComparison'
  | 'and'
  | 'or'
  | 'concatenate'
  | 'template'
> = {
  arithmetic({ operator, left, right, place }, compiler) {
    const readLeft = readAtomic(compiler, left, `the left operand of "${operator}"`);
    const readRight = readAtomic(compiler, right, `the right operand of "${operator}"`);
    return itemCode((frame) => {
      try {
        const first = readLeft(frame);
        const second = first === undefined ? undefined : readRight(frame);
        return second === undefined ? undefined : calculate(operator, first as Atomic, second, frame.run.timezone);
      } catch (error) {
        throw locate(error, place);
      }
    });
  },

  sign({ negates, operand, place }, compiler) {
    const read = readAtomic(compiler, operand, 'the operand of a sign');
    return itemCode(
      located(place, (frame) => {
        const value = read(frame);
        return value === undefined ? undefined : applySign(negates, value);
      }),
    );
  },

  valueComparison({ operator, left, right, context, place }, compiler) {
    const readLeft = readAtomic(compiler, left, `the left operand of "${operator}"`);
    const readRight = readAtomic(compiler, right, `the right operand of "${operator}"`);
    const howFor = comparing(context.defaultCollation, context.namespaces);
    const item: Reading<boolean | undefined> = (frame) => {
      try {
        const first = readLeft(frame);
        const second = first === undefined ? undefined : readRight(frame);
        return second === undefined ? undefined : valueComparison(operator, first as Atomic, second, howFor(frame.run));
      } catch (error) {
        throw locate(error, place);
      }
    };
    return itemCode(item, { test: (frame) => item(frame) === true });
  },

  generalComparison(expression, compiler) {
    return testCode(located(expression.place, anyPair(expression, compiler)));
  },

  nodeComparison({ operator, left, right, place }, compiler) {
    const readLeft = readItem(compiler, left, OPTIONAL_NODE, `the left operand of "${operator}"`);
    const readRight = readItem(compiler, right, OPTIONAL_NODE, `the right operand of "${operator}"`);
    const wanted = operator === 'is' ? 0 : operator === '<<' ? -1 : 1;
    return itemCode(
      located(place, (frame) => {
        const first = readLeft(frame) as XNode | undefined;
        const second = readRight(frame) as XNode | undefined;
        return first === undefined || second === undefined ? undefined : Math.sign(first.compare(second)) === wanted;
      }),
    );
  },

  and({ operands, place }, compiler) {
    const tests = operands.map((operand) => compiler.compile(operand).test);
    return testCode(
      located(place, (frame) => {
        for (const test of tests) if (!test(frame)) return false;
        return true;
      }),
    );
  },

  or({ operands, place }, compiler) {
    const tests = operands.map((operand) => compiler.compile(operand).test);
    return testCode(
      located(place, (frame) => {
        for (const test of tests) if (test(frame)) return true;
        return false;
      }),
    );
  },

  concatenate({ operands, place }, compiler) {
    const parts = operands.map((operand) => readAtomic(compiler, operand, 'a value that is concatenated'));
    return itemCode(
      located(place, (frame) => {
        let text = '';
        for (const part of parts) text = joined(text, atomicToString(part(frame) ?? ''));
        frame.run.tick(text.length >> 10);
        return text;
      }),
    );
  },

  template({ parts, place }, compiler) {
    const reads = parts.map((part) => readJoined(compiler, part));
    return itemCode(
      located(place, (frame) => {
        let text = '';
        for (const read of reads) text = joined(text, read(frame) ?? '');
        return text;
      }),
    );
  },
};
