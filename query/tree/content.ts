/** The rules by which a constructor turns items into the content of an element or document. */
import { unusedPrefix } from '../../nodes/drafts.ts';
import {
  type Binding,
  expandedName,
  NO_BINDINGS,
  type Scope,
  XML_NAMESPACE,
  type XmlName,
  xmlName,
} from '../../xml/model.ts';
import type { StaticContext } from '../core/static-context.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { XArray } from '../values/array.ts';
import { flatten } from '../values/atomize.ts';
import { atomicToString } from '../values/canonical.ts';
import { describeItem } from '../values/describe.ts';
import { type Item, isAtomic } from '../values/items.ts';
import { joined } from '../values/text.ts';
import { loneNode, TreeBuilder } from './builder.ts';
import type { MemoryNode } from './memory-node.ts';
import { NODE, type NodeSink, type Origin, XNode } from './node.ts';
import { bindingsBetween, NO_SCOPE, withBindings } from './scopes.ts';

export type CopyRules = Pick<StaticContext, 'preservesTypes' | 'preservesNamespaces' | 'inheritsNamespaces'>;

/** With more attributes than this, duplicates are found through a set. */
const FEW_ATTRIBUTES = 16;

/**
 * Takes items and constructors' events, and tells a sink of well-formed nodes: text is merged, and every name's prefix
 * is declared. A start tag is held back until its first child, since attributes and namespace nodes can add to it.
 */
export class ContentWriter {
  /** Those of the constructor whose content is being written. */
  rules: CopyRules;
  readonly #sink: NodeSink;
  readonly #run: Run;
  /** The scope of each open element that the sink has been told of, after that of the outside. */
  readonly #scopes: Scope[] = [NO_SCOPE];
  /** The same, less the prefixes that only names have brought in. */
  readonly #declared: Scope[] = [NO_SCOPE];
  #text = '';
  #followsAtomic = false;
  #heldName: XmlName | undefined;
  #heldBindings: readonly Binding[] = NO_BINDINGS;
  #heldIsAnyType = false;
  #heldInherited = NO_SCOPE;
  readonly #attributeNames: XmlName[] = [];
  readonly #attributeValues: string[] = [];
  #attributeCount = 0;

  constructor(sink: NodeSink, rules: CopyRules, run: Run) {
    this.#sink = sink;
    this.rules = rules;
    this.#run = run;
  }

  /**
   * What the next child gets of its parent's namespaces. A direct constructor within another is not a copy, and so
   * does not get the prefixes that its parent declares only because its own names use them.
   */
  inherited(isNested: boolean): Scope {
    this.flush();
    if (!this.rules.inheritsNamespaces) return NO_SCOPE;
    return isNested ? this.#declared[this.#declared.length - 1] : this.#scope;
  }

  startElement(name: XmlName, bindings: readonly Binding[], isAnyType: boolean, inherited: Scope): void {
    this.flush();
    this.#run.tick();
    this.#heldName = name;
    this.#heldBindings = bindings;
    this.#heldIsAnyType = isAnyType;
    this.#heldInherited = inherited;
  }

  attribute(name: XmlName, value: string): void {
    this.#requireStartTag(`The attribute ${name.qualified}`);
    this.#attributeNames[this.#attributeCount] = name;
    this.#attributeValues[this.#attributeCount++] = value;
  }

  endElement(): void {
    this.flush();
    this.#scopes.pop();
    this.#declared.pop();
    this.#sink.endElement();
  }

  text(value: string): void {
    this.#text = this.#text === '' ? value : joined(this.#text, value);
    this.#followsAtomic = false;
  }

  /** Ends an enclosed expression: no space separates its last value from the next one's first. */
  endPart(): void {
    this.#followsAtomic = false;
  }

