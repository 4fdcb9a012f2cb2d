/** Chains of downward steps, answered from the indexes where they serve, and otherwise step by step. */
import { ForwardMerge } from '../axes/merge.ts';
import { oneByOne, outermost } from '../axes/staircase.ts';
import type { Expression, ExpressionOf, Variable } from '../core/expression.ts';
import { QueryError } from '../errors.ts';
import type { Note } from '../explain/recorder.ts';
import { describeTwig } from '../explain/twigs.ts';
import { storedFolder } from '../functions/resources.ts';
import { queryLimits } from '../limits.ts';
import { looksOutside, type Step } from '../plan/conditions.ts';
import { node, one } from '../plan/facts.ts';
import { keysOf, type Twig, twigOf } from '../plan/twigs.ts';
import { StoredLibrary } from '../stored/library.ts';
import { StoredNode } from '../stored/stored-node.ts';
import { NODE, type XNode } from '../tree/node.ts';
import { clipped, Extent, WHOLE } from '../twigs/parts.ts';
import { Probe } from '../twigs/probe.ts';
import { Collection, type Region, Subtree } from '../twigs/region.ts';
import { type OperandValues, Site } from '../twigs/site.ts';
import { streamOfMatches } from '../twigs/stream.ts';
import type { Atomic } from '../values/atomic.ts';
import { XS } from '../values/atomic-types.ts';
import { atomizing } from '../values/atomize.ts';
import type { SequenceType } from '../values/sequence-type.ts';
import { checkLength, countOf, NOTHING, type Stream, streamOf } from '../values/stream.ts';
import { type Code, located, type Reading, streamCode } from './code.ts';
import type { Compiler } from './compiler.ts';
import { type Nodes, readNode, readOrderedNodes, stepDemand } from './contexts.ts';
import { readItem } from './conversion.ts';
import type { Frame } from './frame.ts';
import { compilePredicates, type Filter } from './predicates.ts';

/** The nodes that some steps lead to from one context, in document order. */
export type Walk = (context: XNode, frame: Frame) => Nodes;

const OPTIONAL_STRING: SequenceType = { item: { kind: 'atomic', type: XS.string }, occurrence: '?' };
/** A collection of fewer documents than this share of all is searched document by document, unless by value. */
const COLLECTION_SHARE = 1 / 4;

/** The steps that must be navigated, and those that must end a twig of their own. */
const navigated = new WeakSet<Expression>();
const cut = new WeakSet<Expression>();
/** Those that only lead to what a query looks for. */
const onTheWay = new WeakSet<Expression>();

/** `undefined` if the expression is left to navigation. */
export function compileTwig(expression: Expression, compiler: Compiler): Code | undefined {
  const twig = findTwig(expression, compiler);
  if (twig === undefined) return undefined;
  const isDriver = expression === compiler.driver;
  const operator = new TwigOperator(twig, compiler, !onTheWay.has(expression), isDriver);
  const whole = isCollection(twig.start) ? operator.readCollection(twig.start) : operator.readContexts();
  const read = isDriver ? readPart(whole) : whole;
  return streamCode(read, { all: (frame) => gather(read(frame)) });
}

/** For one step whose predicates do not count positions. */
export function compileWalk(step: Step, compiler: Compiler): Walk | undefined {
  const twig = findTwig(step, compiler, () => true);
  return twig && new TwigOperator(twig, compiler, true).walk;
}

