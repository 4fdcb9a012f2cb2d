import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { PlanData, PlanNode } from '../../query/explain/plan.ts';
import { Button } from '../parts/button.tsx';
import { Diagram, logarithmicShare } from '../parts/diagram.tsx';
import { Fact } from '../parts/fact.tsx';
import { counted, formatCompact, formatCount, formatDuration, formatShort } from '../parts/format.ts';
import { layOut } from '../parts/tree-layout.ts';
import type { Place } from './places.ts';

const CARD = { width: 196, height: 66 };
const childrenOf = ({ children }: PlanNode): readonly PlanNode[] => children;

/** Without that of the operators below it. */
function ownTimeMs({ actual, children }: PlanNode): number {
  return Math.max(
    0,
    children.reduce((left, child) => left - (child.actual?.timeMs ?? 0), actual?.timeMs ?? 0),
  );
}

/** Rows flow from right to left. A line's width shows how many, and a card's bar its own share of the time. */
export function PlanDiagram({ plan, onPlace }: { plan: PlanData; onPlace: (place: Place) => void }): JSX.Element {
  const [selected, setSelected] = useState(plan.root);
  const roots = [plan.root, ...plan.declarations];
  const nodes = layOut(roots, childrenOf).map(({ item }) => item);
  const rowsMax = nodes.reduce((most, { actual }) => Math.max(most, actual?.rows ?? 0), 0);
  const timeMs = nodes.reduce((sum, node) => sum + ownTimeMs(node), 0);
  return (
    <div class="split narrow">
      <Diagram
        label="Plan"
        roots={roots}
        childrenOf={childrenOf}
        card={CARD}
        weightOf={({ actual }) => logarithmicShare(actual?.rows ?? 0, rowsMax)}
        selected={selected}
        onSelect={setSelected}
        onActivate={onPlace}
      >
        {(node) => <Operator node={node} share={timeMs === 0 ? 0 : ownTimeMs(node) / timeMs} />}
      </Diagram>
      <aside class="inspector scrolls" aria-label="Operator">
        <OperatorDetails node={selected} />
        <Button onClick={() => onPlace(selected)}>Show in the query</Button>
        {plan.isUpdating && <p class="muted">This is an update. Its changes were worked out, and not made.</p>}
      </aside>
    </div>
  );
}

function Operator({ node, share }: { node: PlanNode; share: number }): JSX.Element {
  const { operator, detail, actual, index } = node;
  return (
    <div class="operator">
      <span class="clipped">
        <strong>{operator}</strong> {index !== undefined && <span class="badge accent">index</span>}
      </span>
      <code class="clipped">{detail}</code>
      <span class="operator-figures">
        {actual?.calls === 0 && 'never run'}
        {actual !== undefined && actual.calls > 0 && (
          <>
            <span>{`${formatCompact(actual.rows)} row${actual.rows === 1 ? '' : 's'}`}</span>
            <span>{formatDuration(actual.timeMs)}</span>
          </>
        )}
      </span>
      <span class="share" style={{ width: `${100 * share}%` }} />
    </div>
  );
}

function OperatorDetails({ node }: { node: PlanNode }): JSX.Element {
  const { operator, detail, actual, estimatedRows, index, paths, morePaths, notes = [] } = node;
  return (
    <>
      <h2>{operator}</h2>
      {detail !== '' && <pre class="markup">{detail}</pre>}
      <dl class="facts">
        <Fact label="Rows">{actual && `${formatCount(actual.rows)} in ${counted(actual.calls, 'call')}`}</Fact>
        <Fact label="Estimated">{estimatedRows !== undefined && `${formatShort(estimatedRows)} a call`}</Fact>
        <Fact label="Time">
          {actual && `${formatDuration(actual.timeMs)}, ${formatDuration(ownTimeMs(node))} its own`}
        </Fact>
        <Fact label="Pages">{actual && `${formatCount(actual.pages)}, with ${counted(actual.skips, 'skip')}`}</Fact>
        <Fact label="Index" isCode>
          {index}
        </Fact>
      </dl>
      {paths !== undefined && (
        <section>
          <h3>Stored paths</h3>
          {paths.length === 0 && <p class="muted">None matches.</p>}
          {paths.map(({ path, count }) => (
            <p key={path} class="pair">
              <code>{path}</code> <span class="figure">{formatCount(count)}</span>
            </p>
          ))}
          {morePaths !== undefined && <p class="muted">And {formatCount(morePaths)} more.</p>}
        </section>
      )}
      {notes.map((note) => (
        <p key={note} class="muted">
          {note}
        </p>
      ))}
    </>
  );
}
