/** Queries to try, where there is no result to show. */
import type { JSX } from 'preact';
import type { PathSummary } from '../../api/paths.ts';
import { growTree, type PathNode, withDefaultNamespace } from '../map/path-tree.ts';
import { counted } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { MODIFIER } from '../parts/keys.ts';
import { Empty, Loading } from '../parts/states.tsx';
import { layOut } from '../parts/tree-layout.ts';
import { queryRoot, scopeOptions } from '../place/scope.ts';
import { fetchPaths, type Query, relaxQuery } from '../remote/calls.ts';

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
            <code class="clipped">{text.replace(/^declare .*\n/, '')}</code>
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
      <Proposals proposals={examplesFor(queryRoot(scope), value)} onChoose={onChoose} />
    </Empty>
  );
}

/** They are about the likeliest record: an element that repeats, and has many fields. */
function examplesFor(root: string, summary: PathSummary | undefined): Proposal[] {
  const nodes = layOut(summary === undefined ? [] : growTree(summary), ({ children }) => children).map(
    ({ item }) => item,
  );
  const fieldsOf = ({ children, count }: PathNode): PathNode[] =>
    children.filter((child) => child.children.length + child.omitted === 0 && child.count <= count);
  const weightOf = (node: PathNode): number => fieldsOf(node).length * Math.log(node.count);
  const record = nodes.sort((left, right) => weightOf(right) - weightOf(left)).at(0);
  if (record === undefined) return [];
  const example = (note: string, write: (all: string, shorten: (path: string) => string) => string): Proposal => ({
    note,
    text: withDefaultNamespace(record, (shorten) => write(root + shorten(record.path), shorten)),
  });
  const examples = [
    example(`Count the ${record.name} elements`, (all) => `count(${all})`),
    example('The first ten', (all) => `(${all})[position() <= 10]`),
  ];
  const field = fieldsOf(record).findLast(({ kind }) => kind === 'attribute') ?? fieldsOf(record).at(-1);
  if (field === undefined) return examples;
  const step = field.path.slice(record.path.length) + (field.kind === 'element' ? '[1]' : '');
  const grouping = example(`Group them by ${field.name}`, (all, shorten) =>
    [
      `for $each in ${all}`,
      `group by $key := string($each${shorten(step)})`,
      'order by count($each) descending',
      'return map { "key": $key, "count": count($each) }',
    ].join('\n'),
  );
  return [...examples, grouping];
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
