/** FLWOR and quantified expressions. A tuple is the present state of the frame, so moving to the next allocates nothing. */
import { boundByClause, childrenOfClause } from '../core/children.ts';
import type { Clause, Expression, Variable } from '../core/expression.ts';
import type { Item } from '../values/items.ts';
import { Chain, NOTHING, type Stream } from '../values/stream.ts';
import { appendAll, branchCode, located, streamCode, testCode } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import type { Frame } from './frame.ts';
import { compileGroup } from './grouping.ts';
import { compileJoinGraph } from './join-graphs.ts';
import { compileOrder } from './ordering.ts';
import { compileWindow } from './windows.ts';

/** Puts the next tuple in the frame, or says that there is none, then and ever after. */
export type Tuples = () => boolean;

/** A compiled clause: it makes its tuples from those of the clauses before. */
export type Stage = (before: Tuples, frame: Frame) => Tuples;

function compileFor({ variable, position, allowsEmpty, input }: Clause & { kind: 'for' }, compiler: Compiler): Stage {
  const { stream } = compiler.compile(input);
  const itemSlot = compiler.declare(variable, true).index;
  const positionSlot = position && compiler.declare(position, true).index;
  return (before, frame) => {
    const { slots, run } = frame;
    let items: Stream = NOTHING;
    let count = -1;
    return () => {
      run.tick();
      let item = items.next();
      while (item === undefined && !(allowsEmpty && count === 0)) {
        if (!before()) return false;
        items = stream(frame);
        count = 0;
        item = items.next();
      }
      count++;
      slots[itemSlot] = item;
      if (positionSlot !== undefined) slots[positionSlot] = item === undefined ? 0 : count;
      return true;
    };
  };
}

/** `carried` gives the variables of the tuples that are read after the clause. */
function compileClause(clause: Clause, carried: () => Variable[], compiler: Compiler): Stage {
  switch (clause.kind) {
    case 'for':
      return compileFor(clause, compiler);
    case 'let': {
      const bind = compiler.bind(clause.variable, clause.value);
      return (before, frame) => () => {
        if (!before()) return false;
        bind(frame);
        return true;
      };
    }
    case 'where': {
      const test = located(clause.condition.place, compiler.compile(clause.condition).test);
      return (before, frame) => {
        let hasEnded = false;
        return () => {
          while (!hasEnded && before()) {
            if (test(frame)) return true;
            hasEnded = clause.ends === true;
          }
          return false;
        };
      };
    }
    case 'count': {
      const { index } = compiler.declare(clause.variable, true);
      return (before, frame) => {
        let count = 0;
        return () => {
          if (!before()) return false;
          frame.slots[index] = ++count;
          return true;
        };
      };
    }
    case 'joins':
      return compileJoinGraph(clause, () => compileClauses(clause.clauses, undefined, compiler), compiler);
    case 'order':
      return compileOrder(clause, carried(), compiler);
    case 'group':
      return compileGroup(clause, compiler);
    case 'window':
      return compileWindow(clause, compiler);
  }
}

function compileClauses(
  clauses: readonly Clause[],
  body: Expression | undefined,
  compiler: Compiler,
): (frame: Frame) => Tuples {
  const carried = (index: number): Variable[] => {
    const later = [...clauses.slice(index + 1).flatMap(childrenOfClause), ...(body === undefined ? [] : [body])];
    const bound = new Set(clauses.slice(0, index).flatMap(boundByClause));
    return [...bound].filter((variable) => later.some((each) => compiler.analysis.uses(each, variable)));
  };
  const stages = clauses.map((clause, index) =>
    compiler.clause(clause, () => compileClause(clause, () => carried(index), compiler)),
  );
  return (frame) => {
    let count = 0;
    let tuples: Tuples = () => count++ === 0;
    for (const stage of stages) tuples = stage(tuples, frame);
    return tuples;
  };
}

export const FLWOR_COMPILERS: Compilers<'flwor' | 'quantified'> = {
  flwor({ clauses, body, place }, compiler) {
    if (clauses.every((clause) => clause.kind === 'let')) {
      const binds = clauses.map(({ variable, value }) => compiler.bind(variable, value));
      const code = compiler.compile(body);
      return branchCode((frame) => {
        for (const bind of binds) bind(frame);
        return code;
      });
    }
    const open = compileClauses(clauses, body, compiler);
    const { item, all, stream, write } = compiler.compile(body);
    const isSingle = compiler.facts(body).atMostOne;
    return streamCode(
      (frame) => {
        const tuples = open(frame);
        if (!isSingle) return new Chain(() => (tuples() ? stream(frame) : undefined));
        return {
          next: () => {
            let value: Item | undefined;
            while (value === undefined && tuples()) value = item(frame);
            return value;
          },
        };
      },
      {
        all: located(place, (frame) => {
          const items: Item[] = [];
          for (const tuples = open(frame); tuples(); ) appendAll(items, all(frame));
          return items;
        }),
        write: (frame, out) => {
          for (const tuples = open(frame); tuples(); ) write(frame, out);
        },
      },
    );
  },

  quantified({ every, clauses, condition }, compiler) {
    const open = compileClauses(clauses, condition, compiler);
    const test = located(condition.place, compiler.compile(condition).test);
    return testCode((frame) => {
      for (const tuples = open(frame); tuples(); ) if (test(frame) !== every) return !every;
      return every;
    });
  },
};
