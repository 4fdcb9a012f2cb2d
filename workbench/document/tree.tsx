import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { ChildrenPage } from '../../api/browse.ts';
import { counted, formatCompact, formatCount } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { NodeLabel } from './node-label.tsx';
import { canOpen, DOCUMENT_NODE, isWindow, type Row, type TreeModel } from './tree-model.ts';

interface TreeProps {
  readonly model: TreeModel;
  /** A row's key. */
  readonly current: string;
  readonly onMove: (row: Pick<Row, 'key' | 'node'>) => void;
  readonly onEdit: () => void;
  /** Runs a change of the model, and shows what came of it. */
  readonly change: (work: () => unknown) => void;
}

const PAGE_ROWS = 20;
const LEAP_PIXELS = 100;
const SLIDER_STEPS = 1000;
/** Deeper rows are indented no further, so that they stay in sight. */
const INDENTS_MAX = 24;

export function Tree({ model, current, onMove, onEdit, change }: TreeProps): JSX.Element {
  const rows = model.rows();
  const index = rows.findIndex(({ key }) => key === current);
  useLayoutEffect(() => {
    const row = document.getElementById(`row-${current}`);
    const { top = 0 } = row?.getBoundingClientRect() ?? {};
    // A step scrolls as little as it can, and a leap shows what is around its end.
    row?.scrollIntoView({ block: top < 0 || top > innerHeight + LEAP_PIXELS ? 'center' : 'nearest' });
  }, [current, index === -1]);

  const toggle = (row: Row): void => {
    if (row.node === undefined) {
      change(async () => {
        const node = await model.extend(row.parentId, row.side);
        if (node !== undefined) onMove({ key: node.nodeId, node });
      });
    } else if (canOpen(row.node)) change(() => (row.children ? model.close(row.key) : model.open(row.key)));
  };
  const activate = (row: Row): void => (row.node !== undefined && !canOpen(row.node) ? onEdit() : toggle(row));
  const parentOf = (row: Row): Row | undefined => rows.find(({ key }) => key === row.parentId);
  const jump = (parent: Row | undefined, fraction: number): void => {
    if (parent !== undefined) onMove(parent);
    change(() => model.open(parent?.key ?? DOCUMENT_NODE, { fraction }));
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, altKey, ctrlKey, metaKey, target, currentTarget } = event;
    const row = rows[Math.max(0, index)];
    if (row === undefined || altKey || ctrlKey || metaKey || target !== currentTarget) return;
    const children = row.node && row.children;
    const moveBy = (count: number): void => onMove(rows[Math.max(0, Math.min(rows.length - 1, index + count))]);
    const actions: Record<string, (() => void) | undefined> = {
      ArrowDown: () => moveBy(1),
      ArrowUp: () => moveBy(-1),
      PageDown: () => moveBy(PAGE_ROWS),
      PageUp: () => moveBy(-PAGE_ROWS),
      End: () => moveBy(rows.length),
      Home: () => moveBy(-rows.length),
      ArrowRight: () => (children ? moveBy(1) : toggle(row)),
      ArrowLeft: () => (children ? toggle(row) : onMove(parentOf(row) ?? row)),
      Enter: () => activate(row),
    };
    const action = /^\d$/.test(key) ? () => jump(children ? row : parentOf(row), Number(key) / 10) : actions[key];
    if (action === undefined) return;
    event.preventDefault();
    action();
  };

  return (
    <div
      class="tree scrolls"
      role="tree"
      aria-label="Nodes"
      aria-activedescendant={index === -1 ? undefined : `row-${current}`}
      tabIndex={0}
      style={{ '--id-length': rows.reduce((most, { key, node }) => Math.max(most, node ? key.length : 0), 0) }}
      onKeyDown={onKeyDown}
    >
      {rows.map((row) => (
        // biome-ignore lint/a11y/useFocusableInteractive: the tree has the focus, and names its active item
        // biome-ignore lint/a11y/useKeyWithClickEvents: the tree handles the keys
        <div
          key={row.key}
          id={`row-${row.key}`}
          class={row.node ? 'row' : 'row gap'}
          role="treeitem"
          aria-level={row.level}
          aria-selected={row.key === current}
          aria-expanded={row.node && canOpen(row.node) ? row.children !== undefined : undefined}
          style={{ '--indents': Math.min(row.level - 1, INDENTS_MAX) }}
          onClick={({ target }) => {
            onMove(row);
            if (row.node === undefined || (target as Element).closest('.twisty')) toggle(row);
          }}
          onDblClick={({ target }) => row.node && !(target as Element).closest('.twisty, input') && activate(row)}
        >
          <span class="twisty">{row.node && canOpen(row.node) && <Icon name="chevron" />}</span>
          {row.node === undefined ? (
            <span>
              Show {row.side === 'after' ? 'later' : 'earlier'} siblings
              <span class="muted"> · {counted(row.count, 'node')}</span>
            </span>
          ) : (
            <>
              <span class="clipped">
                <NodeLabel node={row.node} />
              </span>
              {row.children && isWindow(row.children) && (
                <Position page={row.children} size={row.node.size} onJump={(fraction) => jump(row, fraction)} />
              )}
              {canOpen(row.node) && (
                <span class="row-size" title={`${formatCount(row.node.size)} nodes below`}>
                  {formatCompact(row.node.size)}
                </span>
              )}
              <span class="row-id">{row.key}</span>
            </>
          )}
        </div>
      ))}
    </div>
  );
}

interface PositionProps {
  readonly page: ChildrenPage;
  readonly size: number;
  readonly onJump: (fraction: number) => void;
}

/** Where the window lies among all the children. The keyboard has the digits for this. */
function Position({ page, size, onJump }: PositionProps): JSX.Element {
  return (
    <input
      type="range"
      aria-label="Position among the children"
      title="Drag to jump among the children"
      tabIndex={-1}
      max={SLIDER_STEPS}
      value={page.after === 0 ? SLIDER_STEPS : Math.round((SLIDER_STEPS * page.before) / size)}
      onChange={({ currentTarget }) => onJump(currentTarget.valueAsNumber / SLIDER_STEPS)}
      onPointerUp={({ currentTarget }) => currentTarget.closest<HTMLElement>('.tree')?.focus()}
    />
  );
}
