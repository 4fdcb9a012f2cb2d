/** What a part of a query gives, and how the parts are put together again (SPLIT-1). Neither knows where a part runs. */
import { DeweyError } from '../../base/errors.ts';
import { locate } from '../../query/errors.ts';
import { sumOf } from '../../query/functions/aggregates.ts';
import { queryLimits } from '../../query/limits.ts';
import { serialize } from '../../query/output/serialize.ts';
import { resultTooLong } from '../../query/output/text-output.ts';
import { isNodes } from '../../query/plan/facts.ts';
import type { Split } from '../../query/plan/split.ts';
import type { Part } from '../../query/twigs/parts.ts';
import type { Atomic } from '../../query/values/atomic.ts';
import { atomizing } from '../../query/values/atomize.ts';
import { Chain, checkLength, NOTHING, type Stream, streamOf } from '../../query/values/stream.ts';
import type { Evaluation } from '../query/evaluation.ts';
import { type Form, type FormOptions, isStream } from '../query/forms.ts';

/** A few milliseconds of work. */
const CUTTING_CHECKS_MAX = 8;
const START_TAG = /^<[^">]*(?:"[^"]*"[^">]*)*>/;

/** An element as text. One with no content is all in its start tag. */
type Tagged = readonly [startTag: string, content: string, endTag: string];

/** It uses the evaluation up. A query that fails or is slow on the way to its driver has no parts. */
export function cutsOf({ query, run, input }: Evaluation, partsMax: number, nodesMin: number): Part[] {
  let checks = 0;
  run.onCheck = () => {
    if (++checks > CUTTING_CHECKS_MAX) throw run.timeout();
  };
  try {
    return query.parts(run, input, partsMax, nodesMin);
  } catch (error) {
    if (error instanceof DeweyError) return [];
    throw error;
  }
}

/** Whether the parts give terms, which are added up as they come. */
export function isAggregate({ split }: Evaluation['query']): boolean {
  return split?.merge === 'count' || split?.merge === 'sum';
}

/** Whether the parts' results can be merged into this form. */
export function canMerge(form: Form, { query, declaredOutput }: Evaluation, options: FormOptions): boolean {
  const { split } = query;
  if (split === undefined || form === 'plan' || form === 'shared') return false;
  if (form === 'values') return split.merge !== 'content';
  if (declaredOutput.size > 0) return false;
  if (isAggregate(query)) return true;
  // The later parts of a stream would only wait for its reader.
  return !isStream(form) && options.output === undefined && separatorOf(query) !== undefined;
}

/** What stands between any two items of its result as text, if that is known. */
function separatorOf({ split, analysis }: Evaluation['query']): string | undefined {
  const facts = analysis.facts((split as Split).body);
  return isNodes(facts) ? '' : facts.item.kind === 'atomic' ? ' ' : undefined;
}

/** For an evaluation that has been given a part. One with no items has no text, not even an empty one. */
export function partValues(form: Form, evaluation: Evaluation): Stream<unknown> {
  const { merge } = evaluation.query.split as Split;
  if (merge === 'sequence' && form === 'values') return evaluation.wholeResultStream();
  if (merge === 'content') return streamOf([tagged(evaluation.serialized(undefined))]);
  const items = evaluation.items();
  if (merge !== 'sequence') return atomizing(items);
  const first = items.next();
  if (first === undefined) return NOTHING;
  const streams = [streamOf([first]), items];
  return streamOf([serialize(new Chain(() => streams.shift()), evaluation.parameters(undefined), evaluation.run)]);
}

function tagged(element: string): Tagged {
  const [startTag] = START_TAG.exec(element) as RegExpExecArray;
  const end = Math.max(startTag.length, element.lastIndexOf('</'));
  return [startTag, element.slice(startTag.length, end), element.slice(end)];
}

/** Takes the values of the parts in their order. */
export class Merger {
  /** Of a count or a sum, so far. */
  total: Atomic | undefined;
  readonly #form: Form;
  readonly #evaluation: Evaluation;
  #text: string | undefined;
  /** Around the text, if that is the content of an element. */
  #startTag = '';
  #endTag = '';

  constructor(form: Form, evaluation: Evaluation) {
    this.#form = form;
    this.#evaluation = evaluation;
  }

  get isAggregate(): boolean {
    return isAggregate(this.#evaluation.query);
  }

  /** Adds to `merged` those that are ready. */
  take(values: readonly unknown[], merged: unknown[]): void {
    if (this.isAggregate) this.#add(values as readonly Atomic[]);
    else if (this.#form === 'values') for (const value of values) checkLength(merged.push(value));
    else for (const text of values) this.#append(typeof text === 'string' ? text : this.#untagged(text as Tagged));
  }

  /** For what is no aggregate. */
  finish(merged: unknown[]): void {
    if (this.#form === 'text') merged.push(this.#startTag + (this.#text ?? '') + this.#endTag);
  }

  #add(terms: readonly Atomic[]): void {
    const { query, run } = this.#evaluation;
    try {
      this.total = sumOf(streamOf(this.total === undefined ? terms : [this.total, ...terms]), run);
    } catch (error) {
      throw locate(error, (query.split as Split).place);
    }
  }

  #untagged([startTag, content, endTag]: Tagged): string {
    if (this.#endTag === '') [this.#startTag, this.#endTag] = [startTag, endTag];
    return content;
  }

  #append(text: string): void {
    const length = this.#startTag.length + (this.#text ?? '').length + text.length + this.#endTag.length;
    if (length > queryLimits.stringLength) throw resultTooLong();
    this.#text = this.#text === undefined ? text : this.#text + separatorOf(this.#evaluation.query) + text;
  }
}
