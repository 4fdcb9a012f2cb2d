import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { useLatest } from '../parts/hooks.ts';
import { MODIFIER } from '../parts/keys.ts';
import { useWorkbench } from '../place/context.ts';
import { documentOf, queryRoot } from '../place/scope.ts';
import { checkQuery, type Query } from '../remote/calls.ts';
import { asProblem, type Problem } from '../remote/request.ts';
import { recall, remember } from '../storage.ts';
import { Editor } from './editor.ts';
import { addToHistory, pastQueries } from './history.ts';
import { OutcomePane, type Tab } from './outcome-pane.tsx';
import { type Outcome, useRuns } from './use-runs.ts';

/** A query from another view. Each is a new object, so that the same text can be given twice. */
export interface GivenQuery {
  readonly text: string;
}

const CHECK_DELAY_MS = 400;

interface QueryViewProps {
  readonly scope: string;
  readonly given: GivenQuery | undefined;
  readonly isShown: boolean;
}

export function QueryView({ scope, given, isShown }: QueryViewProps): JSX.Element {
  const { changed } = useWorkbench();
  const frame = useRef<HTMLDivElement>(null);
  const editor = useRef<Editor | undefined>(undefined);
  const [text, setText] = useState(() => recall('sessionStorage', 'query') ?? '');
  const [checked, setChecked] = useState<{ isUpdating?: boolean; problem?: Problem }>({});
  const [tab, setTab] = useState<Tab>('XML');
  const runs = useRuns();
  const document = documentOf(scope);
  const query = (): Query => ({ query: editor.current?.text ?? '', document });

  const finish = ({ query: ran, problem, updated }: Outcome): void => {
    if (problem === undefined) addToHistory(ran.query);
    if (ran.query === editor.current?.text) editor.current.mark(problem);
    if (updated?.changed) changed();
  };
  const run = (mayUpdate: boolean): void => {
    if (query().query.trim() === '') return;
    if (tab === 'Plan') setTab('XML');
    void runs.run(query(), mayUpdate).then(finish);
  };
  const explain = (): void => {
    if (query().query.trim() === '' || runs.isRunning) return;
    setTab('Plan');
    void runs.explain(query()).then(finish);
  };
  const choose = (chosen: Tab): void => {
    const { outcome } = runs;
    if (runs.isRunning) return;
    setTab(chosen);
    if (outcome === undefined || outcome.problem !== undefined) return;
    if (chosen === 'Plan' && outcome.plan === undefined) void runs.explain(outcome.query);
    if (chosen !== 'Plan' && outcome.result === undefined && outcome.updated === undefined) {
      void runs.run(outcome.query, false);
    }
  };
  const load = (loaded: string): void => {
    if (editor.current !== undefined) editor.current.text = loaded;
    editor.current?.focus();
    run(false);
  };

  const latest = useLatest({ document, run, explain, isRunning: runs.isRunning, outcome: runs.outcome });
  useLayoutEffect(() => {
    const created = new Editor(frame.current as HTMLElement, text, {
      document: () => latest.current.document,
      onChange: setText,
      // A key that repeats must not commit an update twice.
      onRun: () => latest.current.isRunning || latest.current.run(true),
      onExplain: () => latest.current.explain(),
    });
    editor.current = created;
    return () => created.destroy();
  }, []);
  useLayoutEffect(() => {
    if (isShown) editor.current?.focus();
  }, [isShown]);
  useLayoutEffect(() => {
    if (given !== undefined) load(given.text);
  }, [given]);
  useLayoutEffect(() => {
    remember('sessionStorage', 'query', text);
    if (!isShown) return undefined;
    const controller = new AbortController();
    const check = async (): Promise<void> => {
      const verdict: typeof checked =
        text.trim() === ''
          ? {}
          : await checkQuery(query(), controller.signal).catch((error) => ({ problem: asProblem(error) }));
      if (controller.signal.aborted) return;
      const { outcome } = latest.current;
      setChecked(verdict);
      editor.current?.mark(verdict.problem ?? (outcome?.query.query === text ? outcome.problem : undefined));
    };
    const timer = setTimeout(check, CHECK_DELAY_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [text, document, isShown]);

  return (
    <div class="stack" hidden={!isShown}>
      <h1 class="unseen">Query</h1>
      <div class="bar toolbar">
        {runs.isRunning ? (
          <Button icon="stop" onClick={runs.cancel}>
            Stop
          </Button>
        ) : (
          <Button icon="play" look="primary" title={`${MODIFIER}+Enter`} onClick={() => run(true)}>
            {checked.isUpdating ? 'Run update' : 'Run'}
          </Button>
        )}
        <Button icon="map" title={`${MODIFIER}+Shift+Enter`} onClick={explain}>
          Explain
        </Button>
        <span class="muted clipped grows">
          {document === undefined ? 'Begin with ' : 'Paths begin at '}
          <code>{document ?? queryRoot(scope)}</code>
          {document === undefined && ', or choose a document'}
        </span>
        <History onChoose={load} />
      </div>
      <div class="editor" ref={frame} />
      <p class="editor-status clipped" role="status" title={checked.problem?.message}>
        {checked.problem?.line !== undefined && `${checked.problem.code}: ${checked.problem.message}`}
      </p>
      <OutcomePane
        scope={scope}
        isShown={isShown}
        outcome={runs.outcome}
        isRunning={runs.isRunning}
        tab={tab}
        onTab={choose}
        onLoad={load}
        onPlace={(place) => editor.current?.select(place)}
      />
    </div>
  );
}

function History({ onChoose }: { onChoose: (text: string) => void }): JSX.Element {
  const queries = pastQueries();
  return (
    <select
      class="history"
      aria-label="Earlier queries"
      disabled={queries.length === 0}
      value=""
      onChange={({ currentTarget }) => onChoose(queries[currentTarget.selectedIndex - 1])}
    >
      <option value="" hidden>
        History
      </option>
      {queries.map((text) => (
        <option key={text}>{text.replace(/\s+/g, ' ').slice(0, 80)}</option>
      ))}
    </select>
  );
}
