/** Chains of downward steps, answered from the indexes where they serve, and otherwise step by step. */
import { ForwardMerge } from '../axes/merge.ts';
import { oneByOne, outermost } from '../axes/staircase.ts';
import type { Expression, ExpressionOf } from '../core/expression.ts';
import type { Note } from '../explain/recorder.ts';
import { describeTwig } from '../explain/twigs.ts';
import { storedFolder } from '../functions/resources.ts';
import type { Step } from '../plan/conditions.ts';
import { keysOf, type Twig, twigOf } from '../plan/twigs.ts';
import { StoredLibrary } from '../stored/library.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { NODE } from '../tree/node.ts';
import { clipped, Extent, WHOLE } from '../twigs/parts.ts';
import { Collection, type Region, Subtree } from '../twigs/region.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import type { NodeTest, SequenceType } from '../values/sequence-type.ts';
import { NOTHING, readAll } from '../values/stream.ts';
import { type Code, located, type Reading, streamCode } from './code.ts';
import type { Compiler } from './compiler.ts';
import { type Nodes, readNode, readOrderedNodes, stepDemand, type Walk } from './contexts.ts';
import { readItem } from './conversion.ts';
import type { Frame } from './frame.ts';
import { TwigLocking } from './twig-locking.ts';
import { TwigMatching } from './twig-matching.ts';
import { marks, TwigSteps } from './twig-steps.ts';

const OPTIONAL_STRING: SequenceType = { item: { kind: 'atomic', type: XS.string }, occurrence: '?' };
/** A collection of fewer documents than this share of all is searched document by document, unless by value. */
const COLLECTION_SHARE = 1 / 4;

/** `undefined` if the expression is left to navigation. */
export function compileTwig(expression: Expression, compiler: Compiler): Code | undefined {
  const twig = findTwig(expression, compiler);
  if (twig === undefined) return undefined;
  const isDriver = expression === compiler.driver;
  const operator = new TwigOperator(twig, compiler, !marks.onTheWay.has(expression), isDriver);
  const whole = isCollection(twig.start) ? operator.readCollection(twig.start) : operator.readContexts();
  const read = isDriver ? readPart(whole) : whole;
  return streamCode(read, { all: (frame) => readAll(read(frame)) });
}

/** For one step whose predicates do not count positions. */
export function compileWalk(step: Step, compiler: Compiler): Walk | undefined {
  const twig = findTwig(step, compiler, () => true);
  return twig && new TwigOperator(twig, compiler, true).walk;
}

function findTwig(expression: Expression, compiler: Compiler, isStart = isCut): Twig | undefined {
  if (!compiler.linker.optimize || marks.navigated.has(expression)) return undefined;
  const twig = twigOf(expression, compiler.analysis, isStart);
  // An element's attributes are stored right behind it.
  const isAtHand = twig?.steps.length === 1 && ['attribute', 'self'].includes(twig.steps[0].axis);
  return isAtHand ? undefined : twig;
}

function isCut(expression: Expression): boolean {
  return marks.cut.has(expression);
}

function isCollection(start: Expression): start is ExpressionOf<'builtInCall'> {
  return start.kind === 'builtInCall' && start.definition.name.qualified === 'fn:collection';
}

/** Whichever way the driver takes, it keeps to its part. One that does not come to a merge is not worth splitting. */
function readPart(read: Reading<Nodes>): Reading<Nodes> {
  return (frame) => {
    const { part = WHOLE } = frame.evaluation.input;
    const nodes = read(frame);
    if (part === 'ask') throw new Extent();
    return clipped(nodes, part);
  };
}

/** Reads a twig's contexts, and picks for each the way to its matches. */
class TwigOperator {
  readonly #twig: Twig;
  readonly #compiler: Compiler;
  readonly #isGoal: boolean;
  readonly #note: Note | undefined;
  /** Set if the twig is no more than a child step. */
  readonly #childTest: NodeTest | undefined;
  readonly #steps: TwigSteps;
  readonly #matching: TwigMatching;
  #locking: TwigLocking | undefined;

