/** Code that only reads needs no change: both versions call this, with the DOM, `xpath` and xmldom's serializer. */
import { type Document, type Node, XMLSerializer } from '@xmldom/xmldom';
import xpath from 'xpath';

/** The `xpath` package is typed for the browser's nodes. */
const select = xpath.select as unknown as (path: string, node: Node) => unknown;

export function report(document: Document): string {
  const lines = [...document.getElementsByTagName('tool')].map((tool) => {
    const [name, state] = ['name', 'state'].map((child) => tool.getElementsByTagName(child)[0].textContent);
    return `${name}: ${state}, ${tool.getAttribute('loans')} loans`;
  });
  lines.push(`On the shelf: ${select('count(//tool[state = "in"])', document)}`);
  lines.push(new XMLSerializer().serializeToString(document.getElementsByTagName('log')[0]));
  return lines.join('\n');
}
