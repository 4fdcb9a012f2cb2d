import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { SearchHit, SearchResult, Snippet } from '../../search/results.ts';
import { Button, submitting } from '../parts/button.tsx';
import { counted, formatCount } from '../parts/format.ts';
import { useAction, useFocus, useRemote } from '../parts/hooks.ts';
import { Icon } from '../parts/icon.tsx';
import { Empty, Failure, Loaded, Loading } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { go, linkTo, linkToNode } from '../place/route.ts';
import { describeScope, scopeOptions } from '../place/scope.ts';
import { buildWordIndex, search } from '../remote/calls.ts';

const PAGE_HITS = 20;

interface SearchProps {
  readonly scope: string;
  readonly words: string;
}

export function SearchView({ scope, words }: SearchProps): JSX.Element {
  const { overview } = useWorkbench();
  return overview.hasWordIndex ? <Searching scope={scope} words={words} /> : <NoWordIndex />;
}

function NoWordIndex(): JSX.Element {
  const { overview, changed } = useWorkbench();
  const { isBusy, problem, run } = useAction();
  return (
    <Empty icon="search" title="Search needs the word index">
      <p>It is built once, and then kept up to date. While it is being built, reads go on and commits wait.</p>
      {!overview.mayWrite && <p>This connection only reads, so someone who may write has to build it.</p>}
      {isBusy && <Loading>Indexing {counted(overview.nodes, 'node')}…</Loading>}
      {overview.mayWrite && !isBusy && (
        <Button look="primary" onClick={() => run(() => buildWordIndex().then(changed))}>
          Build the word index
        </Button>
      )}
      {problem && <Failure problem={problem} />}
    </Empty>
  );
}

function Searching({ scope, words }: SearchProps): JSX.Element {
  const field = useFocus<HTMLInputElement>();
  const [typed, setTyped] = useState(words);
  const [round, setRound] = useState(0);
  useLayoutEffect(() => setTyped(words), [words]);
  const submit = (): void => {
    if (typed.trim() === words) setRound(round + 1);
    else go({ words: typed.trim() });
  };
  return (
    <div class="page search scrolls">
      <h1 class="unseen">Search</h1>
      <search>
        <form class="search-form" onSubmit={submitting(submit)}>
          <Icon name="search" />
          <input
            ref={field}
            type="search"
            aria-label="Words"
            placeholder={`Search ${describeScope(scope)}`}
            value={typed}
            onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          />
          <Button look="primary">Search</Button>
        </form>
      </search>
      {words === '' ? (
        <Empty icon="search" title="Search without knowing the structure">
          <p>Type a few words. The hits are the smallest elements that hold them all, best first.</p>
        </Empty>
      ) : (
        <Hits key={`${round}\0${scope}\0${words}`} scope={scope} words={words} />
      )}
    </div>
  );
}

function Hits({ scope, words }: SearchProps): JSX.Element {
  const [offset, setOffset] = useState(0);
  const options = { ...scopeOptions(scope), offset, limit: PAGE_HITS };
  const result = useRemote((signal) => search(words, options, signal), [offset]);
  const turn = (pages: number): void => {
    setOffset(offset + pages * PAGE_HITS);
    document.querySelector('.search')?.scrollTo(0, 0);
  };
  return (
    <Loaded remote={result}>
      {({ hits, total, suggestions }) =>
        total === 0 ? (
          <Empty icon="search" title={`No hits in ${describeScope(scope)}`}>
            <Suggestions suggestions={suggestions} />
            {suggestions.length === 0 && <p>Try fewer or other words.</p>}
            {scope !== '' && <a href={linkTo({ scope: '' })}>Search all documents</a>}
          </Empty>
        ) : (
          <>
            <p class="muted" role="status">
              {counted(total, 'hit')} in {describeScope(scope)}
            </p>
            <Suggestions suggestions={suggestions} />
            <ol class="hits">
              {hits.map((hit) => (
                <Hit key={`${hit.document}\0${hit.nodeId}`} hit={hit} />
              ))}
            </ol>
            {total > PAGE_HITS && (
              <div class="actions">
                <span class="muted">
                  {formatCount(offset + 1)} to {formatCount(Math.min(total, offset + PAGE_HITS))}
                </span>
                <Button disabled={offset === 0} onClick={() => turn(-1)}>
                  Previous
                </Button>
                <Button disabled={offset + PAGE_HITS >= total} onClick={() => turn(1)}>
                  Next
                </Button>
              </div>
            )}
          </>
        )
      }
    </Loaded>
  );
}

function Suggestions({ suggestions }: Pick<SearchResult, 'suggestions'>): ComponentChildren {
  if (suggestions.length === 0) return null;
  return (
    <p class="suggestions">
      Did you mean
      {suggestions.map(({ words, total }) => (
        <a key={words} class="button plain" href={linkTo({ words })}>
          {words} <span class="figure">{counted(total, 'hit')}</span>
        </a>
      ))}
    </p>
  );
}

function Hit({ hit }: { hit: SearchHit }): JSX.Element {
  return (
    <li class="card">
      <a href={linkToNode(hit)}>
        <strong>{hit.document}</strong>
        <code class="clipped">{hit.path}</code>
        <span class="row-id">{hit.nodeId}</span>
      </a>
      <p>{highlighted(hit.snippet)}</p>
    </li>
  );
}

function highlighted({ text, matches }: Snippet): ComponentChildren {
  const parts = matches.flatMap(({ start, end }, index) => [
    text.slice(matches[index - 1]?.end ?? 0, start),
    <mark key={start}>{text.slice(start, end)}</mark>,
  ]);
  return [...parts, text.slice(matches.at(-1)?.end ?? 0)];
}