  constructor(twig: Twig, compiler: Compiler, isGoal: boolean, isDriver = false) {
    const [{ axis, test, predicates }] = twig.steps;
    this.#twig = twig;
    this.#compiler = compiler;
    this.#isGoal = isGoal;
    this.#note = compiler.describe((sight) => describeTwig(twig, sight));
    this.#childTest = twig.steps.length === 1 && axis === 'child' && predicates.length === 0 ? test : undefined;
    this.#steps = new TwigSteps(twig, compiler, isGoal);
    this.#matching = new TwigMatching(twig, compiler, this.#note, isDriver);
  }

  readonly walk: Walk = (context, frame) => {
    if (!(context instanceof StoredNode) || context.kind > NODE.element) return this.#steps.byStep(context, frame);
    if (this.#childTest !== undefined && context.hasChildrenAtHand) return context.walk('child', this.#childTest);
    const { reader } = context.document;
    reader.check();
    if (this.#needsStages(reader)) return this.#steps.byStage(context, frame);
    const scan = reader.workspace === undefined ? this.#matching.scanBelow(context, frame) : undefined;
    return scan ?? this.#searchBelow(context, frame);
  };

  readContexts(): Reading<Nodes> {
    const { start, steps } = this.#twig;
    const compiler = this.#compiler;
    const demand = stepDemand(steps[0].leading, steps[0].place);
    const { atMostOne, peers } = compiler.facts(start);
    const { walk } = this;
    if (atMostOne) {
      const readContext = readNode(compiler, start, demand);
      return (frame) => {
        const context = readContext(frame);
        return context === undefined ? NOTHING : walk(context, frame);
      };
    }
    const contexts = readOrderedNodes(compiler, start, demand);
    if (peers) return (frame) => oneByOne(contexts(frame), (context) => walk(context, frame));
    // A context below another has no matches of its own.
    if (steps[0].axis.startsWith('desc')) {
      return (frame) => oneByOne(outermost(contexts(frame), false), (context) => walk(context, frame));
    }
    return (frame) => new ForwardMerge(contexts(frame), (context) => walk(context, frame));
  }

  /** All documents share the indexes, so one search serves them all. */
  readCollection({ operands, context, place }: ExpressionOf<'builtInCall'>): Reading<Nodes> {
    const byDocument = this.readContexts();
    const uri = operands.length === 0 ? undefined : readItem(this.#compiler, operands[0], OPTIONAL_STRING, 'the URI');
    const readFolder = located(place, (frame) => {
      const given = uri?.(frame) as Atomic | undefined;
      return storedFolder(typeof given === 'object' ? String(given.value) : (given as string), frame.run, context);
    });
    const isKeyed = this.#twig.stages.some(({ condition }) => keysOf(condition).length > 0);
    return (frame) => {
      const { library } = frame.run.host;
      const folder = readFolder(frame);
      const reader = library instanceof StoredLibrary && folder !== undefined ? library.readerOf(folder) : undefined;
      if (reader === undefined || folder === undefined) return byDocument(frame);
      reader.check();
      if (this.#needsStages(reader)) return this.#steps.wholeByStage(frame);
      const { catalog } = reader.trees;
      if (!isKeyed && catalog.count(folder) < catalog.size * COLLECTION_SHARE) return byDocument(frame);
      return this.#search(new Collection(library as StoredLibrary, reader, folder), frame, () => byDocument(frame));
    };
  }

  /** A transaction searches one stage at a time. */
  #needsStages({ workspace }: Region['reader']): boolean {
    return workspace !== undefined && this.#twig.stages.length > 1;
  }

  #searchBelow(context: StoredNode, frame: Frame): Nodes {
    return this.#search(new Subtree(context), frame, () => this.#steps.byStep(context, frame));
  }

  #search(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
    if (region.reader.workspace === undefined) return this.#matching.match(region, frame, byStep);
    this.#locking ??= new TwigLocking(this.#twig, this.#compiler, this.#matching, this.#note, this.#isGoal);
    return this.#locking.search(region, frame, byStep);
  }
}
