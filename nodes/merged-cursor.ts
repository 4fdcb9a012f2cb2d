import type { ByteString } from '../base/bytes.ts';
import { justAfter, type Label, levelOf, subtreeEnd } from '../dewey/label.ts';
import type { Path } from '../indexes/summary.ts';
import type { Kind } from '../records/record.ts';
import type { Name } from '../records/vocabulary.ts';
import type { NodeCursor } from './node-cursor.ts';
import type { StoredCursor } from './stored-cursor.ts';
import type { OwnNode, WriteSet } from './write-set.ts';

/** What a transaction sees: its write set laid over the committed nodes (WRITES-1). After a write, it seeks again. */
export class MergedCursor implements NodeCursor {
  readonly #base: StoredCursor;
  readonly #writes: WriteSet;
  /** The first own node that is not behind the cursor. */
  #ahead: OwnNode | undefined;
  /** That node if the cursor stands on it, and `undefined` if it stands where the base does. */
  #own: OwnNode | undefined;

  constructor(base: StoredCursor, writes: WriteSet) {
    this.#base = base;
    this.#writes = writes;
  }

  seek(key: ByteString): boolean {
    this.#ahead = this.#writes.from(key);
    return this.#choose(this.#base.seek(key));
  }

  seekIn(label: Label, bound: ByteString): boolean {
    return this.seek(label + bound);
  }

  passSubtree(): boolean {
    return this.seek(subtreeEnd(this.label()));
  }

  seekBefore(key: ByteString): boolean {
    const base = this.#base;
    let last = this.#writes.before(key)?.label;
    for (let bound: ByteString | undefined = key; bound !== undefined && base.seekBefore(bound); ) {
      const label = base.label();
      if (last !== undefined && label <= last) break;
      bound = this.#writes.hiddenAround(label)?.[0];
      if (bound === undefined) last = label;
    }
    return last !== undefined && this.seek(last);
  }

  find(label: Label): boolean {
    this.#ahead = this.#writes.from(label);
    if (this.#ahead?.label === label) return this.#choose(this.#base.seek(label));
    this.#own = undefined;
    return this.#writes.hiddenAround(label) === undefined && this.#base.find(label);
  }

  next(): boolean {
    const base = this.#base;
    if (this.#own === undefined) return this.#choose(base.next());
    const { label } = this.#own;
    this.#ahead = this.#writes.from(justAfter(label));
    const { valid } = base.entries;
    return this.#choose(valid && base.label() === label ? base.next() : valid);
  }

  isWithin(prefix: ByteString): boolean {
    return this.#own === undefined ? this.#base.isWithin(prefix) : this.#own.label.startsWith(prefix);
  }

  get kind(): Kind {
    return this.#own === undefined ? this.#base.kind : this.#own.state.kind;
  }

  get stamp(): number {
    return this.#own === undefined ? this.#base.stamp : this.#own.state.stamp;
  }

  label(): Label {
    return this.#own?.label ?? this.#base.label();
  }

  level(): number {
    return this.#own === undefined ? this.#base.level() : levelOf(this.#own.label);
  }

  path(): Path {
    return this.#own?.state.path ?? this.#base.path();
  }

  value(): string {
    return this.#own?.state.value ?? this.#base.value();
  }

  bindings(): readonly Name[] {
    return this.#own?.state.bindings ?? this.#base.bindings();
  }

  /** Stands on `ahead` or on the base's next visible node, whichever comes first. */
  #choose(baseIsValid: boolean): boolean {
    const base = this.#base;
    const ahead = this.#ahead;
    this.#own = undefined;
    if (ahead === undefined && !this.#writes.hidesNodes) return baseIsValid;
    for (let valid = baseIsValid; valid; ) {
      const label = base.label();
      if (ahead !== undefined && ahead.label <= label) break;
      const hidden = this.#writes.hiddenAround(label);
      if (hidden === undefined) return true;
      valid = base.seek(hidden[1]);
    }
    this.#own = ahead;
    return ahead !== undefined;
  }
}
