/** Keeps what the compiler says of each operator while it compiles one query. */
import type { Code } from '../compile/code.ts';
import type { Stage } from '../compile/flwor.ts';
import type { Clause, Expression } from '../core/expression.ts';
import { type Dial, Gauge } from './gauge.ts';
import type { Describer, Note, Recorder } from './recorder.ts';

/** An operator may make a choice for every item, so only the first few distinct ones are kept. */
const NOTES_MAX = 8;

export type Subject =
  | { readonly expression: Expression }
  | { readonly clause: Clause }
  | { readonly operator: string; readonly name: string };

export class Operator extends Gauge {
  readonly subject: Subject;
  readonly children: Operator[] = [];
  readonly describers: Describer[] = [];
  readonly notes = new Set<string>();

  constructor(subject: Subject, dial: Dial) {
    super(dial);
    this.subject = subject;
  }
}

export class Recording implements Recorder {
  /** The main body, and then the declarations. */
  readonly roots: Operator[] = [];
  readonly isMeasured: boolean;
  readonly #dial: Dial;
  readonly #deferred: (() => void)[] = [];
  #compiling: Operator | undefined;

  /** With `pages`, which counts the visits to pages, the code measures itself. */
  constructor(pages: (() => number) | undefined) {
    this.isMeasured = pages !== undefined;
    this.#dial = { pages: pages ?? (() => 0), running: undefined };
  }

  expression(expression: Expression, compile: () => Code): Code {
    const operator = this.#add({ expression });
    const code = this.#within(operator, compile);
    const { kind } = expression;
    return this.isMeasured ? operator.code(code, kind === 'element' || kind === 'attribute') : code;
  }

  clause(clause: Clause, compile: () => Stage): Stage {
    const operator = this.#add({ clause });
    const stage = this.#within(operator, compile);
    return this.isMeasured ? operator.stage(stage) : stage;
  }

  describe(describer: Describer): Note {
    const { describers, notes } = this.#current as Operator;
    describers.push(describer);
    return (text) => {
      if (notes.size < NOTES_MAX) notes.add(text);
    };
  }

  body<Compiled>(operator: string, name: string, compile: () => Compiled): Compiled {
    const root = new Operator({ operator, name }, this.#dial);
    this.roots.push(root);
    return this.#within(root, compile);
  }

  defer(compile: () => void): void {
    this.#deferred.push(compile);
  }

  /** Compiles what would otherwise wait for its first use, and whatever that uses. */
  complete(): void {
    for (const compile of this.#deferred) compile();
  }

  /** What is compiled during the run belongs to the operator that asks for it. */
  get #current(): Operator | undefined {
    return this.#compiling ?? (this.#dial.running as Operator | undefined);
  }

  #add(subject: Subject): Operator {
    const operator = new Operator(subject, this.#dial);
    (this.#current?.children ?? this.roots).push(operator);
    return operator;
  }

  #within<Compiled>(operator: Operator, compile: () => Compiled): Compiled {
    const outer = this.#compiling;
    this.#compiling = operator;
    try {
      return compile();
    } finally {
      this.#compiling = outer;
    }
  }
}
