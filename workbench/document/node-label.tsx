import type { JSX } from 'preact';
import type { BrowsedNode } from '../../api/browse.ts';

const ATTRIBUTES_MAX = 8;

function oneLine({ value, isCut }: BrowsedNode, length: number): string {
  const text = value ?? '';
  return text.slice(0, length).replace(/[ \t\r\n]+/g, ' ') + (isCut || text.length > length ? '…' : '');
}

/** A node on one line, much as XML writes it. */
export function NodeLabel({ node }: { node: BrowsedNode }): JSX.Element {
  const { kind, name, attributes, attributeCount } = node;
  const text = oneLine(node, 200);
  if (kind === 'comment') return <span class="syntax-comment">{`<!--${text}-->`}</span>;
  if (kind === 'processing-instruction') return <span class="syntax-comment">{`<?${name} ${text}?>`}</span>;
  if (kind === 'text') return <span class="row-value">{text}</span>;
  return (
    <>
      <span class="syntax-tag">{name}</span>
      {attributes.slice(0, ATTRIBUTES_MAX).map((attribute) => (
        <span key={attribute.nodeId}>
          <span class="syntax-attribute">{` ${attribute.name}=`}</span>
          <span class="syntax-string">"{oneLine(attribute, 60)}"</span>
        </span>
      ))}
      {attributeCount > ATTRIBUTES_MAX && <span class="muted"> …</span>}
      {text !== '' && <span class="row-value"> {text}</span>}
    </>
  );
}
