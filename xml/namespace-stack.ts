import { limitError } from '../base/limits.ts';
import type { Locate } from './faults.ts';
import { inputLimits } from './limits.ts';
import { type Scope, XML_NAMESPACE } from './model.ts';

interface Shadowed {
  readonly depth: number;
  readonly prefix: string;
  readonly uri: string | undefined;
}

/** The namespaces in scope as elements open and close. Every operation takes constant time for each binding. */
export class NamespaceStack {
  defaultUri: string;
  /** The depth of the innermost element that declares anything. */
  innermostDepth = 0;
  readonly #outer: Scope;
  #declared: Map<string, string> | undefined = undefined;
  readonly #shadowed: Shadowed[] = [];

  constructor(outer: Scope) {
    this.#outer = outer;
    this.defaultUri = outer.get('') ?? '';
  }

  /** Gives '' for a prefix that is not bound. */
  resolve(prefix: string): string {
    return prefix === 'xml' ? XML_NAMESPACE : (this.#declared?.get(prefix) ?? this.#outer.get(prefix) ?? '');
  }

  declare(depth: number, prefix: string, uri: string, locate: Locate): void {
    if (this.#shadowed.length === inputLimits.namespacesInScope) {
      throw limitError('the number of namespace declarations in scope', inputLimits.namespacesInScope, '', locate());
    }
    this.#declared ??= new Map();
    this.#shadowed.push({ depth, prefix, uri: this.#declared.get(prefix) });
    this.#declared.set(prefix, uri);
    this.innermostDepth = depth;
    if (prefix === '') this.defaultUri = uri;
  }

  /** Undoes the declarations of the element at `innermostDepth`. */
  leave(): void {
    const shadowed = this.#shadowed;
    for (let last = shadowed.at(-1); last?.depth === this.innermostDepth; last = shadowed.at(-1)) {
      if (last.uri === undefined) this.#declared?.delete(last.prefix);
      else this.#declared?.set(last.prefix, last.uri);
      shadowed.pop();
    }
    this.innermostDepth = shadowed.at(-1)?.depth ?? 0;
    this.defaultUri = this.resolve('');
  }
}
