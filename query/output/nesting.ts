/** Writes maps and arrays within each other, however deep, without recursion. */
import type { Run } from '../runtime/run.ts';
import type { Sequence } from '../values/items.ts';
import type { TextOutput } from './text-output.ts';

/** Values between brackets, with commas between them. */
export interface Group {
  readonly open: string;
  readonly close: string;
  readonly size: number;
  /** It is asked when the member is next to be written, so it may write the member's key. */
  readonly member: (index: number) => Sequence;
}

export interface Notation {
  readonly indents: boolean;
  /** Writes a value that has no parts, and gives the parts of any other. */
  expand(value: Sequence): Group | undefined;
}

export function writeNested(root: Sequence, notation: Notation, output: TextOutput, run: Run): void {
  const open: { readonly group: Group; written: number }[] = [];
  const breakLine = (): void => output.write(notation.indents ? `\n${'  '.repeat(open.length)}` : '');
  const begin = (value: Sequence): void => {
    const group = notation.expand(value);
    if (group === undefined) return;
    output.write(group.open);
    open.push({ group, written: 0 });
  };
  begin(root);
  for (let inner = open.at(-1); inner !== undefined; inner = open.at(-1)) {
    run.tick();
    const { group } = inner;
    if (inner.written < group.size) {
      if (inner.written > 0) output.write(',');
      breakLine();
      begin(group.member(inner.written++));
    } else {
      open.pop();
      if (group.size > 0) breakLine();
      output.write(group.close);
    }
  }
}
