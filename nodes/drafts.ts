import { invalidArgument } from '../base/errors.ts';
import { limitError, limits } from '../base/limits.ts';
import { KIND, type Kind } from '../records/record.ts';
import {
  type Binding,
  expandedName,
  type Scope,
  XML_NAMESPACE,
  type XmlName,
  type XmlSink,
  xmlName,
} from '../xml/model.ts';
import { applyBindings, joinInstruction, joinText } from './node-cursor.ts';

/** Something to insert. It tells `sink` of its nodes, reading any markup with the namespaces in `scope`. */
export type Content = (scope: Scope, sink: XmlSink) => void;

/** A node that has no label yet. */
export interface Draft {
  readonly kind: Kind;
  /** 0 at the top. An attribute is one below its element. */
  readonly depth: number;
  readonly name: XmlName | undefined;
  value: string;
  readonly bindings: Binding[];
}

/** One draft at the top, then all below it in document order. */
export type DraftTree = Draft[];

/** The first of ns1, ns2 and so on that is not bound. */
export function unusedPrefix(scope: Scope): string {
  let number = 1;
  while (scope.has(`ns${number}`)) number++;
  return `ns${number}`;
}

export function attributeAsChild(): Error {
  return invalidArgument('An attribute cannot be a child. Use setAttribute.');
}

export function attributeLimitError(): Error {
  return limitError('the number of attributes on an element', limits.attributesPerElement);
}

/** Collects content, merging adjacent text, and declares whatever its names need in order to keep their namespaces. */
export function draft(content: Content, scope: Scope): DraftTree[] {
  const builder = new DraftBuilder(scope);
  content(scope, builder);
  return builder.trees;
}

class DraftBuilder implements XmlSink {
  readonly trees: DraftTree[] = [];
  /** By depth. An element that declares nothing shares the scope around it. */
  readonly #scopes: Scope[];
  #element: Draft | undefined;
  /** The expanded names of the open element's attributes. */
  readonly #attributes = new Set<string>();
  #count = 0;

  constructor(scope: Scope) {
    this.#scopes = [scope];
  }

  startDocument(): void {}

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    this.#element = this.#add(KIND.element, name, '');
    if (this.#attributes.size > 0) this.#attributes.clear();
    this.#scopes.push(this.#scope);
    for (const { prefix, uri } of bindings) this.#bind(prefix, prefix === name.prefix ? name.uri : uri);
    this.#bind(name.prefix, name.uri);
  }

  attribute(name: XmlName, value: string): void {
    if (this.#element === undefined) throw attributeAsChild();
    const expanded = expandedName(name);
    if (this.#attributes.has(expanded)) throw invalidArgument(`The attribute "${name.qualified}" is given twice.`);
    if (this.#attributes.add(expanded).size > limits.attributesPerElement) throw attributeLimitError();
    const bound = this.#scope.get(name.prefix);
    const needsPrefix = name.uri !== '' && (name.prefix === '' || (bound !== undefined && bound !== name.uri));
    const prefix = name.uri === XML_NAMESPACE ? 'xml' : needsPrefix ? unusedPrefix(this.#scope) : name.prefix;
    if (prefix !== '') this.#bind(prefix, name.uri);
    this.#add(KIND.attribute, prefix === name.prefix ? name : xmlName(name.uri, prefix, name.local), value);
  }

  endElement(): void {
    this.#scopes.pop();
    this.#element = undefined;
  }

  text(value: string): void {
    if (value === '') return;
    const last = this.trees.at(-1)?.at(-1);
    if (last?.kind === KIND.text && last.depth === this.#scopes.length - 1) last.value = joinText(last.value, value);
    else this.#add(KIND.text, undefined, value);
  }

  comment(value: string): void {
    this.#add(KIND.comment, undefined, value);
  }

  processingInstruction(target: string, data: string): void {
    this.#add(KIND.instruction, undefined, joinInstruction(target, data));
  }

  get #scope(): Scope {
    return this.#scopes[this.#scopes.length - 1];
  }

  #add(kind: Kind, name: XmlName | undefined, value: string): Draft {
    if (++this.#count > limits.changedNodes) throw limitError('the number of nodes in one insert', limits.changedNodes);
    const node: Draft = { kind, depth: this.#scopes.length - 1, name, value, bindings: [] };
    if (node.depth === 0) this.trees.push([node]);
    else this.trees[this.trees.length - 1].push(node);
    return node;
  }

  /** Declares a prefix on the open element, unless it means that already. */
  #bind(prefix: string, uri: string): void {
    if (prefix === 'xml' || (this.#scope.get(prefix) ?? '') === uri) return;
    // Only XML 1.1 can take a prefix back, and nothing below uses one that was.
    if (prefix !== '' && uri === '') return;
    const own = this.#element?.bindings ?? [];
    const scope = own.length === 0 ? new Map(this.#scope) : (this.#scope as Map<string, string>);
    own.push({ prefix, uri });
    applyBindings(scope, own.slice(-1));
    this.#scopes[this.#scopes.length - 1] = scope;
  }
}
