/** What is asked of a worker, and what it answers. All of it survives a structured clone. */
import type { Link } from '../../buffer/page.ts';
import type { Part } from '../../query/twigs/parts.ts';
import type { Form, FormOptions } from '../query/forms.ts';
import type { Failure } from './failures.ts';
import type { Piece } from './pieces.ts';

/** What a worker is told when it starts. It serves one open database. */
export interface WorkerSetup {
  readonly location: string;
  readonly descriptor: number;
  readonly pageBytes: number;
  readonly cacheBytes: number;
  /** Shared, by `FLAG`. They concern the step that is running. */
  readonly flags: Int32Array;
}

export const FLAG = {
  /** Nobody wants its result any more. */
  stop: 0,
  /** It runs beyond the number of workers, and others wait: it is to stop once it has had `TRIAL_MS`. */
  giveWay: 1,
} as const;

export const TRIAL_MS = 1000;

export type JobOptions = Omit<
  FormOptions,
  'document' | 'contextItem' | 'variables' | 'signal' | 'resolver' | 'onTrace'
>;

/** One query. Whoever runs it on the same snapshot, and however often, gets the same values. */
export interface Job {
  readonly form: Form;
  readonly text: string;
  readonly options: JobOptions;
  readonly names: readonly string[];
  /** The context item and then each variable, as sequences. */
  readonly input: readonly Piece[];
  readonly now: number;
  readonly seed: number;
  /** How many values the caller has had from an earlier run. */
  readonly skip: number;
  /** It gives only `partValues` of this part. */
  readonly part?: Part | undefined;
}

/** A stream runs in steps of about this many pieces. The next is asked for once fewer than that are unread. */
export const PIECES_PER_STEP = 4;

export interface Step {
  /** It names one attempt at a job. */
  readonly id: number;
  /** Given with the first step. The pages of `roots` are pinned, and in the file. */
  readonly start?: { readonly job: Job; readonly roots: readonly Link[] };
}

/** A piece comes as bytes, which cost nothing to receive. Node would unpack a thousand messages in one turn. */
export interface Delivery {
  readonly id: number;
  readonly bytes: Uint8Array;
}

export interface Progress {
  readonly state: 'paused' | 'ended' | 'gave way';
  /** The pieces of all steps so far. Some may still be on their way. */
  readonly pieces: number;
  readonly busyMs: number;
  readonly failure?: Failure;
}
