import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { formatCount } from '../parts/format.ts';
import { Failure, Loading } from '../parts/states.tsx';
import { Tile } from '../parts/tile.tsx';
import { useWorkbench } from '../place/context.ts';
import { MembersPanel } from './members-panel.tsx';
import { DeadlocksPanel, LocksPanel, TransactionsPanel, WaitsPanel } from './panels.tsx';
import { RateChart } from './rate-chart.tsx';
import { rateAt, useActivity } from './use-activity.ts';

export function LiveView(): JSX.Element {
  const [isPaused, setPaused] = useState(false);
  const { member } = useWorkbench().overview;
  const { activity, samples, problem } = useActivity(isPaused);
  if (activity === undefined) return problem ? <Failure problem={problem} /> : <Loading />;
  const { counts, transactions, deadlocks } = activity;
  const rate = samples.length < 2 ? '–' : formatCount(rateAt(samples, samples.length - 1, 'commits'));
  return (
    <div class="page live scrolls">
      <div class="title">
        <h1>Transactions and locks</h1>
        <span class="muted">{isPaused ? 'Paused. The database goes on.' : 'Read twice a second'}</span>
        <Button icon={isPaused ? 'play' : 'pause'} onClick={() => setPaused(!isPaused)}>
          {isPaused ? 'Resume' : 'Pause'}
        </Button>
      </div>
      {problem && <Failure problem={problem} />}
      {member && <MembersPanel own={member.name} isPaused={isPaused} />}
      <div class="panels">
        <dl class="tiles">
          <Tile label="Commits a second" value={rate} note={`${formatCount(counts.commits)} in all`} />
          <Tile label="Open transactions" value={formatCount(counts.open)} />
          <Tile
            label="Waiting"
            value={formatCount(counts.waiting)}
            note={`${formatCount(counts.waits)} waits in all`}
          />
          <Tile label="Deadlocks" value={formatCount(counts.deadlocks)} note="in all" />
        </dl>
        <RateChart samples={samples} />
        <WaitsPanel transactions={transactions} />
        <LocksPanel transactions={transactions} />
        <TransactionsPanel transactions={transactions} open={counts.open} />
        <DeadlocksPanel deadlocks={deadlocks} />
      </div>
    </div>
  );
}
