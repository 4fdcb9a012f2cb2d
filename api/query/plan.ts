import type { PlanData, PlanNode } from '../../query/explain/plan.ts';

/** How a query is answered. It is plain data, and `toString()` draws it as a tree. */
export class Plan implements PlanData {
  readonly root: PlanNode;
  readonly declarations: readonly PlanNode[];
  readonly isUpdating: boolean;

  /** @internal */
  constructor({ root, declarations, isUpdating }: PlanData) {
    this.root = root;
    this.declarations = declarations;
    this.isUpdating = isUpdating;
  }

  toString(): string {
    const lines: string[] = [];
    for (const node of [this.root, ...this.declarations]) draw(node, '', '', lines);
    return lines.join('\n');
  }
}

function draw(node: PlanNode, first: string, margin: string, lines: string[]): void {
  const { operator, detail, children } = node;
  lines.push(first + [operator, detail, figuresOf(node)].filter((part) => part !== '').join('  '));
  for (const remark of remarksOf(node)) lines.push(`${margin}${children.length === 0 ? ' ' : '│'}    ${remark}`);
  for (const [index, child] of children.entries()) {
    const isLast = index === children.length - 1;
    draw(child, margin + (isLast ? '└─ ' : '├─ '), margin + (isLast ? '   ' : '│  '), lines);
  }
}

function figuresOf({ estimatedRows, actual }: PlanNode): string {
  const figures = estimatedRows === undefined ? [] : [`estimated=${Math.round(estimatedRows * 100) / 100}`];
  if (actual?.calls === 0) figures.push('never run');
  else if (actual !== undefined) {
    const { rows, calls, pages, skips, timeMs } = actual;
    figures.push(`rows=${rows}`, `calls=${calls}`, `pages=${pages}`, `skips=${skips}`, `time=${timeMs.toFixed(2)}ms`);
  }
  return figures.length === 0 ? '' : `(${figures.join(' ')})`;
}

function remarksOf({ index, paths, morePaths, notes = [] }: PlanNode): string[] {
  const remarks = index === undefined ? [] : [`index: ${index}`];
  if (paths?.length === 0) remarks.push('no stored path matches');
  for (const { path, count } of paths ?? []) remarks.push(`path: ${path} (${count})`);
  if (morePaths !== undefined) remarks.push(`and ${morePaths} more paths`);
  return [...remarks, ...notes];
}
