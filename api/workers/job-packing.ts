/** Between a query that is ready to run and a job. */
import type { MemoryNode } from '../../query/tree/memory-node.ts';
import type { Sequence } from '../../query/values/items.ts';
import { type Stream, skip, streamOf } from '../../query/values/stream.ts';
import type { Evaluation } from '../query/evaluation.ts';
import { evaluationFor, type Form, type FormOptions, isStream, STREAMS, wholeOf } from '../query/forms.ts';
import { BoundValue } from '../query/variables.ts';
import type { View } from '../query/view.ts';
import type { Job } from './job.ts';
import { Packer } from './packer.ts';
import { partValues } from './parts.ts';
import type { Piece } from './pieces.ts';
import { Unpacker } from './unpacker.ts';

export interface PackedJob {
  readonly job: Job;
  /** The trees in its input, by slot. A result may be a node of theirs. */
  readonly trees: readonly MemoryNode[];
}

export function packJob(form: Form, text: string, given: FormOptions, evaluation: Evaluation): PackedJob {
  const { document, contextItem, variables, signal, resolver, onTrace, ...options } = given;
  const { input, names, run } = evaluation;
  const sequences = [input.contextItem === undefined ? [] : [input.contextItem], ...input.variables];
  let { pieces, trees } = packSequences(sequences, []);
  // Trees are ordered by when they were made, so they must be made again in that order.
  const sorted = trees.toSorted((left, right) => left.compare(right));
  if (sorted.some((root, slot) => root !== trees[slot])) ({ pieces, trees } = packSequences(sequences, sorted));
  return { job: { form, text, options, names, input: pieces, now: run.now, seed: run.seed, skip: 0 }, trees };
}

function packSequences(
  sequences: readonly Sequence[],
  first: readonly MemoryNode[],
): { pieces: Piece[]; trees: MemoryNode[] } {
  const pieces: Piece[] = [];
  const packer = new Packer((piece) => pieces.push(piece));
  for (const root of first) packer.tree(root);
  for (const items of sequences) packer.write(items);
  packer.flush();
  return { pieces, trees: packer.trees };
}

/** A job that is compiled and has its input, in whichever thread. */
export class UnpackedJob {
  readonly evaluation: Evaluation;
  readonly trees: readonly MemoryNode[];
  readonly #job: Job;
  #values: Stream<unknown> | undefined;

  constructor(job: Job, view: View, signal?: AbortSignal) {
    const unpacker = new Unpacker(view.library);
    const sequences: unknown[] = [];
    for (const piece of job.input) unpacker.read(piece, sequences);
    const [contextItem, ...values] = sequences.map((items) => new BoundValue(items as Sequence));
    const variables = Object.fromEntries(job.names.map((name, index) => [name, values[index]]));
    this.evaluation = evaluationFor(job.form, job.text, { ...job.options, contextItem, variables, signal }, view);
    this.evaluation.run.repeat(job);
    if (job.part !== undefined) this.evaluation.input = { ...this.evaluation.input, part: job.part };
    this.trees = unpacker.trees;
    this.#job = job;
  }

  next(): unknown {
    if (this.#values === undefined) {
      this.#values = this.#open();
      skip(this.#values, this.#job.skip);
    }
    return this.#values.next();
  }

  #open(): Stream<unknown> {
    const { form, options, part } = this.#job;
    return part === undefined ? valuesOf(form, this.evaluation, options) : partValues(form, this.evaluation);
  }
}

/** A text is one value, and so is a plan, as JSON. */
export function valuesOf(form: Form, evaluation: Evaluation, options: FormOptions): Stream<unknown> {
  if (isStream(form)) return STREAMS[form](evaluation, options);
  if (form === 'values') return evaluation.wholeResultStream();
  const whole = wholeOf(form, evaluation, options);
  return streamOf([form === 'text' ? whole : JSON.stringify(whole)]);
}
