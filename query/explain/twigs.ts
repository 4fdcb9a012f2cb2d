/** What a twig tells `explain` of itself. */
import { countOnPath } from '../../indexes/path-index.ts';
import { PATTERN_STEPS_MAX, PathPattern, type PatternStep } from '../../indexes/path-pattern.ts';
import type { Path } from '../../indexes/summary.ts';
import { countInSpan, spanWithin, typicalRepeats } from '../../indexes/value-spans.ts';
import type { Expression } from '../core/expression.ts';
import type { ValueTest } from '../plan/conditions.ts';
import { type Key, keysOf, type Twig } from '../plan/twigs.ts';
import { lookupOf } from '../twigs/lookup.ts';
import type { Atomic } from '../values/atomic.ts';
import type { Description, Sight } from './recorder.ts';

const ANYWHERE: PatternStep = { axis: 'descendant-or-self', kind: undefined };
/** The share of nodes that a comparison with an unknown operand is taken to pass. */
const RANGE_SHARE = 1 / 3;
/** So many places of a path's values are sampled for how often a value repeats. */
const SAMPLES = 8;
/** A variable on more paths than this is taken to be anywhere. */
const STARTS_MAX = 64;

export function describeTwig({ start, stages, tests, words, residual }: Twig, sight: Sight): Description {
  const { trees, print } = sight;
  const top = isRooted(start) ? (sight.document ?? '') : '';
  const bound = sight.pathsOf(start);
  const starts = bound !== undefined && bound.length <= STARTS_MAX ? bound : undefined;
  const steps: PatternStep[] = starts !== undefined || startsAtDocuments(start) ? [] : [ANYWHERE];
  const pathsOf = (route: readonly PatternStep[]): readonly Path[] => {
    const pattern = new PathPattern(route.slice(0, PATTERN_STEPS_MAX));
    return [...new Set((starts ?? [trees.summary.root]).flatMap((path) => pattern.targets(path, trees.summary)))];
  };
  const countOf = (paths: readonly Path[]): number =>
    paths.reduce((sum, { id }) => sum + countOnPath(trees.pathIndex, id, top), 0);
  let share = 1;
  for (const { pattern, condition } of stages) {
    steps.push(...pattern.steps);
    const all = countOf(pathsOf(steps));
    for (const keys of all === 0 ? [] : keysOf(condition)) {
      const hits = keys.map((key) => hitsOf(key, pathsOf([...steps, ...key.route]), top, sight));
      share *= Math.min(1, hits.reduce((sum, each) => sum + each, 0) / all);
    }
  }
  const paths = pathsOf(steps).map((path) => ({ path, count: countOf([path]) }));
  const total = paths.reduce((sum, { count }) => sum + count, 0);
  const isLinear = stages.every(({ condition }) => condition === undefined);
  const byValue = tests.map(({ source }) => print(source)).join(', ');
  const byWords = [...new Set(words.map(({ call }) => print(call)))].join(', ');
  const isRead = byWords !== '' && !trees.indexes.fullText;
  const indexes = [byValue && `value index: ${byValue}`, !isRead && byWords && `word index: ${byWords}`];
  return {
    operator: isLinear ? 'path scan' : 'twig match',
    rows: startsAtDocuments(start) ? Math.ceil(total * share) : starts && (total * share) / (countOf(starts) || 1),
    paths: paths.filter(({ count }) => count > 0),
    index: indexes.filter(Boolean).join('; ') || 'path index',
    notes: [
      ...(isRead ? [`There is no word index, so text is read for ${byWords}.`] : []),
      ...residual.map(({ condition }) => `Each match is tested for ${print(condition)}.`),
    ],
  };
}

function isRooted({ kind }: Expression): boolean {
  return kind === 'root' || kind === 'contextItem';
}

function startsAtDocuments(start: Expression): boolean {
  const name = start.kind === 'builtInCall' ? start.definition.name.qualified : '';
  return isRooted(start) || name === 'fn:doc' || name === 'fn:collection';
}

/** Exact for literal operands. */
function hitsOf({ value }: Key, paths: readonly Path[], top: string, { trees }: Sight): number {
  const literalOf = ({ operand }: ValueTest): Atomic[] => (operand.kind === 'literal' ? [operand.value] : []);
  const lookup = value.tests.every((test) => literalOf(test).length > 0) ? lookupOf(value, literalOf, 0) : undefined;
  const isEquality = value.tests.some(({ operator }) => operator === 'eq');
  let hits = 0;
  for (const path of paths) {
    const all = countOnPath(trees.pathIndex, path.id, top);
    if (!trees.indexes.covers(path, trees.summary) || (lookup === undefined && !isEquality)) hits += all * RANGE_SHARE;
    else if (lookup === undefined) hits += Math.min(all, typicalRepeats(trees.valueIndex, path.id, SAMPLES));
    else {
      const counts = lookup.spans.map((span) => countInSpan(trees.valueIndex, path.id, spanWithin(span, top)));
      hits += Math.min(all, Math.max(0, ...counts));
    }
  }
  return hits;
}
