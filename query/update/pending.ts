/**
 * The pending update list. Evaluation only adds to it.
 *
 * PENDING-1: content is a copy that nothing else refers to, and each target has the kind that its primitive needs.
 */
import { limitError, limits } from '../../base/limits.ts';
import type { XmlName } from '../../xml/model.ts';
import type { Place } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { MemoryNode } from '../tree/memory-node.ts';
import type { XNode } from '../tree/node.ts';

export type Insertion = 'before' | 'first' | 'into' | 'last' | 'after' | 'attributes';

/** What the primitives of one expression share. */
export interface Site {
  readonly place: Place;
  /** Whether an element's namespaces pass to the content that it gets, and its new ones to its children. */
  readonly inherits: boolean;
}

export interface Change<Kind extends string, Operand> {
  readonly kind: Kind;
  readonly target: XNode;
  readonly operand: Operand;
  readonly site: Site;
}

export type ContentChange = Change<Insertion | 'replace', readonly MemoryNode[]>;

export type Primitive =
  ContentChange | Change<'delete', undefined> | Change<'value', string> | Change<'rename', XmlName>;

export interface Put {
  readonly node: XNode;
  readonly name: string;
}

export interface PendingMark {
  readonly primitives: number;
  readonly puts: number;
}

export class PendingUpdates {
  readonly run: Run;
  /** In the order of evaluation. */
  readonly primitives: Primitive[];
  readonly puts: Put[];

  constructor(run: Run, primitives: Primitive[] = [], puts: Put[] = []) {
    this.run = run;
    this.primitives = primitives;
    this.puts = puts;
  }

  add(primitive: Primitive): void {
    this.run.tick();
    if (this.primitives.push(primitive) <= limits.changedNodes) return;
    throw limitError('the number of pending updates', limits.changedNodes, 'Split the work into several updates.');
  }

  mark(): PendingMark {
    return { primitives: this.primitives.length, puts: this.puts.length };
  }

  /** Takes out what has been added since `mark`: the list of a modify clause, or of a `try` that failed. */
  takeSince({ primitives, puts }: PendingMark): PendingUpdates {
    return new PendingUpdates(this.run, this.primitives.splice(primitives), this.puts.splice(puts));
  }
}

const newList = (run: Run): PendingUpdates => new PendingUpdates(run);

export function pendingUpdatesOf(run: Run): PendingUpdates {
  return run.memo(newList);
}