function findTwig(expression: Expression, compiler: Compiler, isStart = cut.has.bind(cut)): Twig | undefined {
  if (!compiler.linker.optimize || navigated.has(expression)) return undefined;
  const twig = twigOf(expression, compiler.analysis, isStart);
  // An element's attributes are stored right behind it.
  const isAtHand = twig?.steps.length === 1 && ['attribute', 'self'].includes(twig.steps[0].axis);
  return isAtHand ? undefined : twig;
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

/** Unlike `collect`, it does not count first. */
function gather(nodes: Nodes): XNode[] {
  const found: XNode[] = [];
  for (let node = nodes.next(); node !== undefined; node = nodes.next()) checkLength(found.push(node));
  return found;
}

class TwigOperator {
  readonly #twig: Twig;
  readonly #compiler: Compiler;
  readonly #isGoal: boolean;
  readonly #isDriver: boolean;
  readonly #siteIndex: number;
  readonly #operands: readonly Reading<readonly Atomic[] | undefined>[];
  readonly #residual: Filter | undefined;
  readonly #note: Note | undefined;
  /** A condition looks outside the context's subtree, where a lock on that does not reach. */
  readonly #looksOutside: boolean;
  /** Most nodes match, so a scan finds them sooner than a merge of all lists. */
  readonly #isDense: boolean;
  /** What follows is compiled when it is first needed. */
  #stepwise: Walk | undefined;
  #staged: Walk | undefined;
  #collectionCut: Reading<Nodes> | undefined;
  #probe: Probe | undefined;
  #predicates: Filter | undefined;

  constructor(twig: Twig, compiler: Compiler, isGoal: boolean, isDriver = false) {
    const { stages, steps, tests, words, residual } = twig;
    const { axis, test } = steps[steps.length - 1];
    this.#twig = twig;
    this.#compiler = compiler;
    this.#isGoal = isGoal;
    this.#isDriver = isDriver;
    this.#siteIndex = compiler.linker.reserveShared();
    this.#note = compiler.describe((sight) => describeTwig(twig, sight));
    const operands = [...tests.map(({ operand }) => operand), ...words.flatMap(({ call }) => call.operands.slice(1))];
    this.#operands = operands.map((operand) => readOperand(operand, compiler));
    this.#residual = residual.length === 0 ? undefined : compilePredicates(compiler, residual);
    this.#looksOutside = stages.some(({ condition }) => looksOutside(condition));
    this.#isDense = axis.startsWith('desc') && test.local === undefined && !stages[stages.length - 1].condition;
  }

  readonly walk: Walk = (context, frame) => {
    if (!(context instanceof StoredNode) || context.kind > NODE.element) return this.#byStep(context, frame);
    const [first] = this.#twig.steps;
    const isOneStep = this.#twig.steps.length === 1 && first.axis === 'child' && first.predicates.length === 0;
    if (isOneStep && context.hasChildrenAtHand) return context.walk('child', first.test);
    if (context.document.reader.workspace !== undefined && this.#twig.stages.length > 1) {
      this.#staged ??= this.#compileCut(cut, this.#twig.steps.length - this.#lastStage.pattern.steps.length - 1);
      return this.#staged(context, frame);
    }
    return this.#search(new Subtree(context), frame, () => this.#byStep(context, frame));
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
      if (reader.workspace !== undefined && this.#twig.stages.length > 1) return this.#cutCollection(frame);
      const { catalog } = reader.trees;
      if (!isKeyed && catalog.count(folder) < catalog.size * COLLECTION_SHARE) return byDocument(frame);
      return this.#search(new Collection(library as StoredLibrary, reader, folder), frame, () => byDocument(frame));
    };
  }

  #cutCollection(frame: Frame): Nodes {
    const { start, steps } = this.#twig;
    this.#collectionCut ??= this.#compileSteps(start, cut, steps.length - this.#lastStage.pattern.steps.length - 1);
    return this.#collectionCut(frame);
  }

  get #lastStage(): Twig['stages'][number] {
    return this.#twig.stages[this.#twig.stages.length - 1];
  }

  #search(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
    const { reader, top } = region;
    const { workspace } = reader;
    reader.check();
    if (workspace === undefined) return this.#match(region, frame, byStep);
    const isAsCommitted = !this.#looksOutside && !workspace.writes.touches(top);
    if (top !== '' && workspace.locks.isOneLock(top)) reader.lockForSearch(top);
    if (isAsCommitted && reader.isSettled(top)) return this.#match(region, frame, byStep);
    this.#probe ??= new Probe(this.#lastStage);
    const { isKeyed, descends } = this.#probe;
    if (!isKeyed && !descends && top !== '') return byStep();
    const { lookups } = this.#bound(reader, frame);
    const candidates = this.#probe.candidates(region, lookups, this.#isGoal && reader.session.meansToChange);
    if (candidates !== undefined) {
      this.#note?.('It locks the range of the index that it reads, and the nodes that it finds.');
      this.#predicates ??= compilePredicates(this.#compiler, this.#twig.steps[this.#twig.steps.length - 1].predicates);
      return this.#predicates(streamOf(candidates), frame) as Nodes;
    }
    if (!isAsCommitted || top === '' || !descends) return byStep();
    this.#note?.('It finds too many nodes to lock each, and locks the subtree.');
    reader.lockForSearch(top);
    return this.#match(region, frame, byStep);
  }

  #match(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
    if (!this.#isDense || this.#isDriver || this.#residual !== undefined) return this.#merge(region, frame, byStep);
    let scan: Nodes | undefined;
    return {
      next: () => {
        scan ??= byStep();
        return scan.next();
      },
      count: () => {
        const count = countOf(scan ?? this.#merge(region, frame, byStep));
        scan = NOTHING;
        return count;
      },
    };
  }

  #merge(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
    const site = this.#bound(region.reader, frame);
    const matches = site.lookups && site.matchesIn(region);
    if (matches === undefined) {
      this.#note?.(site.lookups ? 'It navigates where paths outnumber nodes.' : 'No index serves the operand.');
      return byStep();
    }
    if (matches.paths.length === 0) return NOTHING;
    const part = this.#isDriver ? frame.evaluation.input.part : undefined;
    if (part === 'ask') throw new Extent(region, matches.paths);
    const nodes = streamOfMatches(matches, region, byStep, part);
    return this.#residual === undefined ? nodes : (this.#residual(nodes, frame) as Nodes);
  }

  /** This run's site, with the operands as they are now. */
  #bound(reader: Region['reader'], frame: Frame): Site {
    const { shared } = frame.evaluation;
    // Operands come first: one may call a function that comes back here.
    const operands = this.#operands.length === 0 ? undefined : this.#operands.map((read) => read(frame));
    let site = shared[this.#siteIndex] as Site | undefined;
    if (site?.reader !== reader) {
      site = new Site(this.#twig, reader, frame.run);
      shared[this.#siteIndex] = site;
    }
    if (operands !== undefined) site.bind(operands.includes(undefined) ? undefined : (operands as OperandValues));
    return site;
  }

  /** The last step is navigated. Those before it are a twig of their own. */
  #byStep(context: XNode, frame: Frame): Nodes {
    this.#stepwise ??= this.#compileCut(navigated, this.#twig.steps.length - 1);
    return this.#stepwise(context, frame);
  }

  #compileCut(marks: WeakSet<Expression>, marked: number): Walk {
    const compiler = this.#compiler;
    const variable: Variable = { name: '.' };
    const { index } = compiler.declare(variable, true);
    compiler.analysis.assume(variable, one(node()));
    const read = this.#compileSteps({ kind: 'variable', variable, place: this.#twig.steps[0].place }, marks, marked);
    return (context, frame) => {
      frame.slots[index] = context;
      return read(frame);
    };
  }

  /** The same steps from `start`, with one of them marked. */
  #compileSteps(start: Expression, marks: WeakSet<Expression>, marked: number): Reading<Nodes> {
    const { steps } = this.#twig;
    const goal = this.#isGoal ? steps.findLastIndex(({ predicates }) => predicates.length > 0) : steps.length;
    let chain = start;
    for (const [index, step] of steps.entries()) {
      chain = { ...step, input: chain };
      if (index === marked) marks.add(chain);
      if (index < goal || (goal < 0 && index < steps.length - 1)) onTheWay.add(chain);
    }
    this.#compiler.facts(chain);
    return this.#compiler.compile(chain).stream as Reading<Nodes>;
  }
}

/** It gives `undefined` for an operand that fails or is very long. The steps then evaluate it when it is due (TWIG-1). */
function readOperand(operand: Expression, compiler: Compiler): Reading<readonly Atomic[] | undefined> {
  if (operand.kind === 'literal') {
    const values = [operand.value];
    return () => values;
  }
  const { stream } = compiler.compile(operand);
  return (frame) => {
    try {
      const items: Stream<Atomic> = atomizing(stream(frame));
      const values: Atomic[] = [];
      for (let value = items.next(); value !== undefined; value = items.next()) {
        if (values.push(value) > queryLimits.probedValues) return undefined;
      }
      return values;
    } catch (error) {
      if (error instanceof QueryError) return undefined;
      throw error;
    }
  };
}
