/** A path of a query without its predicates, and where it leads in the summary. */
import type { Steps } from '../../base/slices.ts';
import type { Label } from '../../dewey/label.ts';
import { countOnPath } from '../../indexes/path-index.ts';
import type { Path } from '../../indexes/summary.ts';
import type { Trees } from '../../nodes/trees.ts';
import { KIND } from '../../records/record.ts';
import type { XmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { type Axis, passesName } from '../tree/node.ts';
import type { NodeTest } from '../values/sequence-type.ts';

const PATHS_PER_STEP = 256;

export type Route =
  /** Document nodes: of one document, or of all. */
  | { readonly kind: 'start'; readonly document: string | undefined }
  /** Without a test, it takes any node. */
  | { readonly kind: 'step'; readonly from: Route; readonly axis: Axis; readonly test: NodeTest | undefined }
  | { readonly kind: 'union'; readonly routes: readonly Route[] };

export function stepFrom(from: Route, axis: Axis, test?: NodeTest): Route {
  return { kind: 'step', from, axis, test };
}

/** For a value that the text does not explain. */
export const ANYWHERE = stepFrom({ kind: 'start', document: undefined }, 'descendant-or-self');

export interface Reach {
  /** Each has nodes within `top`. */
  readonly paths: readonly Path[];
  /** A document, or '' for all. */
  readonly top: Label;
}

export class Router {
  readonly trees: Trees;
  readonly #known = new Map<Route, Reach>();

  constructor(trees: Trees) {
    this.trees = trees;
  }

  /** The reader bounds the length of a route, and so this recursion. */
  *follow(route: Route): Steps<Reach> {
    const reach = this.#known.get(route) ?? (yield* this.#work(route));
    this.#known.set(route, reach);
    return reach;
  }

  count(path: Path, top: Label): number {
    return path.kind === KIND.document ? 1 : countOnPath(this.trees.pathIndex, path.id, top);
  }

  *#work(route: Route): Steps<Reach> {
    if (route.kind === 'start') {
      const top = route.document === undefined ? '' : this.trees.catalog.find(route.document)?.label;
      return { paths: top === undefined ? [] : [this.trees.summary.root], top: top ?? '' };
    }
    if (route.kind === 'union') {
      const reaches: Reach[] = [];
      for (const each of route.routes) reaches.push(yield* this.follow(each));
      const top = reaches.every((reach) => reach.top === reaches[0].top) ? reaches[0].top : '';
      return { paths: [...new Set(reaches.flatMap(({ paths }) => paths))], top };
    }
    const { axis, test } = route;
    const { paths: from, top } = yield* this.follow(route.from);
    const principal = axis === 'attribute' ? KIND.attribute : KIND.element;
    const paths: Path[] = [];
    let work = 0;
    for (const path of onAxis(from, axis, this.trees.summary.root)) {
      const passes = test === undefined || (path.kind === principal && passesName(path.name, test));
      if (passes && this.count(path, top) > 0) paths.push(path);
      if (++work % PATHS_PER_STEP === 0) yield;
    }
    return { paths, top };
  }
}

/** The summary knows no order, so siblings are all of a parent's children, and `following` may be anything. */
function onAxis(from: readonly Path[], axis: Axis, root: Path): Set<Path> {
  const below = (path: Path, kind: number): Path[] =>
    [...(path.children?.values() ?? [])].filter((child) => child.kind === kind);
  const children = (path: Path): Path[] => below(path, KIND.element);
  const parents = (path: Path): Path[] => (path.parent === undefined ? [] : [path.parent]);
  const closure = (first: readonly Path[], more: (path: Path) => Path[]): Set<Path> => {
    const found = new Set(first);
    for (const path of found) for (const next of more(path)) found.add(next);
    return found;
  };
  if (axis === 'self') return new Set(from);
  if (axis === 'child') return new Set(from.flatMap(children));
  if (axis === 'attribute') return new Set(from.flatMap((path) => below(path, KIND.attribute)));
  if (axis === 'parent') return new Set(from.flatMap(parents));
  if (axis.endsWith('sibling')) return new Set([...new Set(from.flatMap(parents))].flatMap(children));
  if (axis === 'following' || axis === 'preceding') return closure(from.length === 0 ? [] : children(root), children);
  const more = axis.startsWith('ancestor') ? parents : children;
  return closure(axis.endsWith('self') ? from : from.flatMap(more), more);
}

/** The prefixes that a query may use. '' is the default namespace of elements. */
export class Prefixes extends Map<string, string> {
  constructor(given: Readonly<Record<string, string>> = {}) {
    super([['xml', NAMESPACE.xml], ...Object.entries(given)]);
  }

  testOf(written: string, isAttribute: boolean): NodeTest {
    const [, braced, prefix, local] = /^(?:Q\{(.*)\}|(.*):)?(.*)$/s.exec(written) as RegExpExecArray;
    const bare = isAttribute ? '' : (this.get('') ?? '');
    const uri = braced ?? (prefix === undefined ? bare : this.get(prefix));
    return { uri: written === '*' ? undefined : uri, local: local === '*' ? undefined : local };
  }

  write({ uri, prefix, local }: XmlName, isAttribute: boolean): string {
    if (uri === (isAttribute ? '' : (this.get('') ?? ''))) return local;
    if (uri === '') return `Q{}${local}`;
    const known = [prefix, ...this.keys()].find((each) => each !== '' && this.get(each) === uri);
    return `${known ?? '*'}:${local}`;
  }
}
