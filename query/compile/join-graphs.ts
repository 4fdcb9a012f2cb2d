/**
 * Runs a join graph, in the order that suits the data.
 *
 * GRAPH-1: any order but the written one tests conditions on tuples that the query would not have made, so it is an
 *          attempt (PLAN-1). If it fails, the written clauses take over, and pass over the tuples that were given already.
 */
import type { Workspace } from '../../nodes/workspace.ts';
import { childrenOf } from '../core/children.ts';
import type { Clause, Expression } from '../core/expression.ts';
import type { JoinGraph } from '../core/joins.ts';
import { printExpression } from '../explain/print.ts';
import type { Note } from '../explain/recorder.ts';
import { describeTwig } from '../explain/twigs.ts';
import { attempt } from '../joins/attempt.ts';
import { type Choice, chooseOrder, type Explorer, isAsWritten, type Tuple } from '../joins/order.ts';
import { rowsMax } from '../joins/room.ts';
import type { Analysis } from '../plan/analysis.ts';
import { JoinSteps } from '../plan/join-steps.ts';
import { twigOf } from '../plan/twigs.ts';
import type { XNode } from '../tree/node.ts';
import type { Item } from '../values/items.ts';
import type { Stream } from '../values/stream.ts';
import type { Code } from './code.ts';
import type { Compiler } from './compiler.ts';
import { Enclosure } from './enclosure.ts';
import type { Stage, Tuples } from './flwor.ts';
import type { Frame } from './frame.ts';
import { workspaceOf } from './join-tables.ts';

/** Gives the next tuple, `null` at the end, and `undefined` if it cannot go on. The tuple is good until the next call. */
type Rows = () => Tuple | null | undefined;

