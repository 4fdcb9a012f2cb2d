import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { formatCount, formatDuration } from '../parts/format.ts';
import { useRemote } from '../parts/hooks.ts';
import { fetchCluster } from '../remote/calls.ts';
import { Panel, Table } from './panels.tsx';

const POLL_MS = 1000;

/** The replica set, of which `own` is the member that serves the page. */
export function MembersPanel({ own, isPaused }: { own: string; isPaused: boolean }): JSX.Element {
  const { value: status, problem, isLoading, reload } = useRemote(fetchCluster, []);
  useLayoutEffect(() => {
    const timer = isPaused || isLoading ? undefined : setTimeout(reload, POLL_MS);
    return () => clearTimeout(timer);
  }, [isPaused, isLoading]);
  return (
    <Panel
      title="Replica set"
      note={status && `${status.name}, at commit ${formatCount(status.sequence)}`}
      emptiness={status === undefined && (problem ? 'NATS has no quorum, or cannot be reached.' : 'Asking NATS…')}
    >
      <Table columns={['Member', 'Role', 'Commit', 'Lag', 'Reported', 'Address']}>
        {status?.members.map(({ name, role, sequence, lag, silentMs, url, problem: trouble }) => (
          <tr key={name}>
            <td>
              {name} {name === own && <span class="muted">(this one)</span>}
            </td>
            <td>{role === 'primary' ? <strong>primary</strong> : role}</td>
            <td>{formatCount(sequence)}</td>
            <td>{formatCount(lag)}</td>
            <td class="muted">{formatDuration(Math.max(1, silentMs))} ago</td>
            <td class="clipped" title={trouble ?? undefined}>
              {trouble ?? url}
            </td>
          </tr>
        ))}
      </Table>
    </Panel>
  );
}
