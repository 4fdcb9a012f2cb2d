/** Rows that hold a figure against a peer's. */
import { type Row, verdict } from './benchmark.ts';
import { duration, times } from './format.ts';

export interface Target {
  readonly text: string;
  isMet(speedUp: number): boolean;
}

export const AHEAD: Target = { text: 'faster', isMet: (speedUp) => speedUp > 1 };

export function atLeast(least: number): Target {
  return { text: `at least ${times(least)}`, isMet: (speedUp) => speedUp >= least };
}

export function speedRow(work: string, ourMs: number, peerMs: number | undefined, target: Target): Row {
  if (peerMs === undefined) return { work, ours: duration(ourMs) };
  return {
    work,
    ours: duration(ourMs),
    peer: `BaseX: ${duration(peerMs)}`,
    ratio: `${times(peerMs / ourMs)} as fast`,
    target: target.text,
    result: verdict(target.isMet(peerMs / ourMs)),
  };
}

/** For a time or a size, where less is better. Without a peer the figure is only reported. */
export function costRow(
  work: string,
  format: (cost: number) => string,
  ours: number,
  peer: { readonly name: string; readonly cost: number | undefined; readonly ratioMax: number },
): Row {
  if (peer.cost === undefined) return { work, ours: format(ours) };
  return {
    work,
    ours: format(ours),
    peer: `${peer.name}: ${format(peer.cost)}`,
    ratio: times(ours / peer.cost),
    target: `at most ${times(peer.ratioMax)}`,
    result: verdict(ours <= peer.ratioMax * peer.cost),
  };
}
