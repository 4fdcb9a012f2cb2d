/** Words a choice of paths for the value index as a short list of patterns that leave out the others. */
import { limits } from '../base/limits.ts';
import type { Steps } from '../base/slices.ts';
import { KIND } from '../records/record.ts';
import { PATTERN_STEPS_MAX } from './path-pattern.ts';
import { parsePattern } from './pattern-text.ts';
import type { Path, Summary } from './summary.ts';

export interface Exclusions {
  readonly patterns: string[];
  /** Those that had to stay in, since no pattern within the limits tells them from a kept path. */
  readonly rest: ReadonlySet<Path>;
}

/** A greedy cover. Each of `dropped` in turn, if it is still in, gets the pattern that takes most others with it. */
export function* exclusionsFor(
  dropped: readonly Path[],
  kept: readonly Path[],
  summary: Summary,
  patternBytesMax: number,
): Steps<Exclusions> {
  const { root } = summary;
  const refused = new Set<string>();
  const sparesKept = (text: string): boolean => {
    if (refused.has(text) || Buffer.byteLength(text) > patternBytesMax) return false;
    const pattern = parsePattern(text);
    if (kept.some((path) => pattern.matches(root, path))) refused.add(text);
    return !refused.has(text);
  };
  const patterns: string[] = [];
  const rest = new Set(dropped);
  let failures = 0;
  for (const path of dropped) {
    if (Math.max(patterns.length, failures) === limits.advisedPatterns) break;
    if (!rest.has(path)) continue;
    let best = { text: '', taken: [] as readonly Path[] };
    for (const spelling of [localStep, prefixedStep, expandedStep]) {
      for (const text of patternsMatching(path, spelling).flatMap((family) => family.find(sparesKept) ?? [])) {
        const targets = parsePattern(text).targets(root, summary);
        const taken = targets.filter((other) => rest.has(other));
        if (taken.length > best.taken.length) best = { text, taken };
        yield;
      }
      if (best.text !== '') break;
    }
    if (best.text === '') failures++;
    else patterns.push(best.text);
    for (const other of best.taken) rest.delete(other);
    yield;
  }
  return { patterns: patterns.sort(), rest };
}

/** By its own name, by where it is, and by the name of an ancestor. The broader come first in each family. */
function patternsMatching(path: Path, spelling: (path: Path) => string): string[][] {
  const steps: string[] = [];
  for (let each = path; each.parent !== undefined; each = each.parent) steps.unshift(spelling(each));
  const above = steps.slice(0, -1);
  const any = path.kind === KIND.attribute ? '@*' : '*';
  // `//@name` takes two steps.
  const lengths = Array.from({ length: Math.min(steps.length, PATTERN_STEPS_MAX - 1) }, (_, index) => index + 1);
  const whole = steps.length > PATTERN_STEPS_MAX ? [] : [`${above.join('')}/${any}`, steps.join('')];
  return [
    lengths.map((length) => `/${steps.slice(-length).join('')}`),
    [...lengths.map((length) => `${above.slice(0, length - 1).join('')}//${any}`), ...whole],
    [...new Set(above)].map((name) => `/${name}//${any}`),
  ];
}

function step({ kind }: Path, name: string): string {
  return `/${kind === KIND.attribute ? '@' : ''}${name}`;
}

const localStep = (path: Path): string => step(path, path.name.local);
const prefixedStep = (path: Path): string => step(path, path.name.qualified);

/** A pattern cannot spell a URI that has a brace in it. */
function expandedStep(path: Path): string {
  const { uri, local } = path.name;
  return /[{}]/.test(uri) ? prefixedStep(path) : step(path, `Q{${uri}}${local}`);
}
