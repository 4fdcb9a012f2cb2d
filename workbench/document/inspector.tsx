import type { ComponentChildren, JSX } from 'preact';
import type { BrowsedNode, NodeDetails } from '../../api/browse.ts';
import { Button } from '../parts/button.tsx';
import { Fact } from '../parts/fact.tsx';
import { counted, formatCount } from '../parts/format.ts';
import { Markup } from '../parts/markup.tsx';
import { useWorkbench } from '../place/context.ts';
import { linkTo } from '../place/route.ts';
import { isEditable, ValueEditor } from './value-editor.tsx';

interface InspectorProps {
  readonly node: NodeDetails;
  /** The ref of the node or attribute whose value is being edited. */
  readonly editing: string | undefined;
  readonly onEdit: (ref: string | undefined) => void;
  readonly onSave: (node: BrowsedNode, value: string) => Promise<void>;
}

export function Inspector({ node, editing, onEdit, onSave }: InspectorProps): JSX.Element {
  const { mayWrite } = useWorkbench().overview;
  const { name, kind, nodeId, namespace, ancestors, attributes, attributeCount, size, xml } = node;
  const valueBox = (owner: BrowsedNode): ComponentChildren => {
    if (mayWrite && editing === owner.ref && isEditable(owner)) {
      return <ValueEditor node={owner} onSave={(value) => onSave(owner, value)} onCancel={() => onEdit(undefined)} />;
    }
    return (
      <div class="value">
        <pre>
          {owner.value === '' ? <span class="muted">empty</span> : owner.value}
          {owner.isCut && <span class="muted">… (only the start is shown)</span>}
        </pre>
        {mayWrite && isEditable(owner) && (
          <Button icon="edit" title={`Edit ${owner.name ?? owner.kind}`} onClick={() => onEdit(owner.ref)} />
        )}
      </div>
    );
  };
  return (
    <>
      <nav class="crumbs" aria-label="Ancestors">
        {ancestors.slice(1).map((above) => (
          <a key={above.nodeId} href={linkTo({ node: above.nodeId })}>
            {above.name}
          </a>
        ))}
      </nav>
      <h2>
        <span class="name">{name ?? `#${kind}`}</span> <span class="badge">{kind}</span>
      </h2>
      <dl class="facts">
        <Fact label="DeweyID" isCode>
          {nodeId}
        </Fact>
        <Fact label="Ref" isCode>
          {node.ref}
        </Fact>
        <Fact label="Namespace" isCode>
          {namespace}
        </Fact>
        <Fact label="Below it">{node.value === null && counted(size, 'node')}</Fact>
      </dl>
      {node.value !== null && (
        <section>
          <h3>Value</h3>
          {valueBox(node)}
        </section>
      )}
      {attributeCount > 0 && (
        <section>
          <h3>Attributes</h3>
          <dl class="attributes">
            {attributes.map((attribute) => (
              <div key={attribute.ref}>
                <dt>
                  <span class="syntax-attribute clipped">{attribute.name}</span>
                  <span class="row-id">{attribute.nodeId}</span>
                </dt>
                <dd>{valueBox(attribute)}</dd>
              </div>
            ))}
          </dl>
          {attributeCount > attributes.length && (
            <p class="muted">And {formatCount(attributeCount - attributes.length)} more.</p>
          )}
        </section>
      )}
      {node.value === null && (
        <section>
          <h3>XML</h3>
          {xml === null ? (
            <p class="muted">Too large to show here. Open it in the tree.</p>
          ) : (
            <pre class="markup">
              <Markup xml={xml} />
            </pre>
          )}
        </section>
      )}
    </>
  );
}
