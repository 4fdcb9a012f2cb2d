/** The IDs of a document and the references to them: `xml:id`, and the attributes that its DTD declares. */
import type { Prolog, XmlName } from '../../xml/model.ts';
import { isNcName } from '../../xml/names.ts';
import type { Run } from '../runtime/run.ts';
import { NODE, type XNode } from './node.ts';

export interface IdIndex {
  /** The first element with each ID. */
  readonly elements: ReadonlyMap<string, XNode>;
  /** The attributes that refer to each ID, in document order. */
  readonly references: ReadonlyMap<string, readonly XNode[]>;
}

const indexesByDocument = (): Map<string, IdIndex> => new Map();

/** It is built once in a run, by one walk. */
export function idIndexOf(document: XNode, run: Run): IdIndex {
  const indexes = run.memo(indexesByDocument);
  const index = indexes.get(document.identity()) ?? buildIndex(document, run);
  indexes.set(document.identity(), index);
  return index;
}

/** For a tree that is about to change. */
export function forgetIds(root: XNode, run: Run): void {
  if (root.kind === NODE.document) run.memo(indexesByDocument).delete(root.identity());
}

/** The names in a list that white space separates. What is no name cannot be an ID, and is left out. */
export function namesIn(list: string): string[] {
  return list.split(/[ \t\r\n]+/).filter(isNcName);
}

/** The name that `text` is, apart from white space around it. */
export function soleNameIn(text: string): string | undefined {
  const [name, ...others] = text.split(/[ \t\r\n]+/).filter((token) => token !== '');
  return name !== undefined && others.length === 0 && isNcName(name) ? name : undefined;
}

function declaredIn(pairs: Prolog['idAttributes']): (element: XmlName, attribute: XmlName) => boolean {
  const declared = new Set(pairs?.map((pair) => pair.join(' ')));
  return (element, attribute) => declared.size > 0 && declared.has(`${element.qualified} ${attribute.qualified}`);
}

function buildIndex(document: XNode, run: Run): IdIndex {
  const { idAttributes, idrefAttributes } = document.origin().prolog;
  const isId = declaredIn(idAttributes);
  const isReference = declaredIn(idrefAttributes);
  const elements = new Map<string, XNode>();
  const references = new Map<string, XNode[]>();
  const below = document.walk('descendant', { kind: NODE.element });
  for (let element = below.next(); element !== undefined; element = below.next()) {
    run.tick();
    const owner = element.name() as XmlName;
    const attributes = element.walk('attribute', { kind: NODE.attribute });
    for (let attribute = attributes.next(); attribute !== undefined; attribute = attributes.next()) {
      const name = attribute.name() as XmlName;
      if (name.qualified === 'xml:id' || isId(owner, name)) {
        const id = soleNameIn(attribute.stringValue());
        if (id !== undefined && !elements.has(id)) elements.set(id, element);
      } else if (isReference(owner, name)) {
        for (const id of namesIn(attribute.stringValue())) {
          if (references.get(id)?.push(attribute) === undefined) references.set(id, [attribute]);
        }
      }
    }
  }
  return { elements, references };
}
