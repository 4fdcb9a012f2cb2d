/** fn:deep-equal. It keeps its own stack, so neither documents nor nested maps and arrays can be too deep. */
import { expandedName, type XmlName } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { ANY_NODE, NODE, XNode } from '../tree/node.ts';
import { type Comparing, isSameValue } from './compare.ts';
import { describeItem } from './describe.ts';
import { FunctionItem, type Item, isAtomic, type Sequence } from './items.ts';
import type { XMap } from './map.ts';
import { collect, type Stream, streamOf } from './stream.ts';
import { isArray, isMap } from './structures.ts';

/** The items of a sequence, the children of a node, or the sequences in a map or array. */
type Parts = Stream<Item | Sequence>;

/** Whether two things are equal, or else the parts of each that decide it. */
type Verdict = boolean | readonly [Parts, Parts];

export function deepEqual(left: Sequence, right: Sequence, how: Comparing, run: Run): boolean {
  return deepEqualStreams(streamOf(left), streamOf(right), how, run);
}

export function deepEqualStreams(left: Stream, right: Stream, how: Comparing, run: Run): boolean {
  const open: (readonly [Parts, Parts])[] = [[left, right]];
  for (let pair = open.at(-1); pair !== undefined; pair = open.at(-1)) {
    run.tick();
    const a = pair[0].next();
    const b = pair[1].next();
    if (a === undefined && b === undefined) {
      open.pop();
      continue;
    }
    const verdict = compareParts(a, b, how);
    if (verdict === false) return false;
    if (verdict !== true) open.push(verdict);
  }
  return true;
}

function compareParts(a: Item | Sequence | undefined, b: Item | Sequence | undefined, how: Comparing): Verdict {
  refuseFunction(a);
  refuseFunction(b);
  if (a === undefined || b === undefined) return false;
  return Array.isArray(a) ? [streamOf(a), streamOf(b as Sequence)] : compareItems(a as Item, b as Item, how);
}

function refuseFunction(part: Item | Sequence | undefined): void {
  if (!(part instanceof FunctionItem) || isMap(part) || isArray(part)) return;
  throw queryError('FOTY0015', `Functions cannot be compared, and fn:deep-equal met ${describeItem(part)}.`);
}

function compareItems(a: Item, b: Item, how: Comparing): Verdict {
  if (isAtomic(a)) return isAtomic(b) && isSameValue(a, b, how);
  if (a instanceof XNode) return b instanceof XNode && compareNodes(a, b, how);
  if (isMap(a)) return isMap(b) && compareMaps(a, b);
  return isArray(a) && isArray(b) && a.size === b.size && [streamOf(a.members), streamOf(b.members)];
}

function compareMaps(a: XMap, b: XMap): Verdict {
  if (a.size !== b.size) return false;
  const left: Sequence[] = [];
  const right: Sequence[] = [];
  for (const [key, value] of a.entries()) {
    const other = b.get(key);
    if (other === undefined) return false;
    left.push(value);
    right.push(other);
  }
  return [streamOf(left), streamOf(right)];
}

function compareNodes(a: XNode, b: XNode, how: Comparing): Verdict {
  if (a.kind !== b.kind) return false;
  const name = a.name();
  const other = b.name();
  if (name?.local !== other?.local || name?.uri !== other?.uri) return false;
  if (a.kind === NODE.namespace) return a.stringValue() === b.stringValue();
  if (a.kind !== NODE.element && a.kind !== NODE.document)
    return how.collation.equals(a.stringValue(), b.stringValue());
  return haveSameAttributes(a, b, how) && [contentOf(a), contentOf(b)];
}

function haveSameAttributes(a: XNode, b: XNode, { collation }: Comparing): boolean {
  const left = collect(a.walk('attribute', ANY_NODE));
  const right = collect(b.walk('attribute', ANY_NODE));
  if (left.length !== right.length) return false;
  if (left.length === 0) return true;
  const values = new Map(right.map((node) => [expandedName(node.name() as XmlName), node.stringValue()]));
  return left.every((node) => {
    const value = values.get(expandedName(node.name() as XmlName));
    return value !== undefined && collation.equals(node.stringValue(), value);
  });
}

function contentOf(parent: XNode): Stream {
  const children = parent.walk('child', ANY_NODE);
  return {
    next() {
      let child = children.next();
      while (child?.kind === NODE.comment || child?.kind === NODE.instruction) child = children.next();
      return child;
    },
  };
}
