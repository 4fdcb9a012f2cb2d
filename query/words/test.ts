/** What `ft:contains`, `ft:phrase` and `ft:near` ask of one item, answered from its text. */

import type { Label } from '../../dewey/label.ts';
import { bitLength } from '../../indexes/word-bits.ts';
import type { NodeCursor } from '../../nodes/node-cursor.ts';
import { textAt } from '../../search/corpus.ts';
import { parseTerms, phraseTerms, type Term } from '../../search/terms.ts';
import { TextMatcher } from '../../search/text-matcher.ts';
import { textWeight } from '../../search/weights.ts';
import type { Meter } from '../runtime/host.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { stringOf } from '../values/atomize.ts';
import { BoundedCache } from '../values/bounded-cache.ts';
import { type Item, isNode } from '../values/items.ts';

export const ANY_DISTANCE = Number.POSITIVE_INFINITY;

/** Gives texts that follow each other, until one is accepted. They come apart, since a tag ends a word. */
export type Texts = (accepts: (text: Buffer) => boolean) => boolean;

/** The terms of one search. It keeps nothing between two calls, so all queries share it. */
export class WordTest {
  readonly terms: readonly Term[];
  readonly #matcher: TextMatcher;

  constructor(terms: readonly Term[]) {
    this.terms = terms;
    this.#matcher = new TextMatcher(terms);
  }

  /** `distance` is how many other words may stand among the terms. With no terms, nothing passes. */
  passes(texts: Texts, distance: number, meter: Meter): boolean {
    const { terms } = this;
    const matcher = this.#matcher;
    const own = terms.reduce((sum, { words }) => sum + words.length, 0);
    /** By term: where its last match began. */
    const starts = terms.map(() => -1);
    return (
      terms.length > 0 &&
      this.#read(texts, meter, (index) => {
        starts[index] = matcher.position - terms[index].words.length;
        const first = Math.min(...starts);
        return first >= 0 && matcher.position - first - own <= distance;
      })
    );
  }

  /** By term: 0 if the texts lack it, and more the more often it occurs and the shorter the text is. */
  weights(texts: Texts, meter: Meter): number[] {
    const counts = this.terms.map(() => 0);
    this.#read(texts, meter, (index) => counts[index]++ < 0);
    return counts.map((count) => (count === 0 ? 0 : textWeight(count, bitLength(this.#matcher.position - 1))));
  }

  /** Tells of each match by its term's number, until `isEnough`. */
  #read(texts: Texts, meter: Meter, isEnough: (term: number) => boolean): boolean {
    const matcher = this.#matcher;
    matcher.restart();
    const isDone = texts((text) => {
      for (matcher.feed(text); matcher.next(); meter.tick()) {
        for (let rest = matcher.ended; rest !== 0; rest &= rest - 1) {
          if (isEnough(31 - Math.clz32(rest & -rest))) return true;
        }
      }
      return false;
    });
    matcher.release();
    return isDone;
  }
}

/** The texts at and below a stored node, or an attribute's value. */
export function storedTexts(cursor: NodeCursor, label: Label, meter: Meter): Texts {
  return (accepts) => {
    if (cursor.seek(label) && cursor.kind === NODE.attribute) return accepts(textAt(cursor));
    for (let isValid = true; isValid && cursor.isWithin(label); isValid = cursor.next()) {
      meter.tick();
      if (cursor.kind === NODE.text && accepts(textAt(cursor))) return true;
    }
    return false;
  };
}

export function isBranch(item: Item): item is XNode {
  return isNode(item) && (item.kind === NODE.element || item.kind === NODE.document);
}

/** In a transaction, no word can come into a node or leave it after this. */
export function lockTexts({ document: { reader }, label }: StoredNode): void {
  reader.check();
  reader.lock(label, 'readSubtree');
}

export function textsOf(item: Item, meter: Meter): Texts {
  if (!isBranch(item)) return (accepts) => accepts(Buffer.from(stringOf(item)));
  if (item instanceof StoredNode) {
    lockTexts(item);
    return storedTexts(item.document.reader.cursorFor(undefined), item.label, meter);
  }
  return (accepts) => {
    const texts = item.walk('descendant', { kind: NODE.text });
    for (let text = texts.next(); text !== undefined; text = texts.next()) {
      if (accepts(Buffer.from(text.stringValue()))) return true;
    }
    return false;
  };
}

export const SEARCHES = new BoundedCache((text) => new WordTest(parseTerms(text)));
export const PHRASES = new BoundedCache((text) => new WordTest(phraseTerms(text)));
