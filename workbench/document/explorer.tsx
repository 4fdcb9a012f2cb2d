import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { BrowsedNode, NodeDetails } from '../../api/browse.ts';
import { useRedraw, useRemote } from '../parts/hooks.ts';
import { Failure, Loaded } from '../parts/states.tsx';
import { useWorkbench } from '../place/context.ts';
import { stay } from '../place/route.ts';
import { fetchChildren, fetchNode, saveValue } from '../remote/calls.ts';
import { asProblem, type Problem } from '../remote/request.ts';
import { Inspector } from './inspector.tsx';
import { Tree } from './tree.tsx';
import { canOpen, DOCUMENT_NODE, type Row, TreeModel } from './tree-model.ts';

/** Longer than a held key takes to repeat: a browser drops changes of the address that come too fast. */
const FOLLOW_MS = 80;

/** A document's tree, beside the details of the node in the address. */
export function Explorer({ name, node }: { name: string; node: string }): JSX.Element {
  const { notify } = useWorkbench();
  const [model] = useState(() => new TreeModel((parentId, place) => fetchChildren(name, parentId, place)));
  const [current, setCurrent] = useState('');
  const [editing, setEditing] = useState<string>();
  const [problem, setProblem] = useState<Problem>();
  const frame = useRef<HTMLDivElement>(null);
  const redraw = useRedraw();

  const change = async (work: () => unknown): Promise<void> => {
    try {
      await work();
      setProblem(undefined);
    } catch (error) {
      setProblem(asProblem(error));
    }
    redraw();
  };
  const openRoot = async (): Promise<string | undefined> => {
    await model.open(DOCUMENT_NODE);
    const root = model.rows().find((row) => row.node?.kind === 'element')?.node;
    if (root !== undefined && canOpen(root)) await model.open(root.nodeId);
    return root?.nodeId;
  };
  /** The row that the tree has moved to. An address that only follows it must not move the tree back. */
  const moved = useRef<string | undefined>(undefined);
  const following = useRef<number | undefined>(undefined);
  const details = useRemote(
    async (signal): Promise<NodeDetails> => {
      if (moved.current !== node) moved.current = undefined;
      const isWhole = node === '' || node === DOCUMENT_NODE;
      let found = await fetchNode(name, isWhole ? ((await openRoot()) ?? DOCUMENT_NODE) : node, signal);
      // An attribute has no row, and is shown with its element.
      if (found.kind === 'attribute') found = await fetchNode(name, parentOf(found), signal);
      if (moved.current === undefined) await model.reveal([...found.ancestors, found].map(({ nodeId }) => nodeId));
      if (moved.current === undefined && !signal.aborted) setCurrent(found.nodeId);
      model.update(parentOf(found), found);
      return found;
    },
    [node],
  );
  useLayoutEffect(() => {
    if (details.problem !== undefined && model.rows().length === 0) void change(openRoot);
  }, [details.problem]);
  // Once the address has changed some other way, a move that it has yet to follow is out of date.
  useLayoutEffect(() => () => clearTimeout(following.current), [node]);

  const move = (row: Pick<Row, 'key' | 'node'>): void => {
    setCurrent(row.key);
    if (row.node === undefined || row.key === current) return;
    setEditing(undefined);
    moved.current = row.key;
    clearTimeout(following.current);
    following.current = window.setTimeout(() => stay({ node: row.key }), FOLLOW_MS);
  };
  const stopEditing = (): void => {
    setEditing(undefined);
    frame.current?.querySelector<HTMLElement>('.tree')?.focus();
  };
  const save = async (target: BrowsedNode, value: string): Promise<void> => {
    const { sequence } = await saveValue(name, target, value).catch((error) => {
      // The value that someone else has set is shown in the tree, and the draft is kept.
      if (asProblem(error).code === 'PRECONDITION_FAILED') details.reload();
      throw error;
    });
    notify(`Saved as commit ${sequence}.`);
    stopEditing();
    if (target.kind === 'text' && value === '' && details.value !== undefined) {
      const parentId = parentOf(details.value);
      await change(() => model.open(parentId, { around: target.nodeId }));
      stay({ node: parentId });
    } else details.reload();
  };
  return (
    <div class="split" ref={frame}>
      <div class="stack">
        {problem && <Failure problem={problem} />}
        <Tree
          model={model}
          current={current}
          change={change}
          onMove={move}
          onEdit={() => setEditing(model.rows().find(({ key }) => key === current)?.node?.ref)}
        />
      </div>
      <aside class="inspector scrolls" aria-label="Node">
        <Loaded remote={details}>
          {(found) => (
            <Inspector
              node={found}
              editing={editing}
              onEdit={(ref) => (ref === undefined ? stopEditing() : setEditing(ref))}
              onSave={save}
            />
          )}
        </Loaded>
      </aside>
    </div>
  );
}

function parentOf({ ancestors }: NodeDetails): string {
  return ancestors.at(-1)?.nodeId ?? DOCUMENT_NODE;
}
