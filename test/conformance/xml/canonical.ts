import { SaxesParser } from 'saxes';

const NAMED: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Comments and literals, which may hide what looks like an instruction, then the instructions themselves. */
const IN_DOCTYPE = /<!--.*?-->|"[^"]*"|'[^']*'|<\?([^\s?]+)\s*(.*?)\?>/gs;

function escaped(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, (character) => NAMED[character] ?? `&#${character.charCodeAt(0)};`);
}

/**
 * James Clark's canonical form, which the suite's expected outputs use. Plain saxes does the reading, and knows
 * nothing of DTDs: whatever a DTD contributes must already be in `text`. Of the DOCTYPE, only instructions count.
 */
export function canonicalForm(text: string): string {
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true });
  let output = '';
  let depth = 0;
  parser.on('opentag', ({ name, attributes }) => {
    const names = Object.keys(attributes).sort();
    output += `<${name}${names.map((key) => ` ${key}="${escaped(attributes[key])}"`).join('')}>`;
    depth++;
  });
  parser.on('closetag', ({ name }) => {
    output += `</${name}>`;
    depth--;
  });
  parser.on('text', (value) => {
    if (depth > 0) output += escaped(value);
  });
  parser.on('processinginstruction', ({ target, body }) => {
    output += `<?${target} ${body}?>`;
  });
  parser.on('doctype', (doctype) => {
    for (const [, target, body] of doctype.matchAll(IN_DOCTYPE)) if (target) output += `<?${target} ${body}?>`;
  });
  parser.write(text).close();
  return output;
}
