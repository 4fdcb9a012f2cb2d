import type { JSX } from 'preact';
import { formatCompact } from '../parts/format.ts';
import { rateAt, type Sample } from './use-activity.ts';

const SIZE = 100;
/** The chart's span grows in steps of this, as the samples come. */
const SPAN_STEP_MS = 10_000;

/** A round number that is not below `value`, and has a round half. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((factor) => factor * power >= value) ?? 10);
}

/** Commits and lock waits a second. */
export function RateChart({ samples }: { samples: readonly Sample[] }): JSX.Element {
  const now = samples.at(-1)?.time ?? 0;
  const spanMs = SPAN_STEP_MS * Math.max(1, Math.ceil((now - (samples[1]?.time ?? now)) / SPAN_STEP_MS));
  const [commits, waits] = (['commits', 'waits'] as const).map((name) =>
    samples.slice(1).map(({ time }, index) => ({ time, rate: rateAt(samples, index + 1, name) })),
  );
  const top = roundUp(Math.max(10, ...[...commits, ...waits].map(({ rate }) => rate)));
  const across = (time: number): number => SIZE * (1 - (now - time) / spanMs);
  const points = (rates: typeof commits): string =>
    rates.map(({ time, rate }) => `${across(time)},${SIZE * (1 - rate / top)}`).join(' ');
  return (
    <figure class="card chart">
      <figcaption>
        <span class="key commits">Commits</span>
        <span class="key waits">Lock waits</span>
        <span class="muted">a second, over the last {spanMs / 1000} seconds</span>
      </figcaption>
      <div class="chart-scale" aria-hidden="true">
        <span>{formatCompact(top)}</span>
        <span>{formatCompact(top / 2)}</span>
        <span>0</span>
      </div>
      <svg viewBox={`0 0 ${SIZE} ${SIZE}`} preserveAspectRatio="none" aria-hidden="true">
        <path class="grid" d={`M0 0H${SIZE}M0 ${SIZE / 2}H${SIZE}M0 ${SIZE}H${SIZE}`} />
        <polygon
          class="commits"
          points={`${across(commits[0]?.time ?? now)},${SIZE} ${points(commits)} ${SIZE},${SIZE}`}
        />
        <polyline class="waits" points={points(waits)} />
        <polyline class="commits" points={points(commits)} />
      </svg>
    </figure>
  );
}
