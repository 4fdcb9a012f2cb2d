import type { ComponentChildren, JSX } from 'preact';
import { Button } from '../parts/button.tsx';
import { counted, formatCount, formatDuration } from '../parts/format.ts';
import { Empty, Failure, Loading } from '../parts/states.tsx';
import { Tabs } from '../parts/tabs.tsx';
import { useWorkbench } from '../place/context.ts';
import { saveResult } from '../remote/calls.ts';
import { asProblem } from '../remote/request.ts';
import { ItemList, ItemTable } from './items.tsx';
import type { Place } from './places.ts';
import { PlanDiagram } from './plan-diagram.tsx';
import { Examples, Relaxations } from './proposals.tsx';
import type { Outcome } from './use-runs.ts';

const TABS = ['XML', 'Table', 'Plan'] as const;
export type Tab = (typeof TABS)[number];

interface OutcomePaneProps {
  readonly scope: string;
  readonly isShown: boolean;
  readonly outcome: Outcome | undefined;
  readonly isRunning: boolean;
  readonly tab: Tab;
  readonly onTab: (tab: Tab) => void;
  readonly onLoad: (text: string) => void;
  readonly onPlace: (place: Place) => void;
}

export function OutcomePane(props: OutcomePaneProps): JSX.Element {
  const { outcome, isRunning, tab, onTab } = props;
  const { notify } = useWorkbench();
  const isXml = outcome?.result?.preview?.items.every(({ type }) => type === 'element' || type === 'document') ?? false;
  const download = async (): Promise<void> =>
    outcome && saveResult(outcome.query, isXml).catch((error) => notify(asProblem(error).message));
  return (
    <section class="stack outcome" aria-label="Result" aria-busy={isRunning}>
      <div class="bar toolbar">
        <Tabs label="Result as" names={TABS} chosen={tab} onChoose={onTab} />
        <span class="muted grows" role="status">
          {!isRunning && outcome && summaryOf(outcome)}
        </span>
        {outcome?.result?.preview && <Button icon="download" title="Download the whole result" onClick={download} />}
      </div>
      <div class="stack" role="tabpanel" aria-label={tab}>
        {isRunning ? <Loading>Running…</Loading> : <Content {...props} />}
      </div>
    </section>
  );
}

function summaryOf({ result }: Outcome): string {
  if (result?.preview === undefined) return '';
  const { items, count, isCounted } = result.preview;
  const first = items.length < count ? `The first ${formatCount(items.length)} of ` : '';
  return `${first}${isCounted ? '' : 'more than '}${counted(count, 'item')} in ${formatDuration(result.timeMs)}`;
}

function Content({ scope, isShown, outcome, tab, onLoad, onPlace }: OutcomePaneProps): ComponentChildren {
  if (outcome === undefined) return isShown && <Examples key={scope} scope={scope} onChoose={onLoad} />;
  const { query, problem, plan, updated, result } = outcome;
  if (problem?.code === 'ABORTED') return <Empty icon="stop" title="Stopped" />;
  if (problem !== undefined) {
    return (
      <>
        <Failure problem={problem}>
          {problem.line !== undefined && <Button onClick={() => onPlace(problem)}>Show where</Button>}
        </Failure>
        {problem.code === 'XPDY0002' && query.document === undefined && (
          <p class="muted aside">
            Choose a document at the side, or begin the path with <code>collection()</code>.
          </p>
        )}
      </>
    );
  }
  if (tab === 'Plan') return plan && <PlanDiagram key={plan} plan={plan} onPlace={onPlace} />;
  if (updated?.changed) {
    return (
      <Empty icon="check" title="The update is committed">
        <p>It is commit {formatCount(updated.sequence)}.</p>
      </Empty>
    );
  }
  if (updated !== undefined) {
    return (
      <Empty icon="search" title="The update changed nothing">
        <p>Its paths may have found no node. The plan shows where the rows run out.</p>
      </Empty>
    );
  }
  if (result?.preview === undefined) {
    return (
      <Empty icon="edit" title="This query is an update">
        <p>Nothing has been changed. Run it to commit its changes.</p>
      </Empty>
    );
  }
  const { items } = result.preview;
  if (items.length === 0) return <Relaxations key={outcome} query={query} onChoose={onLoad} />;
  return tab === 'XML' ? <ItemList items={items} /> : <ItemTable items={items} />;
}
