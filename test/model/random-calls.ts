/** Random documents, content and calls. Names come from short lists, so that they meet; a few are wrong on purpose. */
import { INSERTS } from './changes.ts';
import { escapeAttribute, escapeText } from './markup.ts';
import { RandomQueries } from './random-queries.ts';
import { READS } from './reads.ts';

export const DOCUMENT_NAMES = ['a.xml', 'b.xml', 'c.xml'];

const PLAIN_NAMES = ['a', 'b', 'c'];
const ODD_NAMES = [
  ...['p:a', 'q:a', 'p:b', 'Q{urn:one}a', 'Q{urn:two}a', '{urn:three}b', 'Q{urn:one}p:a', 'Q{urn:two}p:a', 'Q{}a'],
  ...['Q{urn:two}q:b', 'xml:lang', 'xmlns', 'xmlns:p', 'xmlns:q', 'xmlns:xml', 'xml', 'Q{}p:d', 'not a name', ''],
];
const NAMESPACES = ['urn:one', 'urn:two', 'urn:three'];
const ODD_VALUES = ['', '', ' ', '\n', ' x', 'a<b&c>"d"', '\r\t', 'é😀', '--', 'x-', '?>', ']]>', '\0', '\ud800'];
const NAVIGATION = ['getFirstChild', 'getLastChild', 'getPreviousSibling', 'getNextSibling', 'getParentNode'];
const FITTING_KINDS = {
  append: ['element'],
  prepend: ['element'],
  setAttribute: ['element'],
  removeAttribute: ['element'],
  getAttribute: ['element'],
  getAttributeNode: ['element'],
  getAttributes: ['element'],
  getFirstChild: ['element', 'document'],
  getLastChild: ['element', 'document'],
  getChildNodes: ['element', 'document'],
  toObject: ['element', 'document'],
  rename: ['element', 'attribute', 'processing-instruction'],
};
const SIBLING_KINDS = ['element', 'text', 'comment', 'processing-instruction'];
for (const method of ['before', 'after', 'replaceWith', 'getPreviousSibling', 'getNextSibling'])
  FITTING_KINDS[method] = SIBLING_KINDS;

/** Each kind of call stands for these methods. A profile gives the kinds their weights. */
const METHODS = {
  navigate: NAVIGATION,
  read: Object.keys(READS),
  insert: INSERTS,
  remove: ['remove', 'replaceWith'],
  edit: ['setValue', 'setValue', 'rename'],
  attribute: ['setAttribute', 'setAttribute', 'removeAttribute', 'getAttribute', 'getAttributeNode', 'getAttributes'],
};

export const EVERYTHING = {
  weights: {
    find: 3,
    navigate: 3,
    read: 6,
    insert: 6,
    remove: 2,
    edit: 3,
    attribute: 4,
    catalog: 0.4,
    query: 5,
    update: 2.5,
  },
  /** The shares of odd names and values, of long values, of inserts in any order, and of content that is one element. */
  odd: 0.3,
  long: 0.05,
  anyOrder: 0.3,
  plainContent: 0.2,
  /** Whether the model can tell what was read, so that a change may depend on it. */
  serializable: true,
};

/** Iterating makes one call after another, so others would come between. What an update did is looked at right after it. */
export const canGoTogether = ({ method }) => method !== 'getFragmentNodes' && method !== 'update';

export class RandomCalls {
  /** `addresses` are nodes that someone has seen at some time, and `known` are values. */
  constructor(random, profile, addresses, known = []) {
    this.random = random;
    this.profile = profile;
    this.addresses = addresses;
    this.queries = new RandomQueries(random, DOCUMENT_NAMES, known, profile);
  }

  document(size) {
    const { chance, pick } = this.random;
    const declarations = chance(this.profile.odd) ? pick([' xmlns="urn:one"', ' xmlns:q="urn:one"']) : '';
    const root = `<r xmlns:p="urn:one"${declarations}>${this.#nodes(size, 2, ['p'])}</r>`;
    return chance(0.2) ? `<!--first-->${root}<?last?>` : root;
  }

