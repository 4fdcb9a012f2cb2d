import { documentOf, type Label, stepEnd } from '../../dewey/label.ts';
import { applyBindings, type NodeCursor } from '../../nodes/node-cursor.ts';
import type { Vocabulary } from '../../records/vocabulary.ts';
import type { Scope } from '../../xml/model.ts';
import { NO_SCOPE } from '../tree/scopes.ts';

/**
 * The namespaces in scope at stored elements, for a reader whose nodes do not change. It remembers the way to the last
 * one, since the next mostly has the same ancestors.
 */
export class ScopeCache {
  readonly #vocabulary: Vocabulary;
  readonly #labels: Label[] = [];
  readonly #scopes: Scope[] = [];

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
  }

  /** It may move the cursor. */
  at(cursor: NodeCursor, label: Label): Scope {
    if (!this.#vocabulary.hasDeclarations) return NO_SCOPE;
    const [labels, scopes] = [this.#labels, this.#scopes];
    while (labels.length > 0 && !label.startsWith(labels[labels.length - 1])) {
      labels.pop();
      scopes.pop();
    }
    let scope = scopes.at(-1) ?? NO_SCOPE;
    for (let end = (labels.at(-1) ?? documentOf(label)).length; end < label.length; ) {
      end = stepEnd(label, end);
      const above = label.slice(0, end);
      const bindings = cursor.find(above) ? cursor.bindings() : [];
      if (bindings.length > 0) {
        const inner = new Map(scope);
        applyBindings(inner, bindings);
        scope = inner;
      }
      labels.push(above);
      scopes.push(scope);
    }
    return scope;
  }
}
