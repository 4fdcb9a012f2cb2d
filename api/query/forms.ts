/** The forms in which a result can be asked for. They have names, since a function cannot be sent to a worker. */
import type { PlanData } from '../../query/explain/plan.ts';
import { type Stream, streamOf } from '../../query/values/stream.ts';
import { type Share, shareItems } from '../wire/parts.ts';
import { encodedItems, printedPieces } from '../wire/results.ts';
import { Evaluation } from './evaluation.ts';
import type { ExplainOptions, SerializeOptions } from './options.ts';
import { previewOf } from './preview.ts';
import { Printer } from './printer.ts';
import type { View } from './view.ts';

export type FormOptions = SerializeOptions & ExplainOptions & { readonly share?: Share };

/** Asks an evaluation for its values. Given the same snapshot and input, it must give the same ones each time. */
export type Opener = (evaluation: Evaluation, options: FormOptions) => Stream<unknown>;

/** These are read bit by bit, so they may be of any size. */
export const STREAMS = {
  iterated: (evaluation) => evaluation.resultStream(),
  serialized: (evaluation, { output }) => evaluation.serializedPieces(output),
  encoded: (evaluation) => encodedItems(evaluation.resultStream()),
  /** One member's part of a split query. */
  shared: (evaluation, { share }) => shareItems(evaluation, share as Share),
  lines: (evaluation, { output }) => new Printer(false, output).open(evaluation),
  printed: (evaluation, { output }) => printedPieces(new Printer(false, output), evaluation),
  printedAsJson: (evaluation) => printedPieces(new Printer(true, undefined), evaluation),
  /** One value, as JSON. */
  previewed: (evaluation) => streamOf([JSON.stringify(previewOf(evaluation))]),
  /** Gives nothing and changes nothing. It shows whether a query or an update comes to an end. */
  rehearsed: (evaluation) => {
    if (evaluation.isUpdating) evaluation.gatherUpdates();
    else for (const items = evaluation.items(); items.next() !== undefined; ) evaluation.run.tick();
    return { next: () => undefined };
  },
} satisfies Record<string, Opener>;

export interface Wholes {
  readonly values: unknown[];
  readonly text: string;
  readonly plan: PlanData;
}

export type StreamForm = keyof typeof STREAMS;
export type WholeForm = keyof Wholes;
export type Form = StreamForm | WholeForm;

export function isStream(form: Form): form is StreamForm {
  return Object.hasOwn(STREAMS, form);
}

export function evaluationFor(form: Form, text: string, options: FormOptions, view: View): Evaluation {
  return form === 'plan' ? Evaluation.explaining(text, options, view) : new Evaluation(text, options, view);
}

export function wholeOf<Name extends WholeForm>(
  form: Name,
  evaluation: Evaluation,
  options: FormOptions,
): Wholes[Name] {
  if (form === 'values') return evaluation.results() as Wholes[Name];
  return (form === 'text' ? evaluation.serialized(options.output) : evaluation.plan()) as Wholes[Name];
}
