/** Tests of types, and casts. */
import { QueryError, queryError } from '../errors.ts';
import { satisfies } from '../plan/facts.ts';
import { atomizing } from '../values/atomize.ts';
import { cast, castToList, tryCast } from '../values/cast.ts';
import { mismatch } from '../values/describe.ts';
import { EMPTY } from '../values/items.ts';
import { matches, matchesItem } from '../values/matching.ts';
import { itemCode, listCode, located, testCode } from './code.ts';
import type { Compilers } from './compiler.ts';
import { readAtomic } from './conversion.ts';

export const TYPE_COMPILERS: Compilers<'instanceOf' | 'check' | 'cast' | 'castable'> = {
  instanceOf({ operand, type }, compiler) {
    const { stream } = compiler.compile(operand);
    const { occurrence } = type;
    const most = occurrence === '0' ? 0 : occurrence === '1' || occurrence === '?' ? 1 : Number.POSITIVE_INFINITY;
    const least = occurrence === '1' || occurrence === '+' ? 1 : 0;
    return testCode((frame) => {
      const items = stream(frame);
      let count = 0;
      for (let item = items.next(); item !== undefined; item = items.next()) {
        if (++count > most || !matchesItem(item, type.item)) return false;
      }
      return count >= least;
    });
  },

  check({ operand, type, code, what, place }, compiler) {
    const compiled = compiler.compile(operand);
    if (satisfies(compiler.facts(operand), type)) return compiled;
    return listCode(
      located(place, (frame) => {
        const items = compiled.all(frame);
        if (matches(items, type)) return items;
        throw mismatch(code, what, type, items);
      }),
    );
  },

  cast({ operand, type, isList, allowsEmpty, context, place }, compiler) {
    const read = readAtomic(compiler, operand, `a value that is cast to ${type}`);
    const nothing = (): undefined => {
      if (allowsEmpty) return undefined;
      throw queryError('XPTY0004', `The empty sequence cannot be cast to ${type}. To allow it, write ${type}?.`);
    };
    if (isList) {
      return listCode(
        located(place, (frame) => {
          const value = read(frame);
          return value === undefined ? (nothing() ?? EMPTY) : castToList(value, type);
        }),
      );
    }
    return itemCode(
      located(place, (frame) => {
        const value = read(frame);
        return value === undefined ? nothing() : cast(value, type, context.namespaces);
      }),
    );
  },

  castable({ operand, type, isList, allowsEmpty, context, place }, compiler) {
    const { stream } = compiler.compile(operand);
    return testCode(
      located(place, (frame) => {
        const values = atomizing(stream(frame));
        const value = values.next();
        if (value === undefined) return allowsEmpty;
        if (values.next() !== undefined) return false;
        if (!isList) return tryCast(value, type, context.namespaces) !== undefined;
        try {
          castToList(value, type);
          return true;
        } catch (error) {
          if (error instanceof QueryError) return false;
          throw error;
        }
      }),
    );
  },
};
