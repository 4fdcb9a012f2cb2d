/**
 * JavaScript's own matcher is several times faster than ours, but nothing can interrupt it.
 * So it gets only the patterns that mean the same to it, and only texts on which they cannot take long.
 */
import { type Anchor, canBeEmpty, isAnchored, type Repeat, type Term } from './tree.ts';

/** About as much as it does in some tens of milliseconds. */
const STEPS_MAX = 2 ** 25;
/** A longer text may take longer, as any pass over it does. */
const STEPS_PER_CHARACTER = 16;
/** V8 takes milliseconds to compile each use of a category, and cannot be interrupted then either. */
const SOURCE_LENGTH_MAX = 16 * 1024;
const CATEGORIES_MAX = 48;

const ANCHORS: Readonly<Record<Anchor, string>> = {
  start: '^',
  end: '$',
  lineStart: '(?:^|(?<=\\n)(?!$))',
  lineEnd: '(?:(?=\\n)|(?<!\\n)$)',
};

export interface Native {
  /** It has the flag `g`, so set its `lastIndex`. */
  readonly regex: RegExp;
  /** The longest text that it may be given. */
  readonly lengthMax: number;
}

export function toNative(root: Term): Native | undefined {
  if (!meansTheSame(root, false)) return undefined;
  const source = sourceOf(root);
  if (source.length > SOURCE_LENGTH_MAX || source.split(/\\p/i).length > CATEGORIES_MAX) return undefined;
  let lengthMax = 0;
  for (let length = 8; length < 2 ** 30; length *= 2) {
    if (!(searchSteps(root, length) <= STEPS_MAX + STEPS_PER_CHARACTER * length)) break;
    lengthMax = length;
  }
  return lengthMax === 0 ? undefined : { regex: new RegExp(source, 'gu'), lengthMax };
}

/**
 * JavaScript forgets what a group captured when the repeat around it goes round again, refuses a round that matches
 * nothing, and cannot ignore case in a back-reference alone.
 */
function meansTheSame(term: Term, isRepeated: boolean): boolean {
  switch (term.kind) {
    case 'character':
    case 'anchor':
      return true;
    case 'reference':
      return !term.ignoresCase;
    case 'group':
      return !isRepeated && meansTheSame(term.body, false);
    case 'repeat': {
      // A group that is the whole body captures in every round.
      const body = term.body.kind === 'group' && !isRepeated ? term.body.body : term.body;
      return !canBeEmpty(body) && meansTheSame(body, isRepeated || term.max > 1);
    }
    default:
      return term.terms.every((inner) => meansTheSame(inner, isRepeated));
  }
}

function sourceOf(term: Term): string {
  switch (term.kind) {
    case 'character':
      return term.set.toSource();
    case 'anchor':
      return ANCHORS[term.anchor];
    case 'reference':
      return `(?:\\${term.group})`;
    case 'group':
      return `(${sourceOf(term.body)})`;
    case 'repeat':
      return `(?:${sourceOf(term.body)}){${term.min},${Number.isFinite(term.max) ? term.max : ''}}${term.isGreedy ? '' : '?'}`;
    case 'sequence':
      return term.terms.map(sourceOf).join('');
    case 'choice':
      return `(?:${term.terms.map(sourceOf).join('|')})`;
  }
}

/** Upper bounds, from one place in a text: in how many ways a term can match, and the work of trying them all. */
interface Cost {
  readonly ways: number;
  readonly steps: number;
}

/** An upper bound for finding all matches in a text. */
function searchSteps(root: Term, length: number): number {
  const fromEveryPlace = (length + 1) * costOf(root, length, true).steps;
  return isAnchored(root) ? Math.min(fromEveryPlace, length + costOf(root, length, false).steps) : fromEveryPlace;
}

function costOf(term: Term, length: number, endsPattern: boolean): Cost {
  switch (term.kind) {
    case 'character':
    case 'anchor':
      return { ways: 1, steps: 1 };
    case 'reference':
      return { ways: 1, steps: length };
    case 'group':
      return costOf(term.body, length, endsPattern);
    case 'repeat':
      return costOfRepeat(term, length, endsPattern);
    case 'sequence':
      return term.terms.reduce<Cost>(
        (before, inner, index) => {
          const { ways, steps } = costOf(inner, length, endsPattern && index === term.terms.length - 1);
          return { ways: before.ways * ways, steps: before.steps + before.ways * steps };
        },
        { ways: 1, steps: 1 },
      );
    case 'choice':
      return term.terms
        .map((inner) => costOf(inner, length, endsPattern))
        .reduce((a, b) => ({ ways: a.ways + b.ways, steps: a.steps + b.steps }));
  }
}

/**
 * Each round takes at least one character. At the end of the pattern, a round beyond the least is never undone,
 * so it costs no more than the attempt from the place that it passes over would have.
 */
function costOfRepeat({ body, min, max }: Repeat, length: number, endsPattern: boolean): Cost {
  const { ways, steps } = costOf(body, length, false);
  const rounds = Math.min(max, length + 1, endsPattern ? min + 1 : max);
  if (ways === 1) return { ways: Math.max(1, rounds - min + 1), steps: rounds * steps };
  const paths = 2 * ways ** rounds;
  return { ways: paths, steps: paths * steps };
}
