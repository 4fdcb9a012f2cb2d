import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SaxesParser } from 'saxes';

export interface ConformanceCase {
  readonly id: string;
  /** Invalid documents are well-formed, so a parser that does not validate must accept them. */
  readonly wellFormed: boolean;
  readonly path: string;
  readonly outputPath: string | undefined;
}

function lists(attribute: string | undefined, value: string): boolean {
  return attribute === undefined || attribute.split(' ').includes(value);
}

/** Cases of type "error" are left out: the specification lets a parser do as it likes with them. */
function applies(test: Record<string, string>): boolean {
  const forVersion10 = lists(test.VERSION, '1.0') && !/1\.1$/.test(test.RECOMMENDATION ?? '');
  return forVersion10 && lists(test.EDITION, '5') && test.NAMESPACE !== 'no' && test.TYPE !== 'error';
}

/** The cases for a namespace-aware parser of XML 1.0, fifth edition. */
export function readCatalog(suite: string): ConformanceCase[] {
  const cases: ConformanceCase[] = [];
  const folders = [suite];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const folder = join(folders[folders.length - 1], attributes['xml:base'] ?? '');
    folders.push(folder);
    if (name !== 'TEST' || !applies(attributes)) return;
    cases.push({
      id: attributes.ID,
      wellFormed: attributes.TYPE !== 'not-wf',
      path: join(folder, attributes.URI),
      outputPath: attributes.OUTPUT === undefined ? undefined : join(folder, attributes.OUTPUT),
    });
  });
  parser.on('closetag', () => folders.pop());
  parser.write(readFileSync(join(suite, 'catalog.xml'), 'utf8')).close();
  return cases;
}
