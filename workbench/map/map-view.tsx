import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Diagram, logarithmicShare } from '../parts/diagram.tsx';
import { counted, formatCompact, formatCount } from '../parts/format.ts';
import { useAction, useRedraw, useRemote } from '../parts/hooks.ts';
import { Empty, Failure, Loaded } from '../parts/states.tsx';
import { layOut } from '../parts/tree-layout.ts';
import { useWorkbench } from '../place/context.ts';
import { describeScope, scopeOptions } from '../place/scope.ts';
import { fetchPaths } from '../remote/calls.ts';
import { PathDetails } from './path-details.tsx';
import { growTree, openWhatFits, type PathNode, shownBelow } from './path-tree.ts';

const CARD = { width: 172, height: 28 };

export function MapView({ scope }: { scope: string }): JSX.Element {
  const { revision } = useWorkbench();
  const tree = useRemote(
    async (signal) => {
      const summary = await fetchPaths(scopeOptions(scope), signal);
      const roots = growTree(summary);
      openWhatFits(roots);
      return { roots, omitted: summary.omitted };
    },
    [revision],
  );
  return (
    <Loaded remote={tree}>
      {({ roots, omitted }) =>
        roots.length === 0 ? (
          <Empty icon="map" title="There is nothing to map yet">
            <p>Once XML is stored here, this shows each distinct path in it, and how many nodes are on it.</p>
          </Empty>
        ) : (
          <PathMap key={roots} scope={scope} roots={roots} omitted={omitted} />
        )
      }
    </Loaded>
  );
}

function PathMap({ scope, roots, omitted }: { scope: string; roots: PathNode[]; omitted: number }): JSX.Element {
  const [selected, setSelected] = useState(roots[0]);
  const { problem, run } = useAction();
  const redraw = useRedraw();
  const countMax = layOut(roots, shownBelow).reduce((most, { item }) => Math.max(most, item.count), 0);
  const toggle = (node: PathNode): Promise<void> =>
    run(async () => {
      if (!node.isOpen && node.omitted > 0) {
        const summary = await fetchPaths({ ...scopeOptions(scope), under: node.path });
        node.children = growTree(summary, node);
        node.omitted = summary.omitted;
      }
      node.isOpen = !node.isOpen && node.children.length > 0;
      redraw();
    });
  return (
    <div class="stack">
      <div class="bar toolbar">
        <h1 class="clipped">The paths in {describeScope(scope)}</h1>
        <span class="muted clipped grows">
          Thicker lines lead to more nodes. Dashed paths are rarer than their parents.{' '}
          {omitted > 0 && `${counted(omitted, 'rarer root')} left out.`}
        </span>
      </div>
      {problem && <Failure problem={problem} />}
      <div class="split narrow">
        <Diagram
          label="Paths"
          roots={roots}
          childrenOf={shownBelow}
          card={CARD}
          weightOf={({ count }) => logarithmicShare(count, countMax)}
          selected={selected}
          onSelect={setSelected}
          onActivate={toggle}
        >
          {(node) => <PathCard node={node} onToggle={() => toggle(node)} />}
        </Diagram>
        <aside class="inspector scrolls" aria-label="Path">
          <PathDetails key={selected.path} node={selected} scope={scope} />
        </aside>
      </div>
    </div>
  );
}

function PathCard({ node, onToggle }: { node: PathNode; onToggle: () => void }): JSX.Element {
  const { kind, name, count, parent, children, omitted, isOpen } = node;
  const below = children.length + omitted;
  const isOptional = parent !== undefined && count < parent.count;
  return (
    <div class={`path-card${isOptional ? ' optional' : ''}`} title={`${name}: ${formatCount(count)}`}>
      <code class={`clipped syntax-${kind === 'element' ? 'tag' : kind}`}>
        {kind === 'element' ? name : `@${name}`}
      </code>
      <span class="figure">{formatCompact(count)}</span>
      {below > 0 && (
        <button
          type="button"
          tabIndex={-1}
          aria-label={isOpen ? `Close ${name}` : `Open ${name}`}
          onClick={onToggle}
          onDblClick={(event) => event.stopPropagation()}
        >
          {isOpen ? '−' : '+'}
        </button>
      )}
    </div>
  );
}
