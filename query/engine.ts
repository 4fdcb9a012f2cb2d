/** The way in: text is parsed, normalised, planned and compiled to closures, which can then be run many times. */
import { constants } from 'node:buffer';
import { DeweyError, hasCode } from '../base/errors.ts';
import { limitError } from '../base/limits.ts';
import { Evaluation, Frame, type QueryInput } from './compile/frame.ts';
import { type Body, Linker } from './compile/linker.ts';
import type { Expression } from './core/expression.ts';
import type { Program, StaticEnvironment } from './core/program.ts';
import type { Recorder } from './explain/recorder.ts';
import { normalize, normalizeLibrary } from './normalize/normalize.ts';
import type { Analysis } from './plan/analysis.ts';
import { type Split, splitOf } from './plan/split.ts';
import { loadModules } from './runtime/resources.ts';
import type { LibraryLoader, Run } from './runtime/run.ts';
import { ContentWriter, type CopyRules } from './tree/content.ts';
import type { NodeSink } from './tree/node.ts';
import { Extent, type Part, WHOLE } from './twigs/parts.ts';
import type { Sequence } from './values/items.ts';
import type { Stream } from './values/stream.ts';

export type { QueryInput };

const UNCHANGED: CopyRules = { preservesTypes: true, preservesNamespaces: true, inheritsNamespaces: true };

export class CompiledQuery {
  readonly program: Program;
  readonly #linker: Linker;
  readonly #planned: Expression;
  readonly #body: Body;
  /** These are worked out when the query first proves long. */
  #split: { readonly found: Split | undefined } | undefined;
  #partBody: Body | undefined;

  constructor(program: Program, variables: readonly string[], optimize: boolean, recorder?: Recorder) {
    this.program = program;
    this.#linker = new Linker(program, variables, optimize, recorder);
    this.#planned = this.#linker.plan(program.body);
    this.#body = this.#linker.compileBody(this.#planned);
  }

  get analysis(): Analysis {
    return this.#linker.analysis;
  }

  /** Set if it can be run in parts. */
  get split(): Split | undefined {
    const { optimize, analysis } = this.#linker;
    this.#split ??= { found: optimize && !this.program.isUpdating ? splitOf(this.#planned, analysis) : undefined };
    return this.#split.found;
  }

  /** Runs it as far as its driver, and cuts that into up to `partsMax` parts of at least `nodesMin` nodes. */
  parts(run: Run, input: QueryInput, partsMax: number, nodesMin: number): Part[] {
    const { split } = this;
    try {
      if (split !== undefined) this.all(run, { ...input, part: 'ask' });
    } catch (thrown) {
      if (!(thrown instanceof Extent)) throw thrown;
      return thrown.parts(partsMax, nodesMin, (split as Split).needsSubtrees);
    }
    return [WHOLE];
  }

  /** The whole result. An updating query has none, and leaves its pending updates with the run. */
  all(run: Run, input: QueryInput): Sequence {
    try {
      return this.#bodyFor(input).code.all(this.#start(run, input));
    } catch (error) {
      throw explained(error);
    }
  }

  /** The result, worked out as it is read. Other queries may use the library in between. */
  stream(run: Run, input: QueryInput): Stream {
    const items = guarded(() => this.#bodyFor(input).code.stream(this.#start(run, input)));
    return {
      next: () => {
        try {
          run.host.library.serve(run);
          return items.next();
        } catch (error) {
          throw explained(error);
        }
      },
    };
  }

  /** Whether its result is one constructed element, which `emit` can then tell of without building it. */
  get canEmit(): boolean {
    let { body } = this.program;
    while (body.kind === 'flwor' && body.clauses.every(({ kind }) => kind === 'let')) body = body.body;
    return this.#linker.optimize && body.kind === 'element';
  }

  emit(run: Run, input: QueryInput, sink: NodeSink): void {
    guarded(() => this.#bodyFor(input).code.write(this.#start(run, input), new ContentWriter(sink, UNCHANGED, run)));
  }

  #bodyFor({ part }: QueryInput): Body {
    if (part === undefined) return this.#body;
    if (this.#partBody === undefined) {
      const { body, driver } = this.split as Split;
      this.analysis.facts(body);
      this.#partBody = this.#linker.compileBody(body, driver);
    }
    return this.#partBody;
  }

  #start(run: Run, input: QueryInput): Frame {
    run.host.library.serve(run);
    run.loadLibrary = loadLibrary;
    return new Frame(new Evaluation(run, input), this.#bodyFor(input).slotCount);
  }
}

const loadLibrary: LibraryLoader = function (namespace, locations, baseUri, variables) {
  const environment = {
    namespaces: new Map(),
    variables,
    baseUri,
    loadModules: loadModules.bind(undefined, this.host),
  };
  return new CompiledQuery(normalizeLibrary(namespace, locations, environment), variables, true);
};

/** `environment.variables` gives the order of `QueryInput.variables`. */
export function compileQuery(
  text: string,
  environment: StaticEnvironment,
  optimize: boolean,
  recorder?: Recorder,
): CompiledQuery {
  return guarded(() => new CompiledQuery(normalize(text, environment), environment.variables, optimize, recorder));
}

/** For work on a query or its result: the limits of JavaScript itself become `LIMIT` errors. */
export function guarded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw explained(error);
  }
}

const STACK_EXCEEDED = 'Limit exceeded: calls or expressions nest deeper than the stack allows.';

export function isStackOverflow(error: unknown): boolean {
  return hasCode(error, 'LIMIT') && error.message.startsWith(STACK_EXCEEDED);
}

function explained(error: unknown): unknown {
  const code = (error as { code?: unknown } | undefined)?.code;
  if (!(error instanceof RangeError) && code !== 'ERR_STRING_TOO_LONG') return error;
  const { message } = error as Error;
  if (/string/i.test(message)) return limitError('the length of a string', constants.MAX_STRING_LENGTH);
  if (message.includes('call stack')) {
    const remedy =
      'Look for recursion that never ends, or make the recursive call the last thing that a function does.';
    return new DeweyError('LIMIT', `${STACK_EXCEEDED} ${remedy}`);
  }
  if (!/array length|maximum.*size|allocation failed/i.test(message)) return error;
  return new DeweyError('LIMIT', `Limit exceeded: a value is too large for JavaScript (${message}).`, { cause: error });
}
