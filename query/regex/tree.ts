/** A regular expression, once its flags have been applied. */
import type { CharacterSet } from './character-set.ts';

export type Anchor = 'start' | 'end' | 'lineStart' | 'lineEnd';

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Term;
  readonly min: number;
  readonly max: number;
  readonly isGreedy: boolean;
}

export type Term =
  | { readonly kind: 'character'; readonly set: CharacterSet }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'reference'; readonly group: number; readonly ignoresCase: boolean }
  | { readonly kind: 'group'; readonly group: number; readonly body: Term }
  | { readonly kind: 'sequence'; readonly terms: readonly Term[] }
  | { readonly kind: 'choice'; readonly terms: readonly Term[] }
  | Repeat;

export interface Tree {
  readonly root: Term;
  /** For each capturing group, by its number, the one that it stands in. Group 0 is the whole, and has -1. */
  readonly parents: readonly number[];
}

export const FLAG = { s: 1, m: 2, i: 4, x: 8, q: 16 } as const;

/** Whether a match can start only where the text does. */
export function isAnchored(term: Term): boolean {
  if (term.kind === 'sequence') return term.terms.length > 0 && isAnchored(term.terms[0]);
  if (term.kind === 'choice') return term.terms.every(isAnchored);
  return term.kind === 'group' ? isAnchored(term.body) : term.kind === 'anchor' && term.anchor === 'start';
}

export function canBeEmpty(term: Term): boolean {
  switch (term.kind) {
    case 'group':
      return canBeEmpty(term.body);
    case 'repeat':
      return term.min === 0 || canBeEmpty(term.body);
    case 'sequence':
      return term.terms.every(canBeEmpty);
    case 'choice':
      return term.terms.some(canBeEmpty);
    default:
      return term.kind !== 'character';
  }
}
