/** Queries to try, where there is no result to show. */
import type { JSX } from 'preact';
import type { PathInfo } from '../../api/paths.ts';
import { counted } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { Empty, Loading } from '../parts/states.tsx';
import { fetchPaths, type Query, relaxQuery } from '../remote/calls.ts';
import { queryRoot, scopeOptions } from '../shell/scope.ts';
import { MODIFIER } from '../shell/shortcuts.tsx';

/** As far as relaxation counts. */
const COUNTED_MAX = 10_000;

interface Proposal {
  readonly note: string;
  readonly text: string;
}

type Chooser = (text: string) => void;

function Proposals({ proposals, onChoose }: { proposals: readonly Proposal[]; onChoose: Chooser }): JSX.Element {
  return (
    <ul class="proposals">
      {proposals.map(({ note, text }) => (
        <li key={text}>
          <button type="button" onClick={() => onChoose(text)}>
            <span>{note}</span>
            <code class="clipped">{text}</code>
          </button>
        </li>
      ))}
    </ul>
  );
}

export function Examples({ scope, onChoose }: { scope: string; onChoose: Chooser }): JSX.Element {
  const { value } = useRemote((signal) => fetchPaths(scopeOptions(scope), signal), []);
  return (
    <Empty icon="query" title="Run a query">
      <p>
        <kbd>{MODIFIER}+Enter</kbd> runs it, and <kbd>Ctrl+Space</kbd> completes names and values from the data.
      </p>
      <Proposals proposals={examplesFor(queryRoot(scope), value?.paths ?? [])} onChoose={onChoose} />
    </Empty>
  );
}

/** They are about the likeliest record: the first element that repeats and has fields. */
function examplesFor(root: string, paths: readonly PathInfo[]): Proposal[] {
  const fieldsOf = ({ path, depth }: PathInfo): PathInfo[] =>
    paths.filter((each) => each.depth === depth + 1 && each.path.startsWith(`${path}/`));
  const records = paths.filter((path) => path.count > 1 && fieldsOf(path).length > 1);
  const [record = paths.at(0)] = records.sort((left, right) => left.depth - right.depth || right.count - left.count);
  if (record === undefined) return [];
  const all = root + record.path;
  const examples = [
    { note: `Count ${record.name}`, text: `count(${all})` },
    { note: 'The first ten', text: `(${all})[position() <= 10]` },
  ];
  const isLeaf = (field: PathInfo): boolean => fieldsOf(field).length === 0 && field.omitted === 0;
  const field = fieldsOf(record).findLast((each) => isLeaf(each) && each.count <= record.count);
  if (field === undefined) return examples;
  const text = [
    `for $each in ${all}`,
    `group by $key := string($each${field.path.slice(record.path.length)}[1])`,
    'order by count($each) descending',
    'return <group key="{$key}" size="{count($each)}"/>',
  ].join('\n');
  return [...examples, { note: `Group by ${field.name}`, text }];
}

export function Relaxations({ query, onChoose }: { query: Query; onChoose: Chooser }): JSX.Element {
  const { value = [], isLoading } = useRemote((signal) => relaxQuery(query, signal), []);
  const proposals = value.map(({ query: text, changes, count }) => ({
    text,
    note: `${changes.join(', ')} · ${count === COUNTED_MAX ? 'at least ' : ''}${counted(count, 'item')}`,
  }));
  return (
    <Empty icon="search" title="The result is empty">
      {isLoading && <Loading>Looking for similar queries…</Loading>}
      {!isLoading && (
        <p>{proposals.length > 0 ? 'These similar queries find something:' : 'The map shows which paths there are.'}</p>
      )}
      <Proposals proposals={proposals} onChoose={onChoose} />
    </Empty>
  );
}
