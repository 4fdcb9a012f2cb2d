/** `group by`. */
import type { Clause } from '../core/expression.ts';
import type { Atomic } from '../values/atomic.ts';
import type { Comparing } from '../values/compare.ts';
import type { Item } from '../values/items.ts';
import { checkLength } from '../values/stream.ts';
import { ValueTable } from '../values/value-table.ts';
import { appendAll, located } from './code.ts';
import type { Compiler } from './compiler.ts';
import { readAtomic } from './conversion.ts';
import type { Stage } from './flwor.ts';
import { comparing } from './operators.ts';

interface Group {
  readonly keys: readonly (Atomic | undefined)[];
  readonly values: Item[][];
}

/** The groups that agree in their first keys. */
class Level {
  group: Group | undefined;
  #byValue: ValueTable<Level> | undefined;
  #withoutValue: Level | undefined;

  below(key: Atomic | undefined, how: Comparing): Level {
    if (key === undefined) {
      this.#withoutValue ??= new Level();
      return this.#withoutValue;
    }
    this.#byValue ??= new ValueTable(how);
    const known = this.#byValue.get(key);
    const level = known ?? new Level();
    if (known === undefined) this.#byValue.set(key, level);
    return level;
  }
}

/** Groups come in the order of their first tuples. */
export function compileGroup({ keys, rest }: Clause & { kind: 'group' }, compiler: Compiler): Stage {
  const readKeys = keys.map(({ key }) => located(key.place, readAtomic(compiler, key, 'a key of "group by"')));
  const readValues = rest.map(({ value }) => compiler.compile(value).all);
  const comparings = keys.map(({ collation }) => comparing(collation));
  const keySlots = keys.map(({ variable }) => compiler.declare(variable, true).index);
  const valueSlots = rest.map(({ variable }) => compiler.declare(variable, false).index);
  return (before, frame) => {
    const gather = (): Group[] => {
      const found: Group[] = [];
      const top = new Level();
      while (before()) {
        const own = readKeys.map((read) => read(frame));
        let level = top;
        for (let index = 0; index < own.length; index++) level = level.below(own[index], comparings[index](frame.run));
        if (level.group === undefined) {
          level.group = { keys: own, values: readValues.map(() => []) };
          checkLength(found.push(level.group));
        }
        for (let index = 0; index < readValues.length; index++)
          appendAll(level.group.values[index], readValues[index](frame));
      }
      return found.reverse();
    };
    let groups: Group[] | undefined;
    return () => {
      groups ??= gather();
      const group = groups.pop();
      if (group === undefined) return false;
      for (const [index, slot] of keySlots.entries()) frame.slots[slot] = group.keys[index];
      for (const [index, slot] of valueSlots.entries()) frame.slots[slot] = group.values[index];
      return true;
    };
  };
}
