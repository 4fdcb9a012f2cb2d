/** Where a search looks: some subtrees, which are called its tops. */
import { documentOf, justAfter, type Label, stepEnd } from '../dewey/label.ts';
import { labelOf, type MatchList, Target } from './matches.ts';

export interface SearchScope {
  /** The outermost top that holds `label`, or else the first after it. Labels come in order until `rewind`. */
  topFrom(label: Label): Label | undefined;
  rewind(): void;
}

export const EVERY_DOCUMENT: SearchScope = { topFrom: documentOf, rewind: () => {} };

/** `labels` are in order. */
export function listedScope(labels: readonly Label[]): SearchScope {
  const tops: Label[] = [];
  for (const label of labels) if (tops.length === 0 || !label.startsWith(tops[tops.length - 1])) tops.push(label);
  return {
    topFrom(label) {
      let low = 0;
      for (let high = tops.length; low < high; ) {
        const middle = (low + high) >> 1;
        if (tops[middle] < label && !label.startsWith(tops[middle])) low = middle + 1;
        else high = middle;
      }
      return tops.at(low);
    },
    rewind: () => {},
  };
}

/** The elements of a list of names, within some documents. */
export class ElementScope implements SearchScope {
  readonly #elements: MatchList;
  readonly #documents: SearchScope;
  readonly #target = new Target();

  constructor(elements: MatchList, documents: SearchScope) {
    this.#elements = elements;
    this.#documents = documents;
  }

  topFrom(label: Label): Label | undefined {
    for (let from = label; ; ) {
      const document = this.#documents.topFrom(from);
      if (document === undefined) return undefined;
      const top = this.#elementFrom(from.startsWith(document) ? from : document);
      if (top === undefined || top.startsWith(document)) return top;
      from = top;
    }
  }

  rewind(): void {
    this.#elements.rewind();
  }

  #elementFrom(label: Label): Label | undefined {
    for (let end = documentOf(label).length; ; end = stepEnd(label, end)) {
      const { bytes, length } = this.#target.set(justAfter(label.slice(0, end)));
      if (!this.#elements.seek(bytes, length)) return undefined;
      const element = labelOf(this.#elements.posting).slice(0, -1);
      if (element > label || label.startsWith(element)) return element;
    }
  }
}
