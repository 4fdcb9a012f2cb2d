/** fn:xml-to-json. It checks the rules of the schema for that XML as it writes. */
import type { XmlName } from '../../xml/model.ts';
import { isBlank } from '../../xml/strings.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import { type QueryError, queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import { ANY_NODE, NODE, type XNode } from '../tree/node.ts';
import { double, untyped } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomicToString } from '../values/canonical.ts';
import { parseDouble, tryCast } from '../values/cast.ts';
import { describeItem, quote } from '../values/describe.ts';
import { checkLength, type Stream } from '../values/stream.ts';
import { escapeOf, replaceEach, unescapeAt } from './escapes.ts';

const SPECIAL = /["\\/\p{Cc}]/gu;
/** A backslash takes with it what would make it an escape. */
const ESCAPE = /\\(?:u[0-9A-Fa-f]{4}|.?)/gsu;
const ESCAPE_OR_SPECIAL = /\\(?:u[0-9A-Fa-f]{4}|.?)|["/\p{Cc}]/gsu;

interface Attributes {
  key?: string;
  'escaped-key'?: boolean;
  escaped?: boolean;
}

/** An object or array. Only an object has keys. */
interface Open {
  readonly children: Stream<XNode>;
  readonly keys: Set<string> | undefined;
  isEmpty: boolean;
}

export function xmlToJson(input: XNode, indents: boolean, run: Run): string {
  return new Writer(indents, run).write(rootOf(input));
}

function invalid(reason: string): QueryError {
  return queryError('FOJS0006', `This XML does not stand for JSON: ${reason}.`);
}

function rootOf(input: XNode): XNode {
  if (input.kind === NODE.element) return input;
  if (input.kind !== NODE.document) throw invalid(`it is ${describeItem(input)}, not a document or an element`);
  const children = input.walk('child', ANY_NODE);
  const root = nextElement(children);
  if (root === undefined || nextElement(children) !== undefined) throw invalid('it must have exactly one root element');
  return root;
}

function nextElement(children: Stream<XNode>): XNode | undefined {
  let child = children.next();
  for (; child !== undefined && child.kind !== NODE.element; child = children.next()) {
    if (child.kind !== NODE.text || isBlank(child.stringValue())) continue;
    throw invalid(`the text ${quote(child.stringValue())} is outside any <string>, <number> or <boolean>`);
  }
  return child;
}

function booleanOf(text: string): boolean {
  const value = tryCast(untyped(text), XS.boolean);
  if (typeof value !== 'boolean') throw invalid(`${quote(text)} is neither true nor false`);
  return value;
}

function numberOf(text: string): string {
  const value = parseDouble(text);
  if (value === undefined || !Number.isFinite(value)) throw invalid(`${quote(text)} is not a finite number`);
  return atomicToString(double(value));
}

/** The outermost element may have been taken from a larger tree, so it may have any of them. */
function attributesOf(element: XNode, kind: string, outer: Open | undefined): Attributes {
  const found: Attributes = {};
  const mayHaveKey = outer === undefined || outer.keys !== undefined;
  const attributes = element.walk('attribute', ANY_NODE);
  for (let attribute = attributes.next(); attribute !== undefined; attribute = attributes.next()) {
    const { uri, local, qualified } = attribute.name() as XmlName;
    if (uri !== '' && uri !== NAMESPACE.fn) continue;
    const name = uri === '' ? local : '';
    const value = attribute.stringValue();
    if (name === 'key' && mayHaveKey) found.key = value;
    else if (name === 'escaped-key' && mayHaveKey) found[name] = booleanOf(value);
    else if (name === 'escaped' && (outer === undefined || kind === 'string')) found[name] = booleanOf(value);
    else throw invalid(`this <${kind}> cannot have the attribute ${quote(qualified)}`);
  }
  return found;
}

function textOf(element: XNode, kind: string): string {
  if (element.walk('child', { kind: NODE.element }).next() === undefined) return element.stringValue();
  throw invalid(`a <${kind}> cannot hold elements`);
}

function expand(escaped: string): string {
  const character = unescapeAt(escaped, 0);
  if (character !== undefined) return character;
  throw queryError('FOJS0007', `${quote(escaped)} is no JSON escape, but is in text that is marked as escaped.`);
}

function keepingEscapes(match: string): string {
  if (!match.startsWith('\\')) return escapeOf(match);
  expand(match);
  return match;
}

class Writer {
  readonly #indents: boolean;
  readonly #run: Run;
  readonly #open: Open[] = [];
  #json = '';

  constructor(indents: boolean, run: Run) {
    this.#indents = indents;
    this.#run = run;
  }

  write(root: XNode): string {
    this.#element(root, undefined);
    for (let open = this.#open.at(-1); open !== undefined; open = this.#open.at(-1)) {
      this.#run.tick();
      const element = nextElement(open.children);
      if (element === undefined) {
        this.#open.pop();
        this.#json += (open.isEmpty ? '' : this.#newLine()) + (open.keys === undefined ? ']' : '}');
      } else {
        this.#json += (open.isEmpty ? '' : ',') + this.#newLine();
        open.isEmpty = false;
        this.#element(element, open);
      }
    }
    return this.#json;
  }

  #element(element: XNode, outer: Open | undefined): void {
    const { uri, local: kind } = element.name() as XmlName;
    if (uri !== NAMESPACE.fn) throw invalid(`${describeItem(element)} is not in the namespace ${NAMESPACE.fn}`);
    const attributes = attributesOf(element, kind, outer);
    if (outer?.keys !== undefined) this.#key(attributes, outer.keys);
    if (kind === 'map' || kind === 'array') {
      const keys = kind === 'map' ? new Set<string>() : undefined;
      this.#open.push({ children: element.walk('child', ANY_NODE), keys, isEmpty: true });
      this.#json += kind === 'map' ? '{' : '[';
    } else {
      this.#json += this.#leaf(element, kind, attributes);
    }
  }

  #leaf(element: XNode, kind: string, { escaped }: Attributes): string {
    switch (kind) {
      case 'string':
        return this.#string(textOf(element, kind), escaped);
      case 'number':
        return numberOf(textOf(element, kind));
      case 'boolean':
        return String(booleanOf(textOf(element, kind)));
      case 'null':
        if (!isBlank(textOf(element, kind))) throw invalid('a <null> must be empty');
        return 'null';
      default:
        throw invalid(`${quote(kind)} is none of map, array, string, number, boolean and null`);
    }
  }

  #key({ key, 'escaped-key': isEscaped }: Attributes, keys: Set<string>): void {
    if (key === undefined) throw invalid('each element in a <map> needs the attribute "key"');
    const plain = isEscaped ? replaceEach(key, ESCAPE, expand, this.#run) : key;
    if (keys.has(plain)) throw invalid(`a <map> has the key ${quote(key)} twice`);
    checkLength(keys.add(plain).size);
    this.#json += this.#string(key, isEscaped) + (this.#indents ? ': ' : ':');
  }

  #string(text: string, isEscaped = false): string {
    this.#run.tick(text.length >> 6);
    const [pattern, replace] = isEscaped ? [ESCAPE_OR_SPECIAL, keepingEscapes] : [SPECIAL, escapeOf];
    return `"${replaceEach(text, pattern, replace, this.#run)}"`;
  }

  #newLine(): string {
    return this.#indents ? `\n${'  '.repeat(this.#open.length)}` : '';
  }
}
