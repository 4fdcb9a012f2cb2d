/** How a name given to a call is resolved, and how an element comes to declare a namespace. */
import { DeweyError, invalidArgument } from '../base/errors.ts';
import type { Label } from '../dewey/label.ts';
import { KIND } from '../records/record.ts';
import { type Scope, XML_NAMESPACE, type XmlName, xmlName } from '../xml/model.ts';
import { checkBinding, checkCharacters, splitQualifiedName } from '../xml/names.ts';
import type { OpenDocument } from './documents.ts';
import { unusedPrefix } from './drafts.ts';
import { scopeAt, toChildAfter } from './node-cursor.ts';
import type { Workspace } from './workspace.ts';
import { stateAt } from './write-set.ts';

/** `local`, `prefix:local`, or either after `Q{uri}` or `{uri}`. */
export interface GivenName {
  readonly uri: string | undefined;
  readonly prefix: string;
  readonly local: string;
}

export function parseName(text: string): GivenName {
  const braced = text.includes('{') ? /^Q?\{([^{}]*)\}(.*)$/s.exec(text) : null;
  const parts = splitQualifiedName(braced?.[2] ?? text);
  if (parts === undefined) {
    throw invalidArgument(
      `${JSON.stringify(text.slice(0, 80))} is not an XML name. Write local, prefix:local or Q{namespace}prefix:local.`,
    );
  }
  if (braced !== null) checkCharacters(braced[1], 'the namespace');
  return { uri: braced?.[1], prefix: parts.prefix, local: parts.local };
}

/** The prefix that a name such as `xmlns:p` declares. */
export function declaredPrefix({ uri, prefix, local }: GivenName): string | undefined {
  if (uri) return undefined;
  if (prefix === 'xmlns') return local;
  return prefix === '' && local === 'xmlns' ? '' : undefined;
}

/** The namespace that a name stands for, or `undefined` if its prefix is not bound. */
export function namespaceOf(name: GivenName, kind: 'element' | 'attribute', scope: () => Scope): string | undefined {
  if (name.uri !== undefined) return name.uri;
  if (name.prefix === '') return kind === 'element' ? (scope().get('') ?? '') : '';
  return name.prefix === 'xml' ? XML_NAMESPACE : scope().get(name.prefix);
}

export function unboundPrefix({ prefix, local }: GivenName): Error {
  return invalidArgument(
    `The prefix "${prefix}" is not declared here. Give the name as Q{namespace}${prefix}:${local}.`,
  );
}

/** The name to write for a namespace and local name: with the prefix asked for, or else with one that suits. */
export function choosePrefix(name: GivenName, uri: string, kind: 'element' | 'attribute', scope: () => Scope): XmlName {
  if (name.prefix !== '' || uri === '') return xmlName(uri, name.prefix, name.local);
  if (uri === XML_NAMESPACE) return xmlName(uri, 'xml', name.local);
  const bound = scope();
  if (kind === 'element' && bound.get('') === uri) return xmlName(uri, '', name.local);
  const prefix = [...bound].find(([candidate, meaning]) => candidate !== '' && meaning === uri)?.[0];
  return xmlName(uri, prefix ?? (kind === 'element' ? '' : unusedPrefix(bound)), name.local);
}

/**
 * Makes `prefix` mean `uri` at an element, keeping every name below as it is. A prefix that means something else there
 * is refused; only the default namespace can change. It affects the whole subtree, which is therefore locked.
 */
export function declare(
  workspace: Workspace,
  document: OpenDocument,
  element: Label,
  prefix: string,
  uri: string,
): void {
  const fault = checkBinding(prefix, uri);
  if (fault !== undefined) throw invalidArgument(`That namespace cannot be declared: ${fault}.`);
  const cursor = workspace.cursor(document);
  const before = prefix === 'xml' ? uri : (scopeAt(cursor, element).get(prefix) ?? '');
  if (before === uri) return;
  if (prefix !== '' && before !== '') throw prefixClash(prefix, before, uri);
  workspace.locks.lockNode(element, 'replace');
  const bind = (label: Label, meaning: string): void => {
    const state = stateAt(cursor);
    const others = state.bindings.filter((binding) => binding.prefix !== prefix);
    workspace.writes.update(label, {
      ...state,
      bindings: [...others, workspace.claims.binding({ prefix, uri: meaning })],
    });
  };
  cursor.find(element);
  bind(element, uri);
  for (let child: Label | undefined; prefix === '' && toChildAfter(cursor, element, child); ) {
    child = cursor.label();
    if (cursor.kind === KIND.element && !cursor.bindings().some((binding) => binding.prefix === ''))
      bind(child, before);
  }
}

export function prefixClash(prefix: string, bound: string, wanted: string): DeweyError {
  const what = prefix === '' ? 'The default namespace' : `The prefix "${prefix}"`;
  const remedy = prefix === '' ? 'Rename the element instead.' : 'Use another prefix.';
  return new DeweyError(
    'XUDY0023',
    `${what} stands for "${bound}" here, so it cannot stand for "${wanted}". ${remedy}`,
  );
}
