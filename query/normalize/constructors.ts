import { type Binding, expandedName, XML_NAMESPACE } from '../../xml/model.ts';
import { checkBinding } from '../../xml/names.ts';
import type { Expression } from '../core/expression.ts';
import type { Place } from '../errors.ts';
import type * as Syntax from '../syntax/tree.ts';
import { collapseSpace } from '../values/whitespace.ts';
import { type Scope, written } from './scope.ts';

export function template(syntax: readonly (string | Syntax.Expression)[], scope: Scope, place: Place): Expression {
  if (syntax.every((part) => typeof part === 'string')) return { kind: 'literal', value: syntax.join(''), place };
  const parts = syntax
    .filter((part) => part !== '')
    .map(
      (part): Expression => (typeof part === 'string' ? { kind: 'literal', value: part, place } : scope.simple(part)),
    );
  return { kind: 'template', parts, place };
}

function declaresNamespace({ name }: Syntax.DirectAttribute): boolean {
  return (name.prefix || name.local) === 'xmlns';
}

function declaredBinding({ name, parts }: Syntax.DirectAttribute, scope: Scope): Binding {
  if (parts.some((part) => typeof part !== 'string')) {
    const remedy = 'To compute one, use a namespace constructor.';
    throw scope.error('XQST0022', `The value of ${written(name)} cannot hold an expression. ${remedy}`, name);
  }
  const prefix = name.prefix === '' ? '' : name.local;
  const uri = collapseSpace(parts.join(''));
  const fault = checkBinding(prefix, uri);
  if (fault === undefined) return { prefix, uri };
  const code = uri === '' && prefix !== 'xml' && prefix !== 'xmlns' ? 'XQST0085' : 'XQST0070';
  throw scope.error(code, `This namespace declaration is not allowed: ${fault}.`, name);
}

/** An element's declarations hold in all of it, also in its name and in the attributes before them. */
function withDeclarations(declarations: readonly Syntax.DirectAttribute[], scope: Scope): Scope {
  if (declarations.length === 0) return scope;
  scope.imply(scope.context.namespaces.size, declarations[0].name.at);
  const namespaces = new Map(scope.context.namespaces);
  const own = new Map<string, Binding>();
  for (const declaration of declarations) {
    const binding = declaredBinding(declaration, scope);
    const { name } = declaration;
    if (own.has(binding.prefix)) throw scope.error('XQST0071', `The element has ${written(name)} twice.`, name);
    own.set(binding.prefix, binding);
    if (binding.uri === '') namespaces.delete(binding.prefix);
    else namespaces.set(binding.prefix, binding.uri);
  }
  const inherited = scope.around.bindings.filter(({ prefix }) => !own.has(prefix));
  const bindings = [...inherited, ...own.values()].filter(({ uri }) => uri !== XML_NAMESPACE);
  return scope.with({ context: { ...scope.context, namespaces }, bindings });
}

function directAttributes(attributes: readonly Syntax.DirectAttribute[], scope: Scope): Expression[] {
  const keys = new Set<string>();
  return attributes.map((attribute) => {
    const name = scope.resolve(attribute.name);
    if (keys.has(expandedName(name))) {
      throw scope.error('XQST0040', `The element has the attribute ${written(attribute.name)} twice.`, attribute.name);
    }
    keys.add(expandedName(name));
    const place = scope.place(attribute.name);
    return { kind: 'attribute', name, value: template(attribute.parts, scope, place), context: scope.context, place };
  });
}

export function directElement(syntax: Syntax.Expression<'direct-element'>, outer: Scope, isNested = false): Expression {
  const scope = withDeclarations(syntax.attributes.filter(declaresNamespace), outer);
  const name = scope.resolveElement(syntax.name);
  const content = directAttributes(
    syntax.attributes.filter((attribute) => !declaresNamespace(attribute)),
    scope,
  );
  for (const part of syntax.content) {
    if (part.kind === 'direct-element') {
      content.push(directElement(part, scope.deeper(part.at), true));
    } else if (part.kind !== 'direct-text') {
      content.push(scope.simple(part));
    } else if (!part.isBoundary || scope.module.preservesBoundarySpace) {
      const place = scope.place(part);
      content.push({ kind: 'text', value: { kind: 'literal', value: part.value, place }, place });
    }
  }
  const { bindings, context } = scope.around;
  return { kind: 'element', name, bindings, content, isNested, context, place: scope.place(syntax) };
}

export function namedConstructor(syntax: Syntax.Expression<'named-constructor'>, scope: Scope): Expression {
  const { bindings, context } = scope.around;
  const place = scope.place(syntax);
  const given = syntax.name;
  if (syntax.node === 'element') {
    const name = 'kind' in given ? scope.simple(given) : scope.resolveElement(given);
    return {
      kind: 'element',
      name,
      bindings,
      content: [scope.simple(syntax.content)],
      isNested: false,
      context,
      place,
    };
  }
  if (syntax.node === 'attribute') {
    const name = 'kind' in given ? scope.simple(given) : scope.resolve(given);
    return { kind: 'attribute', name, value: scope.simple(syntax.content), context, place };
  }
  const name: Expression = 'kind' in given ? scope.simple(given) : { kind: 'literal', value: given.local, place };
  const value = scope.simple(syntax.content);
  if (syntax.node === 'namespace') return { kind: 'namespace', prefix: name, uri: value, place };
  return { kind: 'instruction', target: name, value, place };
}

export function unnamedConstructor(syntax: Syntax.Expression<'unnamed-constructor'>, scope: Scope): Expression {
  const content = scope.simple(syntax.content);
  const place = scope.place(syntax);
  if (syntax.node === 'document') return { kind: 'document', content, context: scope.context, place };
  return { kind: syntax.node, value: content, place };
}