function remembered<Value>(known: Map<number, Value>, key: number, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

/** Vertices' items are all nodes in document order, or all positions. */
function compareTuples(left: Tuple, right: Tuple): number {
  for (let vertex = 0; vertex < left.length; vertex++) {
    const [first, second] = [left[vertex], right[vertex]];
    if (first === second) continue;
    const order = typeof first === 'number' ? first - (second as number) : (first as XNode).compare(second as XNode);
    if (order !== 0) return order;
  }
  return 0;
}

function navigates(expression: Expression): boolean {
  return expression.kind === 'step' || expression.kind === 'userCall' || childrenOf(expression).some(navigates);
}

/** From the committed trees' counts. What they say nothing of is taken to be large. */
function estimateOf(items: Expression, { store }: Workspace, analysis: Analysis): number | undefined {
  if (!navigates(items)) return undefined;
  const twig = twigOf(items, analysis);
  if (twig === undefined) return Number.POSITIVE_INFINITY;
  const sight = { trees: store.published, document: undefined, pathsOf: () => undefined, print: () => '' };
  const { rows, paths = [] } = describeTwig(twig, sight);
  return rows ?? paths.reduce((sum, { count }) => sum + count, 0);
}

/** A graph's steps, each compiled when an order first needs it. */
class GraphRunner {
  readonly #graph: JoinGraph;
  readonly #steps: JoinSteps;
  readonly #enclosure: Enclosure;
  readonly #slots: readonly number[];
  readonly #note: Note | undefined;
  readonly #choiceNumber: number;
  readonly #ties = new Map<number, number>();
  readonly #compiled = new Map<number, Code['stream']>();
  readonly #starts = new Map<number, ReturnType<JoinSteps['start']>>();
  readonly #startCode = new Map<number, Code>();

  constructor(graph: JoinGraph, compiler: Compiler, note: Note | undefined) {
    this.#graph = graph;
    this.#steps = new JoinSteps(graph, compiler.analysis);
    const { variables } = this.#steps;
    const parts = [...graph.vertices.map(({ input }) => input), ...graph.conditions];
    this.#enclosure = new Enclosure(compiler, parts, variables);
    this.#slots = variables.map((variable) => this.#enclosure.compiler.declare(variable, true).index);
    this.#note = note;
    this.#choiceNumber = compiler.linker.reserveShared();
  }

  rows(frame: Frame): Rows {
    const own = this.#enclosure.open(frame);
    const written = [...this.#slots.keys()];
    const order = (this.#graph.isReorderable ? this.#choose(frame) : undefined) ?? written;
    if (isAsWritten(order) || this.#graph.observed === 'presence') return this.#inOrder(order, own);
    const held = this.#hold(this.#inOrder(order, own), frame);
    if (held === undefined) return this.#inOrder(written, own);
    let index = 0;
    return () => held[index++] ?? null;
  }

  stepsOf(order: readonly number[]): Code['stream'][] {
    return order.map((vertex, depth) =>
      this.#step(
        order.slice(0, depth).reduce((bound, each) => bound | (1 << each), 0),
        vertex,
      ),
    );
  }

  #hold(next: Rows, { run }: Frame): Tuple[] | undefined {
    const held: Tuple[] = [];
    for (let tuple = next(); tuple !== null; tuple = next()) {
      if (tuple === undefined) return undefined;
      if (held.push(tuple.slice()) <= rowsMax(run)) continue;
      this.#note?.('too many tuples to hold: it ran in the written order');
      return undefined;
    }
    if (this.#graph.observed !== 'order') return held;
    return held.sort((left, right) => {
      run.tick();
      return compareTuples(left, right);
    });
  }

  /** A graph within a loop chooses again at its second, fourth and eighth call, and so on. */
  #choose(frame: Frame): readonly number[] | undefined {
    const { memos } = frame.evaluation;
    memos[this.#choiceNumber] ??= { calls: 0, choice: undefined };
    const kept = memos[this.#choiceNumber] as { calls: number; choice: Choice | undefined };
    if ((kept.calls & ++kept.calls) === 0) {
      kept.choice = attempt(() => chooseOrder(this.#explorer(frame)));
      if (kept.choice !== undefined) this.#note?.(this.#describe(kept.choice));
    }
    return kept.choice?.order;
  }

  #describe({ order, rows }: Choice): string {
    const names = order.map((vertex, index) => {
      const { input, name: written } = this.#graph.vertices[vertex];
      const name = written || printExpression(input);
      return index < rows.length ? `${name} (about ${Math.ceil(rows[index])} tuples)` : name;
    });
    return `order: ${names.join(', ')}`;
  }

  #explorer(frame: Frame): Explorer {
    const vertexCount = this.#slots.length;
    const workspace = workspaceOf(frame.run);
    const own = this.#enclosure.open(frame);
    const start = (vertex: number): ReturnType<JoinSteps['start']> =>
      remembered(this.#starts, vertex, () => this.#steps.start(vertex));
    const code = (key: number, part: Expression, isRepeated: boolean): Code =>
      remembered(this.#startCode, key, () =>
        this.#enclosure.compileLate(part, isRepeated ? this.#steps.variables : undefined),
      );
    return {
      vertexCount,
      rowsMax: rowsMax(frame.run),
      locks: workspace !== undefined,
      tie: (bound, vertex) =>
        remembered(this.#ties, bound * vertexCount + vertex, () => this.#steps.tie(bound, vertex)),
      estimate: (vertex) => estimateOf(start(vertex).items, workspace as Workspace, this.#enclosure.compiler.analysis),
      items: (vertex) => code(vertex, start(vertex).items, false).stream(this.#enclosure.open(frame)),
      admits: (vertex, item) => {
        own.slots[this.#slots[vertex]] = item;
        return code(vertexCount + vertex, start(vertex).test, true).item(own) !== undefined;
      },
      step: (bound, vertex, tuple) => {
        for (const [index, slot] of this.#slots.entries()) own.slots[slot] = tuple[index];
        return this.#step(bound, vertex)(own);
      },
    };
  }

  #step(bound: number, vertex: number): Code['stream'] {
    return remembered(this.#compiled, bound * this.#slots.length + vertex, () => {
      const inputs = bound === 0 ? undefined : this.#steps.variables;
      return this.#enclosure.compileLate(this.#steps.step(bound, vertex), inputs).stream;
    });
  }

  #inOrder(order: readonly number[], own: Frame): Rows {
    const { slots, run } = own;
    const steps = this.stepsOf(order);
    const tuple: Item[] = new Array(order.length);
    const open: Stream[] = [];
    let depth = 0;
    const next = (): Tuple | null => {
      open[0] ??= steps[0](own);
      while (depth >= 0) {
        run.tick();
        const item = open[depth].next();
        if (item === undefined) {
          depth--;
          continue;
        }
        tuple[order[depth]] = item;
        slots[this.#slots[order[depth]]] = item;
        if (depth + 1 === order.length) return tuple;
        depth++;
        open[depth] = steps[depth](own);
      }
      return null;
    };
    return () => attempt(next);
  }
}

/** `compileWritten` compiles the clause's own clauses, and gives what runs them for the tuple in the frame. */
export function compileJoinGraph(
  { graph }: Clause & { kind: 'joins' },
  compileWritten: () => (frame: Frame) => Tuples,
  compiler: Compiler,
): Stage {
  const note = compiler.describe(() => ({
    operator: 'join graph',
    notes: [graph.isReorderable ? 'the order is chosen while it runs' : 'conditions are tested as soon as they can be'],
  }));
  const runner = new GraphRunner(graph, compiler, note);
  if (compiler.linker.recorder?.isMeasured === false) runner.stepsOf([...graph.vertices.keys()]);
  const slots = graph.vertices.map(({ variable }) => compiler.declare(variable, true).index);
  let openWritten: ((frame: Frame) => Tuples) | undefined;
  const open = (frame: Frame): Tuples => {
    const next = runner.rows(frame);
    let written: Tuples | undefined;
    let given = 0;
    return () => {
      if (written !== undefined) return written();
      const tuple = next();
      if (tuple === null) return false;
      if (tuple === undefined) {
        note?.('a moved condition raised an error: it ran as it was written');
        openWritten ??= compileWritten();
        written = openWritten(frame);
        for (; given > 0 && graph.observed !== 'presence'; given--) written();
        return written();
      }
      given++;
      for (let vertex = 0; vertex < slots.length; vertex++) frame.slots[slots[vertex]] = tuple[vertex];
      return true;
    };
  };
  return (before, frame) => {
    let tuples: Tuples = () => false;
    return () => {
      while (!tuples()) {
        if (!before()) return false;
        tuples = open(frame);
      }
      return true;
    };
  };
}
