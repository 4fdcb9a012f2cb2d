import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { BrowsedNode, NodeDetails } from '../../api/browse.ts';
import { useRedraw, useRemote } from '../parts/hooks.ts';
import { Failure, Loaded } from '../parts/states.tsx';
import { fetchChildren, fetchNode, saveValue } from '../remote/calls.ts';
import { asProblem, type Problem } from '../remote/request.ts';
import { useWorkbench } from '../shell/context.ts';
import { stay } from '../shell/route.ts';
import { Inspector } from './inspector.tsx';
import { Tree } from './tree.tsx';
import { canOpen, DOCUMENT_NODE, TreeModel } from './tree-model.ts';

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
  const details = useRemote(
    async (signal): Promise<NodeDetails> => {
      const isWhole = node === '' || node === DOCUMENT_NODE;
      let found = await fetchNode(name, isWhole ? ((await openRoot()) ?? DOCUMENT_NODE) : node, signal);
      // An attribute has no row, and is shown with its element.
      if (found.kind === 'attribute') found = await fetchNode(name, parentOf(found), signal);
      await model.reveal([...found.ancestors.map(({ nodeId }) => nodeId), found.nodeId]);
      model.update(parentOf(found), found);
      if (!signal.aborted && moved.current === undefined) setCurrent(found.nodeId);
      if (moved.current === node) moved.current = undefined;
      return found;
    },
    [node],
  );
  /** Where the keys have gone, until the address and the details have caught up. */
  const moved = useRef<string | undefined>(undefined);
  useEffect(() => {
    if (details.problem === undefined) return;
    moved.current = undefined;
    if (model.rows().length === 0) void change(openRoot);
  }, [details.problem]);

  const stopEditing = (): void => {
    setEditing(undefined);
    frame.current?.querySelector<HTMLElement>('.tree')?.focus();
  };
  const save = async (target: BrowsedNode, value: string): Promise<void> => {
    // After a failure too: the value that someone else has set is then shown, and the draft is kept.
    const { sequence } = await saveValue(name, target, value).catch((error) => {
      details.reload();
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
          onMove={(row) => {
            setCurrent(row.key);
            if (row.node === undefined || row.key === current) return;
            setEditing(undefined);
            if (row.key !== node) moved.current = row.key;
            stay({ node: row.key });
          }}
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