  /** `handles` are those that the transaction has. */
  call(handles) {
    const { weights } = this.profile;
    let rest = this.random.next() * Object.values(weights).reduce((sum, weight) => sum + weight);
    const kind = Object.keys(weights).find((candidate) => {
      rest -= weights[candidate];
      return rest < 0;
    });
    if (kind === 'catalog') return this.#catalogCall();
    if (kind === 'find') return this.find();
    if (kind === 'query' || kind === 'update') return this.queries[kind](handles);
    const method = this.random.pick(METHODS[kind]);
    const target = this.#target(handles, method);
    return target === undefined ? this.find() : { target, method, values: this.#values(method, handles) };
  }

  find() {
    const { chance, pick } = this.random;
    const options = chance(0.1) ? [{ forUpdate: true }] : [];
    if (this.addresses.length === 0 || chance(0.05))
      return { method: 'document', values: [pick(DOCUMENT_NAMES), ...options] };
    const address = pick(this.addresses);
    const name = chance(0.03) ? pick(DOCUMENT_NAMES) : address.document;
    if (chance(0.3)) return { method: 'node', values: [name, address.ref, ...options], address };
    const beyond = chance(0.1) ? pick(['.3', '.5', '.7', '.9', '.1.3', '.1.5', '.2.63', '.1', '.4']) : '';
    return { method: 'node', values: [name, address.nodeId + beyond, ...options] };
  }

  #catalogCall() {
    const { pick } = this.random;
    const method = pick(['put', 'put', 'remove', 'rename', 'has']);
    const values = [pick(DOCUMENT_NAMES)];
    if (method === 'put') values.push(this.document(pick([2, 2, 5, 12])));
    if (method === 'rename') values.push(pick(DOCUMENT_NAMES));
    return { method, values };
  }

  #target(handles, method) {
    const { chance, pick } = this.random;
    const kinds = chance(this.profile.odd / 3) ? undefined : FITTING_KINDS[method];
    const fitting = kinds === undefined ? handles : handles.filter((handle) => kinds.includes(handle.kind));
    return pick(chance(0.7) ? fitting.slice(-2) : fitting);
  }

  #values(method, handles) {
    const { chance, pick } = this.random;
    if (INSERTS.includes(method)) return [this.#content(handles), { anyOrder: chance(this.profile.anyOrder) }];
    if (method === 'replaceWith') return [this.#content(handles)];
    if (method === 'setValue') return [this.#value()];
    if (!/^rename$|Attribute(Node)?$/.test(method)) return [];
    const name = pick(chance(this.profile.odd) ? ODD_NAMES : PLAIN_NAMES);
    if (method !== 'setAttribute') return [name];
    return [name, name.startsWith('xmlns') ? pick([...NAMESPACES, '']) : this.#value()];
  }

  #value() {
    return this.random.chance(this.profile.odd) ? this.random.pick(ODD_VALUES) : this.#text();
  }

  #text() {
    const { below, chance, pick } = this.random;
    const word = `v${below(1000)}`;
    return chance(this.profile.long) ? `${word}é&`.repeat(pick([20, 40, 150, 700]) + below(20)) : word;
  }

  #content(handles) {
    const { below, chance, pick } = this.random;
    if (chance(this.profile.plainContent)) return [{ markup: `<n${below(100)}/>` }];
    return Array.from({ length: pick([0, 1, 1, 1, 1, 1, 2, 2, 3]) }, () => {
      if (chance(0.35)) return this.#value();
      if (this.profile.serializable && chance(0.2)) return { copy: pick(handles) };
      if (chance(0.05)) return { foreign: this.#element(1, []) };
      return { markup: this.#nodes(1 + below(3), 1, chance(this.profile.odd) ? ['p', 'q'] : []) };
    });
  }

  #nodes(count, depth, prefixes) {
    const { chance, pick } = this.random;
    const node = () => {
      if (chance(0.55)) return this.#element(depth, prefixes);
      return chance(0.75) ? escapeText(this.#text()) : pick(['<!--note-->', '<?target data?>']);
    };
    return Array.from({ length: count }, node).join('');
  }

  #element(depth, outerPrefixes) {
    const { below, chance, pick } = this.random;
    const declared = chance(this.profile.odd / 2) ? pick(['', 'p', 'q']) : undefined;
    const prefixes = declared ? [...outerPrefixes, declared] : outerPrefixes;
    const prefixed = (local) =>
      prefixes.length > 0 && chance(this.profile.odd) ? `${pick(prefixes)}:${local}` : local;
    const name = prefixed(pick(PLAIN_NAMES));
    let tag = name;
    if (declared === '') tag += ` xmlns="${pick([...NAMESPACES, ''])}"`;
    else if (declared !== undefined) tag += ` xmlns:${declared}="${pick(NAMESPACES)}"`;
    for (const local of PLAIN_NAMES) if (chance(0.2)) tag += ` ${prefixed(local)}="${escapeAttribute(this.#text())}"`;
    return `<${tag}>${depth === 0 ? '' : this.#nodes(below(3), depth - 1, prefixes)}</${name}>`;
  }
}
