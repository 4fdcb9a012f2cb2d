import { SaxesParser } from 'saxes';

/**
 * A form of an XML fragment that is the same exactly when its canonical XML is: names with their prefixes, attributes
 * in order, and the namespaces that each element brings into scope. Without `withPrefixes`, only expanded names count.
 */
export function canonicalFragment(fragment: string, withPrefixes = true): string {
  const parser = new SaxesParser({ xmlns: true });
  const scopes: Record<string, string>[] = [{ '': '' }];
  let output = '';
  const escaped = (text: string): string => text.replace(/[&<"]/g, (found) => `&#${found.charCodeAt(0)};`);
  const nameOf = (node: { name: string; uri: string; local: string }): string =>
    withPrefixes ? node.name : `{${node.uri}}${node.local}`;
  const addText = (text: string): void => {
    output += escaped(text);
  };
  parser.on('opentag', (tag) => {
    const outer = scopes[scopes.length - 1];
    scopes.push({ ...outer, ...tag.ns });
    const declarations = Object.entries(tag.ns)
      .filter(([prefix, uri]) => withPrefixes && prefix !== 'xml' && outer[prefix] !== uri)
      .map(([prefix, uri]) => ` xmlns:${prefix}="${escaped(uri)}"`);
    const attributes = Object.values(tag.attributes)
      .filter(({ name, prefix }) => name !== 'xmlns' && prefix !== 'xmlns')
      .map((attribute) => ` ${nameOf(attribute)}="${escaped(attribute.value)}"`);
    output += `<${nameOf(tag)}${declarations.sort().join('')}${attributes.sort().join('')}>`;
  });
  parser.on('closetag', () => {
    scopes.pop();
    output += '</>';
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('comment', (text) => {
    output += `<!--${text}-->`;
  });
  parser.on('processinginstruction', ({ target, body }) => {
    output += `<?${target} ${body}?>`;
  });
  parser.write(`<fragment>${fragment.replace(/^<\?xml\s[^>]*>\s*/, '')}</fragment>`).close();
  return output;
}
