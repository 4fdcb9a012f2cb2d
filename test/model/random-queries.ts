/** Random calls of `query` and `update`. Their names and values come from the documents, so that they find something. */
import { AXES, Bindings, FORMS, pathText } from './paths.ts';
import { stringValue } from './reads.ts';
import { subtree } from './tree.ts';
import { OPERATIONS, updateText } from './updates.ts';

const NAMES = ['a', 'b', 'c'];
/** Updates write these and queries look for them, so that an update can make a node match. */
const VALUES = ['v1', 'v2', 'v7'];
const TESTS = [...NAMES, '*', '*', '*', 'node()', 'node()', 'node()', 'text()', '*:a', 'Q{urn:one}b', 'comment()'];
const ATTRIBUTE_TESTS = [...NAMES, '*', '*', '*:a'];
const DOWNWARD_AXES = ['child', 'descendant', 'descendant', 'descendant-or-self'];
const FORM_NAMES = ['nodes', 'nodes', 'nodes', ...Object.keys(FORMS).filter((name) => !FORMS[name].needsWordIndex)];

/** The short values of the model's elements and attributes. */
export function valuesIn({ documents }) {
  return [...documents.values()]
    .flatMap((document) => subtree(document))
    .filter(({ kind }) => kind === 'element' || kind === 'attribute')
    .map((node) => ({ kind: node.kind, local: node.name.local, value: stringValue(node) }))
    .filter(({ value }) => value.length < 20);
}

export class RandomQueries {
  /**
   * `known` comes from `valuesIn`. Unless reads are `serializable`, only the product knows what a path found. An update
   * then takes its targets from handles, and copies nothing. With `fullText`, some queries ask for words.
   */
  constructor(random, documentNames, known, { serializable, fullText }) {
    Object.assign(this, { random, documentNames, known, serializable, fullText });
  }

  query(handles) {
    const { chance, pick } = this.random;
    const query = { form: this.fullText && chance(0.25) ? 'hits' : pick(FORM_NAMES), path: this.#path(handles) };
    // A search locks for itself only what its path has not locked already.
    if (query.form === 'hits' && chance(0.7)) query.path.steps = [{ axis: 'self', test: 'node()', predicates: [] }];
    const bindings = new Bindings();
    const text = FORMS[query.form].text(pathText(query.path, bindings));
    return { method: 'query', values: [text, { ...bindings, forUpdate: chance(0.1) }], query };
  }

  update(handles) {
    if (!this.serializable && handles.length === 0) return this.query(handles);
    const update = Array.from({ length: this.random.pick([1, 1, 1, 2, 2, 3, 4]) }, () => this.#operation(handles));
    // Two operations seldom meet by chance, and conflicts need them to.
    if (this.random.chance(0.2)) update.push({ ...this.random.pick(update) });
    const bindings = new Bindings();
    return { method: 'update', values: [updateText(update, bindings), { ...bindings }], update };
  }

  #operation(handles) {
    const { chance, pick } = this.random;
    const kind = pick(Object.keys(OPERATIONS));
    const byHandle = !this.serializable || (handles.length > 0 && chance(0.25));
    const path = byHandle ? { start: { handle: pick(handles.slice(-6)) }, steps: [] } : this.#path(handles, 2);
    // Whole axes as targets would soon leave nothing of a document, or too much.
    if (!byHandle && chance(0.6)) path.steps.at(-1).predicates.push(this.#position());
    const takesContent = ['first', 'last', 'before', 'after', 'replace'].includes(kind);
    const value = chance(0.1) ? '' : pick(VALUES);
    return {
      kind,
      path,
      name: pick([...NAMES, 'd']),
      value,
      content: takesContent ? this.#content(handles) : undefined,
    };
  }

  #content(handles) {
    const { chance, pick } = this.random;
    const sources = handles.filter(({ kind }) => this.serializable && kind !== 'attribute' && kind !== 'document');
    return Array.from({ length: pick([0, 1, 1, 1, 1, 1, 2, 3]) }, () => {
      if (chance(0.3)) return pick(VALUES);
      if (sources.length > 0 && chance(0.08)) return { copy: pick(sources) };
      const [name, value] = [pick(NAMES), pick(VALUES)];
      return { markup: pick([`<${name}/>`, `<${name} a="${value}"/>`, `<${name}>${value}</${name}>`, '<!--new-->']) };
    });
  }

  #path(handles, stepsMax = 3) {
    const { below, chance, pick } = this.random;
    let start = { document: chance(0.9) ? this.documentNames[0] : pick(this.documentNames) };
    if (handles.length > 0 && chance(0.7)) start = { handle: pick(chance(0.7) ? handles.slice(-3) : handles) };
    else if (chance(0.3)) start = { collection: true };
    const steps = Array.from({ length: 1 + below(chance(0.5) ? 1 : stepsMax) }, (_, index) =>
      this.#step(
        pick(index === 0 && start.handle === undefined ? DOWNWARD_AXES : Object.keys(AXES)),
        [0, 0, 0, 1, 1, 2],
      ),
    );
    return { start, steps };
  }

  #step(axis, predicateCounts) {
    const { pick } = this.random;
    const test = pick(axis === 'attribute' ? ATTRIBUTE_TESTS : TESTS);
    return { axis, test, predicates: Array.from({ length: pick(predicateCounts) }, () => this.#predicate()) };
  }

  #position() {
    return this.random.pick([{ position: 1 }, { position: 1 }, { position: 2 }, { position: 3 }, { last: true }]);
  }

  #wordTest() {
    const { chance, pick } = this.random;
    const known = this.known.map(({ value }) => /[a-z0-9]+/.exec(value)?.[0] ?? VALUES[0]);
    const word = () => (chance(0.5) && pick(known)) || pick(VALUES);
    const [axis, test] = pick([
      ['self', 'node()'],
      ['self', 'node()'],
      ['child', '*'],
      ['attribute', '*'],
      ['descendant', 'text()'],
    ]);
    return { step: { axis, test, predicates: [] }, words: chance(0.2) ? `${word()} ${word()}` : word() };
  }

  #predicate() {
    const { chance, pick } = this.random;
    if (this.fullText && chance(0.5)) return this.#wordTest();
    if (chance(0.35)) return this.#position();
    if (chance(0.35)) return { step: this.#step(pick(Object.keys(AXES)), [0, 0, 0, 1]), negated: chance(0.4) };
    const invented = { kind: pick(['attribute', 'element']), local: pick(NAMES), value: pick(VALUES) };
    const { kind, local, value } = (chance(0.6) && pick(this.known)) || invented;
    const axis = kind === 'attribute' ? kind : pick(['self', 'self', 'child']);
    const step = { axis, test: chance(0.7) ? local : '*', predicates: [] };
    return chance(0.75) ? { step, operator: '=', value } : { step, operator: '<', value: 'v5' };
  }
}
