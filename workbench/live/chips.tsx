import type { JSX } from 'preact';
import type { LockInfo } from '../../txn/activity.ts';
import { linkToNode } from '../place/route.ts';

/** The golden angle keeps the colours of neighbouring numbers apart. */
const HUE_STEP = 137.5;

interface ChipProps {
  readonly id: number;
  readonly mode?: string;
}

/** A transaction has one colour wherever it appears. */
export function TransactionChip({ id, mode }: ChipProps): JSX.Element {
  return (
    <span class="chip" style={{ '--hue': (id * HUE_STEP) % 360 }}>
      T{id}
      {mode !== undefined && <b>{mode}</b>}
    </span>
  );
}

export function LockTarget({ lock: { node, target } }: { lock: LockInfo }): JSX.Element {
  if (node === null) return <span class="muted">{target}</span>;
  // An edge, a value or a list of attributes is named before its node.
  const part = /^(.*?) (?:of )?node \d/.exec(target)?.[1];
  return (
    <a class="lock-target" href={linkToNode(node)} title={target}>
      {part !== undefined && <span class="muted">{part.replace(/^the /, '')} </span>}
      <code class="syntax-tag">{node.name === '#document' ? node.document : (node.name ?? 'new node')}</code>{' '}
      <span class="row-id">{node.nodeId}</span>
    </a>
  );
}