  item(item: Item): void {
    this.#run.tick();
    if (item instanceof XNode) this.#copy(item);
    else if (isAtomic(item)) {
      this.text(this.#followsAtomic ? ` ${atomicToString(item)}` : atomicToString(item));
      this.#followsAtomic = true;
    } else if (item instanceof XArray) for (const member of flatten([item])) this.item(member);
    else throw queryError('XQTY0105', `${describeItem(item)} cannot be the content of a node.`);
  }

  /** Tells the sink of all that is held back. */
  flush(): void {
    this.#followsAtomic = false;
    if (this.#heldName !== undefined) this.#writeStartTag(this.#heldName);
    if (this.#text === '') return;
    this.#sink.text(this.#text);
    this.#text = '';
  }

  #copy(node: XNode): void {
    const { kind } = node;
    if (kind === NODE.text) this.text(node.stringValue());
    else if (kind === NODE.attribute) this.attribute(node.name() as XmlName, node.stringValue());
    else if (kind === NODE.namespace) this.#namespace(node.name()?.local ?? '', node.stringValue());
    else if (kind === NODE.document) {
      this.endPart();
      const children = node.walk('child', {});
      for (let child = children.next(); child !== undefined; child = children.next()) this.#copy(child);
    } else {
      this.flush();
      const { preservesNamespaces, preservesTypes } = this.rules;
      const isAsItWas = preservesNamespaces && this.#scope.size === 0 && (preservesTypes || !node.isAnyType());
      node.emit(kind !== NODE.element || isAsItWas ? this.#sink : this.#copier());
      this.flush();
    }
  }

  /** For a copy whose namespaces or types differ from the original's. */
  #copier(): NodeSink {
    const { preservesNamespaces, preservesTypes } = this.rules;
    const inherited = this.inherited(false);
    const originals: Scope[] = [NO_SCOPE];
    const passing =
      <Values extends unknown[]>(tell: (...values: Values) => void) =>
      (...values: Values): void => {
        this.flush();
        tell(...values);
      };
    return {
      startDocument: () => {},
      startElement: (name, bindings, isAnyType = false) => {
        const original = withBindings(originals[originals.length - 1], bindings);
        originals.push(original);
        const kept = preservesNamespaces ? bindingsBetween(NO_SCOPE, original) : NO_BINDINGS;
        this.startElement(name, kept, isAnyType && preservesTypes, inherited);
      },
      attribute: (name, value) => this.attribute(name, value),
      endElement: () => {
        originals.pop();
        this.endElement();
      },
      text: (value) => this.text(value),
      comment: passing((value) => this.#sink.comment(value)),
      processingInstruction: passing((target, data) => this.#sink.processingInstruction(target, data)),
    };
  }

  get #scope(): Scope {
    return this.#scopes[this.#scopes.length - 1];
  }

  #requireStartTag(what: string): void {
    this.#followsAtomic = false;
    if (this.#heldName !== undefined && this.#text === '') return;
    if (this.#heldName === undefined && this.#scopes.length === 1) {
      throw queryError('XPTY0004', `${what} cannot be the content of a document node.`);
    }
    throw queryError('XQTY0024', `${what} comes after other content of its element. Put it first.`);
  }

  #namespace(prefix: string, uri: string): void {
    this.#requireStartTag('A namespace node');
    const other = this.#heldBindings.find((binding) => binding.prefix === prefix)?.uri;
    if ((other !== undefined && other !== uri) || (prefix === '' && this.#heldName?.uri === '')) {
      const what = prefix === '' ? 'The default namespace' : `The prefix "${prefix}"`;
      throw queryError('XQDY0102', `${what} cannot stand for both "${other ?? ''}" and "${uri}" on one element.`);
    }
    this.#heldBindings = [...this.#heldBindings, { prefix, uri }];
  }

  #writeStartTag(given: XmlName): void {
    const outer = this.#scope;
    const count = this.#attributeCount;
    const names = this.#attributeNames;
    this.#heldName = undefined;
    this.#attributeCount = 0;
    let scope = this.#heldInherited;
    let declared = scope;
    let name = given;
    let isPlain = this.#heldBindings.length === 0 && isDeclared(name, scope);
    for (let index = 0; isPlain && index < count; index++) isPlain = names[index].uri === '';
    if (!isPlain) {
      const fixer = new PrefixFixer(scope, this.#heldBindings);
      declared = fixer.scope;
      name = fixer.fix(name, true);
      if (name.prefix === '') declared = fixer.scope;
      for (let index = 0; index < count; index++) names[index] = fixer.fix(names[index], false);
      scope = fixer.scope;
    }
    if (count > 1) requireDistinct(names, count, name);
    this.#scopes.push(scope);
    this.#declared.push(declared);
    this.#sink.startElement(name, scope === outer ? NO_BINDINGS : bindingsBetween(outer, scope), this.#heldIsAnyType);
    for (let index = 0; index < count; index++) this.#sink.attribute(names[index], this.#attributeValues[index]);
  }
}

function isDeclared({ prefix, uri }: XmlName, scope: Scope): boolean {
  return scope.size === 0 ? uri === '' : (scope.get(prefix) ?? '') === uri;
}

/** Declares the prefixes of one element's names, and changes those that the element needs for something else. */
class PrefixFixer {
  scope: Scope;
  readonly #fixed: Set<string>;

  constructor(inherited: Scope, bindings: readonly Binding[]) {
    this.scope = withBindings(inherited, bindings);
    this.#fixed = new Set(bindings.map(({ prefix }) => prefix));
  }

  fix(name: XmlName, isElement: boolean): XmlName {
    const { uri, local } = name;
    if (uri === XML_NAMESPACE) return name.prefix === 'xml' ? name : xmlName(uri, 'xml', local);
    if (uri === '' && !isElement) return name;
    let { prefix } = name;
    const clashes = uri !== '' && this.#fixed.has(prefix) && !isDeclared(name, this.scope);
    if (clashes || (prefix === '' && !isElement)) {
      prefix = [...this.scope].find(([other, bound]) => other !== '' && bound === uri)?.[0] ?? unusedPrefix(this.scope);
    }
    this.#fixed.add(prefix);
    this.scope = withBindings(this.scope, [{ prefix, uri }]);
    return prefix === name.prefix ? name : xmlName(uri, prefix, local);
  }
}

function requireDistinct(names: readonly XmlName[], count: number, element: XmlName): void {
  const seen = count > FEW_ATTRIBUTES ? new Set<string>() : undefined;
  for (let index = 0; index < count; index++) {
    const name = names[index];
    let isRepeated = seen !== undefined && seen.size === seen.add(expandedName(name)).size;
    for (let other = 0; seen === undefined && other < index; other++) {
      isRepeated ||= names[other].local === name.local && names[other].uri === name.uri;
    }
    if (isRepeated) throw queryError('XQDY0025', `<${element.qualified}> gets the attribute ${name.qualified} twice.`);
  }
}

/** A copy with no parent, as `copy` and an update's content need. */
export function copyOf(node: XNode, rules: CopyRules, origin: Origin, run: Run): MemoryNode {
  if (node.kind !== NODE.element && node.kind !== NODE.document) {
    return loneNode(node.kind, node.name(), node.stringValue(), origin);
  }
  const builder = new TreeBuilder(origin, run);
  const writer = new ContentWriter(builder, rules, run);
  if (node.kind === NODE.document) builder.startDocument(node.origin().prolog);
  writer.item(node);
  writer.flush();
  if (node.kind === NODE.document) builder.endDocument();
  return builder.nodes[0];
}
