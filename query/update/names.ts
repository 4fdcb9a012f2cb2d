/** The rules for the names that an update gives to an element and its attributes. They hold for nodes that go, too. */
import { unusedPrefix } from '../../nodes/drafts.ts';
import { excerpt } from '../../xml/faults.ts';
import { expandedName, type Scope, type XmlName, xmlName } from '../../xml/model.ts';
import { queryError } from '../errors.ts';
import { GENERATED_PREFIX } from '../tree/constructed.ts';
import { NODE } from '../tree/node.ts';
import type { Edit } from './edits.ts';
import type { ContentChange, Site } from './pending.ts';

/** A name that one of an element's attributes gets. */
export interface Naming {
  readonly name: XmlName;
  readonly site: Site;
  /** A renamed attribute may be removed as well. */
  readonly stays: boolean;
  readonly change: (name: XmlName) => void;
}

export function attributeNamings({ attributes = [], attributeEdits = [] }: Edit): Naming[] {
  const namings: Naming[] = [];
  const addAll = ({ operand, site }: ContentChange): void => {
    for (const node of operand) {
      const change = (name: XmlName): void => {
        node.nodeName = name;
      };
      namings.push({ name: node.nodeName as XmlName, site, stays: true, change });
    }
  };
  for (const edit of attributeEdits) {
    const change = (name: XmlName): void => {
      edit.name = name;
    };
    if (edit.name !== undefined)
      namings.push({ name: edit.name, site: edit.renamedAt as Site, stays: !edit.isGone, change });
    if (edit.replacement !== undefined) addAll(edit.replacement);
  }
  attributes.forEach(addAll);
  return namings;
}

/** Checks an edit's names, and sets its `bindings`. `presentNames` gives those that its attributes have now. */
export function settleNames(edit: Edit, presentNames: (edit: Edit) => readonly XmlName[]): void {
  const { node, name, attributes, attributeEdits } = edit;
  if (node.kind !== NODE.element) return;
  if (name === undefined && attributes === undefined && attributeEdits === undefined) return;
  const namings = attributeNamings(edit);
  const binder = new Binder(edit);
  if (name !== undefined) binder.bind(name, edit.renamedAt as Site);
  const prefixed = namings.filter((naming) => naming.name.uri !== '');
  for (const { name, site } of prefixed) if (name.prefix !== GENERATED_PREFIX) binder.bind(name, site);
  for (const { name, site, change } of prefixed) {
    if (name.prefix !== GENERATED_PREFIX) continue;
    const suited = binder.withSuitablePrefix(name);
    binder.bind(suited, site);
    change(suited);
  }
  binder.finish();
  if (namings.length > 0) requireDistinct(edit, presentNames(edit), namings);
}

/** Collects the namespaces that new names add to one element. */
class Binder {
  readonly #edit: Edit;
  readonly #added = new Map<string, string>();
  #scope: Scope | undefined;

  constructor(edit: Edit) {
    this.#edit = edit;
  }

  get #present(): Scope {
    this.#scope ??= this.#edit.node.scope();
    return this.#scope;
  }

  bind({ prefix, uri }: XmlName, site: Site): void {
    const own = this.#edit.node.name() as XmlName;
    if (prefix === 'xml' || (prefix === own.prefix && uri === own.uri)) return;
    const present = this.#present.get(prefix);
    if (present === uri || (present === undefined && uri === '')) return;
    const other = present ?? this.#added.get(prefix) ?? uri;
    if (other !== uri) {
      const what = prefix === '' ? 'The default namespace' : `The prefix "${prefix}"`;
      const how = present === undefined ? 'is also given' : 'stands for';
      const remedy = prefix === '' ? 'Give the name a prefix, or replace the element.' : 'Use another prefix.';
      const finding = `${what} ${how} "${excerpt(other)}" at <${own.qualified}>, so it cannot be "${excerpt(uri)}".`;
      throw queryError(present === undefined ? 'XUDY0024' : 'XUDY0023', `${finding} ${remedy}`, site.place);
    }
    this.#added.set(prefix, uri);
    this.#edit.inherits &&= site.inherits;
  }

  /** For an attribute whose prefix the query did not choose. */
  withSuitablePrefix(name: XmlName): XmlName {
    const scope = new Map([...this.#present, ...this.#added]);
    const bound = [...scope].find(([prefix, uri]) => prefix !== '' && uri === name.uri)?.[0];
    return xmlName(name.uri, bound ?? (scope.has(name.prefix) ? unusedPrefix(scope) : name.prefix), name.local);
  }

  finish(): void {
    if (this.#added.size > 0) this.#edit.bindings = [...this.#added].map(([prefix, uri]) => ({ prefix, uri }));
  }
}

function requireDistinct(edit: Edit, present: readonly XmlName[], namings: readonly Naming[]): void {
  const names = new Set(present.map(expandedName));
  for (const { node, isGone, name } of edit.attributeEdits ?? []) {
    if (isGone || name !== undefined) names.delete(expandedName(node.name() as XmlName));
  }
  for (const { name, site, stays } of namings) {
    if (!stays || names.size < names.add(expandedName(name)).size) continue;
    const finding = `<${edit.node.name()?.qualified}> would have the attribute ${name.qualified} twice.`;
    throw queryError('XUDY0021', `${finding} To set one that exists, use "replace value of node".`, site.place);
  }
}
