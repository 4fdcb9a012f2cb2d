/** The rows and tables of a suite that ran beside BaseX. */
import type { Row } from '../harness/benchmark.ts';
import { duration, size, table, times } from '../harness/format.ts';
import { geometricMean } from '../harness/meters.ts';
import { speedRow, type Target } from '../harness/targets.ts';
import type { Comparison, Measure } from './suite.ts';

export function meanRow(work: string, comparisons: readonly Comparison[], target: Target): Row {
  const ourMs = geometricMean(comparisons.map(({ ours }) => ours.elapsedMs));
  const peerTimes = comparisons.flatMap(({ peer }) => peer?.elapsedMs ?? []);
  return speedRow(work, ourMs, peerTimes.length === 0 ? undefined : geometricMean(peerTimes), target);
}

function agreement({ ours, peer }: Comparison): 'equal' | 'different' | 'not compared' {
  if (ours.digest === undefined || peer?.digest === undefined) return 'not compared';
  return ours.digest === peer.digest ? 'equal' : 'different';
}

/** A wrong or missing answer fails the run, whatever its speed. */
export function resultsRow(work: string, comparisons: readonly Comparison[]): Row {
  const named = (label: string, isSo: (each: Comparison) => boolean): string[] => {
    const names = comparisons.filter(isSo).map(({ name }) => name);
    return names.length === 0 ? [] : [`${label}: ${names.join(', ')}`];
  };
  const faults = [
    ...named('stopped', ({ ours }) => ours.digest === undefined),
    ...named('different', (each) => agreement(each) === 'different'),
  ];
  if (faults.length > 0) process.exitCode = 1;
  const equal = comparisons.filter((each) => agreement(each) === 'equal').length;
  const isAlone = comparisons[0].peer === undefined;
  return {
    work,
    ours: [`${comparisons.length} run`, ...(isAlone ? [] : [`${equal} equal`]), ...faults].join('; '),
    peer: named('BaseX stopped', ({ peer }) => peer !== undefined && peer.digest === undefined)[0],
    target: isAlone ? 'all run' : 'all run, none different',
    result: faults.length === 0 ? 'met' : 'failed',
  };
}

function timeCell(measure: Measure | undefined): string {
  if (measure === undefined) return '';
  return duration(measure.elapsedMs) + (measure.digest === undefined ? ' (stopped)' : '');
}

export function detailTable(title: string, comparisons: readonly Comparison[]): string {
  const rows = comparisons.map((each) => [
    each.name,
    timeCell(each.ours),
    timeCell(each.peer),
    each.peer === undefined ? '' : times(each.peer.elapsedMs / each.ours.elapsedMs),
    `${size(each.ours.resultBytes)}, ${agreement(each)}`,
  ]);
  return table([title, 'deweydb', 'BaseX', 'As fast', 'Result'], rows);
}
