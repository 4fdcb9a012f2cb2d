import type { JSX } from 'preact';
import { Button } from '../parts/button.tsx';
import { Fact } from '../parts/fact.tsx';
import { formatCount, formatShort } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { Loaded } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { documentOf, queryRoot } from '../place/scope.ts';
import { runQuery } from '../remote/calls.ts';
import { type PathNode, withDefaultNamespace, writtenPath } from './path-tree.ts';

const SAMPLE_NODES = 2000;
const VALUES_SHOWN = 8;

export function PathDetails({ node, scope }: { node: PathNode; scope: string }): JSX.Element {
  const workbench = useWorkbench();
  const { name, kind, path, count, parent, children, omitted } = node;
  const root = queryRoot(scope);
  const hasValues = omitted === 0 && children.every((child) => child.kind === 'attribute');
  return (
    <>
      <h2>
        <span class="name">{name}</span> <span class="badge">{kind}</span>
      </h2>
      <pre class="markup">{writtenPath(node)}</pre>
      <dl class="facts">
        <Fact label="Nodes">{formatCount(count)}</Fact>
        <Fact label="On average">{parent && `${formatShort(count / parent.count)} in each ${parent.name}`}</Fact>
        <Fact label="Paths below">
          {children.length + omitted > 0 &&
            formatCount(children.length + omitted) +
              (node.isOpen && omitted > 0 ? `, ${formatCount(omitted)} not drawn` : '')}
        </Fact>
      </dl>
      {hasValues && <Values query={root + path} scope={scope} count={count} />}
      <Button
        icon="play"
        onClick={() => workbench.runQuery(withDefaultNamespace(node, (shorten) => root + shorten(path)))}
      >
        Query these nodes
      </Button>
    </>
  );
}

function Values({ query, scope, count }: { query: string; scope: string; count: number }): JSX.Element {
  const sampled = Math.min(count, SAMPLE_NODES);
  const commonest = `(for $node in subsequence(${query}, 1, ${sampled})
    group by $value := substring($node, 1, 120)
    order by count($node) descending, $value
    return [$value, count($node)])[position() <= ${VALUES_SHOWN}]`;
  const result = useRemote((signal) => runQuery({ query: commonest, document: documentOf(scope) }, signal), []);
  return (
    <section>
      <h3>Commonest values{sampled < count && ` of the first ${formatCount(sampled)}`}</h3>
      <Loaded remote={result}>
        {({ preview }) =>
          preview?.items.map(({ cells: [[, value], [, times]] }, index) => (
            <p key={index} class="pair frequency" style={{ '--share': `${(100 * Number(times)) / sampled}%` }}>
              <span class="clipped" title={value}>
                {value || <span class="muted">empty</span>}
              </span>
              <span class="figure">{formatCount(Number(times))}</span>
            </p>
          ))
        }
      </Loaded>
    </section>
  );
}
