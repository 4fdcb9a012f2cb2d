/** A twig on committed trees that nothing can change meanwhile: a snapshot's, or a subtree that a transaction has locked. */
import type { Expression } from '../core/expression.ts';
import { QueryError } from '../errors.ts';
import type { Note } from '../explain/recorder.ts';
import { queryLimits } from '../limits.ts';
import type { Twig } from '../plan/twigs.ts';
import type { TreeReader } from '../stored/document.ts';
import type { StoredNode } from '../stored/stored-node.ts';
import { EntryList } from '../twigs/index-lists.ts';
import { Extent } from '../twigs/parts.ts';
import type { Region } from '../twigs/region.ts';
import { type OperandValues, Site } from '../twigs/site.ts';
import { streamOfMatches } from '../twigs/stream.ts';
import { SubtreeScan } from '../twigs/subtree-scan.ts';
import type { Atomic } from '../values/atomic.ts';
import { atomizing } from '../values/atomize.ts';
import { countOf, NOTHING, type Stream } from '../values/stream.ts';
import type { Reading } from './code.ts';
import type { Compiler } from './compiler.ts';
import type { Nodes } from './contexts.ts';
import type { Frame } from './frame.ts';
import { compilePredicates, type Filter } from './predicates.ts';

export class TwigMatching {
  readonly #twig: Twig;
  readonly #note: Note | undefined;
  readonly #isDriver: boolean;
  readonly #siteIndex: number;
  readonly #operands: readonly Reading<readonly Atomic[] | undefined>[];
  readonly #residual: Filter | undefined;
  /** Most nodes match, so a scan finds them sooner than a merge of all lists. */
  readonly #isDense: boolean;
  /** Its lists depend on the context's path alone, and are the whole answer. */
  readonly #isPlain: boolean;

  constructor(twig: Twig, compiler: Compiler, note: Note | undefined, isDriver: boolean) {
    const { stages, steps, tests, words, residual } = twig;
    const { axis, test } = steps[steps.length - 1];
    const operands = [...tests.map(({ operand }) => operand), ...words.flatMap(({ call }) => call.operands.slice(1))];
    this.#twig = twig;
    this.#note = note;
    this.#isDriver = isDriver;
    this.#siteIndex = compiler.linker.reserveShared();
    this.#operands = operands.map((operand) => readOperand(operand, compiler));
    this.#residual = residual.length === 0 ? undefined : compilePredicates(compiler, residual);
    this.#isDense = axis.startsWith('desc') && test.local === undefined && !stages[stages.length - 1].condition;
    this.#isPlain = operands.length === 0 && residual.length === 0 && !isDriver && !this.#isDense;
  }

  /** A short cut for the commonest step in a loop: an earlier context on the same path came to one list of the index. */
  scanBelow({ document, label, path }: StoredNode, frame: Frame): Nodes | undefined {
    const site = frame.evaluation.shared[this.#siteIndex] as Site | undefined;
    const matches = this.#isPlain && site?.reader === document.reader ? site.knownMatches(path) : undefined;
    return matches?.all instanceof EntryList
      ? new SubtreeScan(matches.all, matches.paths[0], document, label)
      : undefined;
  }

  match(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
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
    const site = this.siteFor(region.reader, frame);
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
  siteFor(reader: TreeReader, frame: Frame): Site {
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
