/** Runs one query against one view, synchronously. It knows nothing of snapshots, transactions or waiting. */
import { invalidArgument, throwIfAborted } from '../../base/errors.ts';
import { documentNotFound } from '../../nodes/documents.ts';
import { notXml } from '../../nodes/reading.ts';
import { type CompiledQuery, guarded, type QueryInput } from '../../query/engine.ts';
import { planOf } from '../../query/explain/outline.ts';
import type { PlanData } from '../../query/explain/plan.ts';
import { printExpression } from '../../query/explain/print.ts';
import { Recording } from '../../query/explain/recording.ts';
import { type OutputParameters, outputParameters } from '../../query/output/parameters.ts';
import { serialize, serializeEvents, serializeInPieces } from '../../query/output/serialize.ts';
import { Run } from '../../query/runtime/run.ts';
import { StoredNode } from '../../query/stored/stored-node.ts';
import type { Item, Sequence } from '../../query/values/items.ts';
import { type Stream, streamOf } from '../../query/values/stream.ts';
import { compileAfresh, compiled } from './cache.ts';
import type { ExplainOptions, QueryOptions, SerializeOptions } from './options.ts';
import { resultOf } from './results.ts';
import { Binder } from './variables.ts';
import type { View } from './view.ts';

const NO_VARIABLES: NonNullable<QueryOptions['variables']> = {};

/** A query that is compiled and has its input. It is asked for one kind of result, once. */
export class Evaluation {
  readonly run: Run;
  readonly query: CompiledQuery;
  /** Of the variables in `input`. */
  readonly names: readonly string[];
  input: QueryInput;
  readonly #view: View;
  /** A query that is to be explained is compiled for that, and not cached. */
  readonly #recording: Recording | undefined;

  /** The options have been checked. */
  constructor(text: string, options: QueryOptions, view: View, recording?: Recording) {
    const { library } = view;
    const {
      resolver: resolve,
      onTrace,
      timezone = 0,
      timeoutMs,
      memoryBytes,
      signal,
      variables = NO_VARIABLES,
    } = options;
    library.check();
    throwIfAborted(signal);
    const run = new Run({ library, resolve, onTrace, timezone, timeoutMs, memoryBytes, signal });
    library.serve(run);
    let names = Object.keys(variables);
    if (names.some((name) => variables[name] === undefined))
      names = names.filter((name) => variables[name] !== undefined);
    this.run = run;
    this.names = names;
    this.#view = view;
    this.query =
      recording === undefined
        ? compiled(text, names, options, run.host)
        : compileAfresh(text, names, options, run.host, recording);
    this.#recording = recording;
    const binder = new Binder(view, run, options, this.isUpdating);
    const values: Sequence[] = names.map((name) => binder.variable(name, variables[name]));
    this.input = { contextItem: contextItemOf(options, view, binder), variables: values };
  }

  /** One that gives a `plan`. */
  static explaining(text: string, options: ExplainOptions, view: View): Evaluation {
    const { pool } = view.trees.pager;
    return new Evaluation(
      text,
      options,
      view,
      new Recording(options.analyze ? () => pool.hits + pool.misses : undefined),
    );
  }

  get isUpdating(): boolean {
    return this.query.program.isUpdating;
  }

  items(): Stream {
    this.#refuseUpdating();
    return this.query.stream(this.run, this.input);
  }

  results(): unknown[] {
    this.#refuseUpdating();
    const items = this.query.all(this.run, this.input);
    return guarded(() => items.map((item) => resultOf(item, this.#view, this.run)));
  }

  /** The same, worked out as they are read. */
  resultStream(): Stream<unknown> {
    return this.#presenting(this.items());
  }

  /** It fails where `results` would, but holds only the items, and one value at a time. */
  wholeResultStream(): Stream<unknown> {
    this.#refuseUpdating();
    return this.#presenting(streamOf(this.query.all(this.run, this.input)));
  }

  /** The names and values that the prolog declares. */
  get declaredOutput(): ReadonlyMap<string, string> {
    return this.query.program.output;
  }

  parameters(output: SerializeOptions['output']): OutputParameters {
    return outputParameters(this.declaredOutput, this.query.program.context, output, this.run);
  }

  serialized(output: SerializeOptions['output']): string {
    return guarded(() => this.#emitted(output) ?? serialize(this.items(), this.parameters(output), this.run));
  }

  serializedPieces(output: SerializeOptions['output']): Stream<string> {
    const whole = guarded(() => this.#emitted(output));
    if (whole !== undefined) return streamOf(whole === '' ? [] : [whole]);
    const pieces = guarded(() => serializeInPieces(this.items(), this.parameters(output), this.run));
    return { next: () => guarded(() => pieces.next()) };
  }

  /** Leaves the pending updates with the run. A query that gives a value has none, and runs for its errors alone. */
  gatherUpdates(): void {
    this.query.all(this.run, this.input);
  }

  /** With `analyze` it runs the query. An update's changes are gathered, and go no further. */
  plan(): PlanData {
    const recording = this.#recording as Recording;
    const { contextItem } = this.input;
    const document = contextItem instanceof StoredNode ? contextItem.document.entry.label : undefined;
    const sight = { trees: this.#view.trees, document, print: printExpression };
    return guarded(() => {
      recording.complete();
      if (recording.isMeasured) {
        const items = this.query.stream(this.run, this.input);
        while (items.next() !== undefined) this.run.tick();
      }
      return planOf(recording, this.query.analysis, sight, this.isUpdating);
    });
  }

  /** A result that is one constructor is written as it is worked out, with no tree in between. */
  #emitted(output: SerializeOptions['output']): string | undefined {
    const { query, run, input } = this;
    return query.canEmit
      ? serializeEvents((sink) => query.emit(run, input, sink), this.parameters(output), run)
      : undefined;
  }

  #presenting(items: Stream): Stream<unknown> {
    const next = (): unknown => {
      const item = items.next();
      return item === undefined ? undefined : resultOf(item, this.#view, this.run);
    };
    return { next: () => guarded(next) };
  }

  #refuseUpdating(): void {
    if (!this.isUpdating) return;
    throw invalidArgument('This query changes documents. Run it with update, or change a copy with "copy ... modify".');
  }
}

function contextItemOf({ document, contextItem }: QueryOptions, { library }: View, binder: Binder): Item | undefined {
  if (document === undefined) return contextItem === undefined ? undefined : binder.contextItem(contextItem);
  const node = library.document(document);
  if (node !== undefined) return node;
  throw library.names(document).includes(document) ? notXml(document) : documentNotFound(document);
}
