/** A twig of one stage in a transaction, which must see its own changes, and lock what it reads and no more. */
import type { Workspace } from '../../nodes/workspace.ts';
import type { Note } from '../explain/recorder.ts';
import { looksOutside } from '../plan/conditions.ts';
import type { Twig } from '../plan/twigs.ts';
import { Probe } from '../twigs/probe.ts';
import type { Region } from '../twigs/region.ts';
import { streamOf } from '../values/stream.ts';
import type { Compiler } from './compiler.ts';
import type { Nodes } from './contexts.ts';
import type { Frame } from './frame.ts';
import { compilePredicates, type Filter } from './predicates.ts';
import type { TwigMatching } from './twig-matching.ts';

export class TwigLocking {
  readonly #twig: Twig;
  readonly #compiler: Compiler;
  readonly #matching: TwigMatching;
  readonly #note: Note | undefined;
  readonly #isGoal: boolean;
  readonly #probe: Probe;
  /** A condition looks outside the context's subtree, where a lock on that does not reach. */
  readonly #looksOutside: boolean;
  /** Compiled when they are first needed. */
  #predicates: Filter | undefined;

  constructor(twig: Twig, compiler: Compiler, matching: TwigMatching, note: Note | undefined, isGoal: boolean) {
    const [stage] = twig.stages;
    this.#twig = twig;
    this.#compiler = compiler;
    this.#matching = matching;
    this.#note = note;
    this.#isGoal = isGoal;
    this.#probe = new Probe(stage);
    this.#looksOutside = looksOutside(stage.condition);
  }

  search(region: Region, frame: Frame, byStep: () => Nodes): Nodes {
    const { reader, top } = region;
    const workspace = reader.workspace as Workspace;
    const isAsCommitted = !this.#looksOutside && !workspace.writes.touches(top);
    if (top !== '' && workspace.locks.isOneLock(top)) reader.lockForSearch(top);
    if (isAsCommitted && reader.isSettled(top)) return this.#matching.match(region, frame, byStep);
    const { isKeyed, descends } = this.#probe;
    if (!isKeyed && !descends && top !== '') return byStep();
    const { lookups } = this.#matching.siteFor(reader, frame);
    const candidates = this.#probe.candidates(region, lookups, this.#isGoal && reader.session.meansToChange);
    if (candidates !== undefined) {
      this.#note?.('It locks the range of the index that it reads, and the nodes that it finds.');
      this.#predicates ??= compilePredicates(this.#compiler, this.#twig.steps[this.#twig.steps.length - 1].predicates);
      return this.#predicates(streamOf(candidates), frame) as Nodes;
    }
    if (!isAsCommitted || top === '' || !descends) return byStep();
    this.#note?.('It finds too many nodes to lock each, and locks the subtree.');
    reader.lockForSearch(top);
    return this.#matching.match(region, frame, byStep);
  }
}
