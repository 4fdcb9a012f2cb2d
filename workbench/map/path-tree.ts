/** The path summary as a tree that opens bit by bit. */
import type { PathInfo, PathSummary } from '../../api/paths.ts';

export interface PathNode extends PathInfo {
  readonly parent: PathNode | undefined;
  children: PathNode[];
  omitted: number;
  isOpen: boolean;
}

/** How many lines the map has at first, unless its top level alone has more. */
const FIRST_LINES = 40;

export function growTree({ paths }: PathSummary, top?: PathNode): PathNode[] {
  const roots: PathNode[] = [];
  const latest = new Map<number, PathNode>();
  for (const path of paths) {
    const above = latest.get(path.depth - 1);
    const node: PathNode = { ...path, parent: above ?? top, children: [], isOpen: false };
    (above?.children ?? roots).push(node);
    latest.set(path.depth, node);
  }
  return roots;
}

/** Opens level by level, the commonest paths first, while there is room. */
export function openWhatFits(roots: readonly PathNode[]): void {
  let lines = roots.length;
  for (let level = roots; level.length > 0; level = level.flatMap(shownBelow)) {
    for (const node of level.toSorted((left, right) => right.count - left.count)) {
      const added = node.children.length - 1;
      node.isOpen = added >= 0 && (lines + added <= FIRST_LINES || (node.depth === 1 && roots.length === 1));
      if (node.isOpen) lines += added;
    }
  }
}

export function shownBelow({ isOpen, children }: PathNode): PathNode[] {
  return isOpen ? children : [];
}

/** With the names as the documents write them. */
export function writtenPath(node: PathNode): string {
  let path = '';
  for (let step: PathNode | undefined = node; step !== undefined; step = step.parent) {
    path = `/${step.kind === 'attribute' ? '@' : ''}${step.name}${path}`;
  }
  return path;
}

/** Makes a query of paths from the summary readable, by declaring its root element's namespace the default. */
export function withDefaultNamespace(node: PathNode, write: (shorten: (path: string) => string) => string): string {
  const [braced, uri] = /^\/Q\{([^}]*)\}/.exec(node.path) ?? [];
  if (uri === undefined) return write((path) => path);
  const shorten = (path: string): string =>
    path.replace(/\/@?(?:Q\{[^}]*\})?/g, (start) => (start === braced ? '/' : start === '/' ? '/Q{}' : start));
  return `declare default element namespace "${uri.replaceAll('"', '&quot;')}";\n${write(shorten)}`;
}
