import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ActiveTransaction, Deadlock } from '../../txn/activity.ts';
import { Diagram } from '../parts/diagram.tsx';
import { counted, formatCount, formatDuration } from '../parts/format.ts';
import { LockTarget, TransactionChip } from './chips.tsx';
import { type LockRow, lockRows } from './lock-rows.ts';

const WAIT_CARD = { width: 178, height: 48 };
const CHIPS_MAX = 2;
const LOCK_ROWS_MAX = 200;

interface PanelProps {
  readonly title: string;
  readonly note?: ComponentChildren;
  /** Shown in place of the content. */
  readonly emptiness: string | false;
  readonly children: ComponentChildren;
}

export function Panel({ title, note, emptiness, children }: PanelProps): JSX.Element {
  return (
    <section class="card panel" aria-label={title}>
      <div class="bar">
        <h2>{title}</h2>
        <span class="muted">{note}</span>
      </div>
      {emptiness === false ? children : <p class="muted panel-empty">{emptiness}</p>}
    </section>
  );
}

interface TransactionsProps {
  readonly transactions: readonly ActiveTransaction[];
}

function age(ms: number): string {
  return ms < 1 ? '0 ms' : formatDuration(ms);
}

/** A deadlock is broken at once, so the waits form trees. One that waits for several hangs below the first. */
export function WaitsPanel({ transactions }: TransactionsProps): JSX.Element {
  const [selectedId, setSelectedId] = useState<number>();
  const ids = new Set(transactions.map(({ id }) => id));
  const blockerOf = ({ wait }: ActiveTransaction): number | undefined => wait?.blockedBy.find((id) => ids.has(id));
  const waitersOf = ({ id }: ActiveTransaction): ActiveTransaction[] =>
    transactions.filter((each) => blockerOf(each) === id);
  const roots = transactions.filter((each) => blockerOf(each) === undefined && (each.wait || waitersOf(each).length));
  return (
    <Panel
      title="Who waits for whom"
      note="each waits for the one to its left"
      emptiness={roots.length === 0 && 'Nobody is waiting.'}
    >
      <Diagram
        label="Waits"
        roots={roots}
        childrenOf={waitersOf}
        card={WAIT_CARD}
        weightOf={() => 0.2}
        selected={transactions.find(({ id }) => id === selectedId)}
        onSelect={({ id }) => setSelectedId(id)}
      >
        {({ id, wait, state, ageMs, lockCount }) => (
          <div class="wait-card">
            <span class="pair">
              <TransactionChip id={id} mode={wait?.mode} />
              <span class="figure">{age(wait?.waitedMs ?? ageMs)}</span>
            </span>
            <span class="clipped">
              {wait ? (
                <LockTarget lock={wait} />
              ) : (
                <span class="muted">{`${state}, ${counted(lockCount, 'lock')}`}</span>
              )}
            </span>
          </div>
        )}
      </Diagram>
    </Panel>
  );
}

function Chips({ members }: { members: LockRow['holders'] }): JSX.Element {
  const others = members.slice(CHIPS_MAX).map(({ id, mode }) => `T${id} ${mode}`);
  return (
    <span class="chips">
      {members.slice(0, CHIPS_MAX).map(({ id, mode }) => (
        <TransactionChip key={id} id={id} mode={mode} />
      ))}
      {others.length > 0 && (
        <span class="muted" title={others.join(', ')}>
          +{others.length}
        </span>
      )}
    </span>
  );
}

export function LocksPanel({ transactions }: TransactionsProps): JSX.Element {
  const rows = lockRows(transactions);
  return (
    <Panel title="Locks" note="those with a queue first" emptiness={rows.length === 0 && 'No lock is held.'}>
      <Table columns={['On', 'Held by', 'Wanted by']}>
        {rows.slice(0, LOCK_ROWS_MAX).map(({ lock, holders, waiters }) => (
          <tr key={lock.target} class={waiters.length > 0 ? 'contended' : undefined}>
            <td class="clipped">
              <LockTarget lock={lock} />
            </td>
            <td>
              <Chips members={holders} />
            </td>
            <td>
              <Chips members={waiters} />
            </td>
          </tr>
        ))}
      </Table>
    </Panel>
  );
}

export function TransactionsPanel({ transactions, open }: TransactionsProps & { open: number }): JSX.Element {
  return (
    <Panel
      title="Transactions"
      note={open > transactions.length && `${transactions.length} of ${formatCount(open)}`}
      emptiness={open === 0 && 'None is open. Queries on snapshots take no locks, and do not show here.'}
    >
      <Table columns={['Number', 'State', 'Isolation', 'Age', 'Locks']}>
        {transactions.map(({ id, state, wait, isolation, ageMs, lockCount }) => (
          <tr key={id}>
            <td>
              <TransactionChip id={id} />
            </td>
            <td class="clipped">
              <span class={`state ${state}`}>{state}</span>
              {wait && ` for ${wait.blockedBy.map((blocker) => `T${blocker}`).join(', ')}`}
            </td>
            <td class="muted">{isolation}</td>
            <td>{age(ageMs)}</td>
            <td>{formatCount(lockCount)}</td>
          </tr>
        ))}
      </Table>
    </Panel>
  );
}

export function DeadlocksPanel({ deadlocks }: { deadlocks: readonly Deadlock[] }): JSX.Element {
  return (
    <Panel title="Recent deadlocks" emptiness={deadlocks.length === 0 && 'None since the database was opened.'}>
      <ol class="deadlocks scrolls">
        {deadlocks.map(({ time, victim, cycle }) => (
          <li key={`${time} ${victim}`}>
            <p class="pair">
              <span>
                <TransactionChip id={victim} /> was rolled back
              </span>
              <time class="figure">{new Date(time).toLocaleTimeString()}</time>
            </p>
            {cycle.map((wait, index) => (
              <p key={wait.transaction} class="muted clipped">
                T{wait.transaction} wanted {wait.mode} on <LockTarget lock={wait} />, behind T
                {cycle[(index + 1) % cycle.length].transaction}
              </p>
            ))}
          </li>
        ))}
      </ol>
    </Panel>
  );
}

export function Table({ columns, children }: { columns: readonly string[]; children: ComponentChildren }): JSX.Element {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column}>{column}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
