/**
 * Sets of nodes as sorted labels, and the operators that match a twig by leaping from one set to the next.
 *
 * LIST-1: the members of a list lie on one path, so a label's prefix is its ancestor on any path above. Only a union
 *         may mix paths, and only `Ancestors` and the twig's output read such a union.
 * LIST-2: `from` depends on its arguments alone. What a list remembers only makes it faster, so readers can share it.
 * LIST-3: an `end` never cuts through the subtree of a member.
 */
import { type ByteString, laterOf } from '../../base/bytes.ts';
import { Heap } from '../../base/heap.ts';
import { ancestorAt, type Label, subtreeEnd } from '../../dewey/label.ts';

/** After every label. */
export const END = subtreeEnd('');

/** Judges the nodes on one path. */
export abstract class Sieve {
  /** About how many nodes pass. It is asked only where there is an order to choose, since it reads pages. */
  abstract size(): number;
  /** The label itself if the node passes. Otherwise a key beyond its subtree, before which no later node does. */
  abstract skip(label: Label): ByteString;
}

/** No member of a list lies from `key` up to `found`. */
interface Gap {
  key: ByteString;
  found: ByteString;
  isMember: boolean;
}

export abstract class List extends Sieve {
  /** An object of its own, since V8 is slow to reach the fields of a class with so many subclasses. */
  private readonly gap: Gap = { key: END, found: END, isMember: false };

  /** The first member from `key` on, if that is before `end`. Otherwise a key from `end` on, with no member before. */
  from(key: ByteString, end: ByteString): ByteString {
    const { gap } = this;
    const isKnown = key <= gap.found && key >= gap.key;
    if (isKnown && (gap.isMember || gap.found >= end)) return gap.found;
    // If `find` throws, nothing is known.
    gap.key = END;
    const found = this.find(isKnown ? gap.found : key, end);
    gap.key = key;
    gap.found = found;
    gap.isMember = found < end;
    return found;
  }

  skip(label: Label): ByteString {
    return this.from(label, subtreeEnd(label));
  }

  /** The number of members from `key` up to `end`, if the trees' counts tell it. */
  count(_key: ByteString, _end: ByteString): number | undefined {
    return undefined;
  }

  protected abstract find(key: ByteString, end: ByteString): ByteString;
}

/** Labels in memory. */
export class Held extends List {
  readonly #labels: readonly Label[];
  #at = 0;

  /** They are in order. */
  constructor(labels: readonly Label[]) {
    super();
    this.#labels = labels;
  }

  size(): number {
    return this.#labels.length;
  }

  /** It gallops from the last answer. */
  protected find(key: ByteString): ByteString {
    const labels = this.#labels;
    let low = this.#at > 0 && labels[this.#at - 1] < key ? this.#at : 0;
    let high = low;
    for (let stride = 1; high < labels.length && labels[high] < key; stride *= 2) {
      low = high + 1;
      high += stride;
    }
    for (high = Math.min(high, labels.length); low < high; ) {
      const middle = (low + high) >>> 1;
      if (labels[middle] < key) low = middle + 1;
      else high = middle;
    }
    this.#at = low;
    return low < labels.length ? labels[low] : END;
  }
}

export const NO_NODES: List = new Held([]);

/** The members of one list that pass some sieves. Each refusal says how far the list can leap. */
export class Intersection extends List {
  readonly #driver: List;
  readonly #sieves: readonly Sieve[];

  constructor(driver: List, sieves: readonly Sieve[]) {
    super();
    this.#driver = driver;
    this.#sieves = sieves;
  }

  size(): number {
    return Math.min(this.#driver.size(), ...this.#sieves.map((sieve) => sieve.size()));
  }

  protected find(start: ByteString, end: ByteString): ByteString {
    const sieves = this.#sieves;
    let key = start;
    do {
      const label = this.#driver.from(key, end);
      if (label >= end) return label;
      key = label;
      for (let index = 0; index < sieves.length && key === label; index++) key = sieves[index].skip(label);
      if (key === label) return label;
    } while (key < end);
    return key;
  }
}

interface Branch {
  readonly list: List;
  readonly index: number;
  /** The list has no member before this, from the union's last key on. */
  head: ByteString;
  isMember: boolean;
}

function byHead(left: Branch, right: Branch): number {
  return left.head < right.head ? -1 : 1;
}

export class Union extends List {
  readonly #branches: Heap<Branch>;
  #lastKey = '';
  #size: number | undefined;

  constructor(lists: readonly List[]) {
    super();
    this.#branches = new Heap<Branch>(
      byHead,
      lists.map((list, index) => ({ list, index, head: '', isMember: false })),
    );
  }

  /** Which of the lists gave the last member. */
  get source(): number {
    return (this.#branches.top as Branch).index;
  }

  size(): number {
    this.#size ??= this.#branches.members.reduce((sum, { list }) => sum + list.size(), 0);
    return this.#size;
  }

  protected find(key: ByteString, end: ByteString): ByteString {
    const branches = this.#branches;
    if (key < this.#lastKey) {
      for (const branch of branches.members) {
        branch.head = '';
        branch.isMember = false;
      }
    }
    this.#lastKey = key;
    for (;;) {
      const branch = branches.top as Branch;
      const isBehind = branch.head < key;
      if (!isBehind && (branch.isMember || branch.head >= end)) return branch.head;
      branch.head = branch.list.from(isBehind ? key : branch.head, end);
      branch.isMember = branch.head < end;
      branches.settle();
    }
  }
}

export function union(lists: readonly List[]): List {
  const filled = lists.length === 1 ? lists : lists.filter((list) => list !== NO_NODES);
  return filled.length > 1 ? new Union(filled) : (filled.at(0) ?? NO_NODES);
}

/** The nodes at one level that are at or above a member of a list. No page of their own is read. */
export class Ancestors extends List {
  readonly #below: List;
  readonly #level: number;
  /** None has two members below it. */
  readonly #isOneToOne: boolean;

  constructor(below: List, level: number, isOneToOne: boolean) {
    super();
    this.#below = below;
    this.#level = level;
    this.#isOneToOne = isOneToOne;
  }

  size(): number {
    return this.#below.size();
  }

  override count(key: ByteString, end: ByteString): number | undefined {
    if (!this.#isOneToOne) return undefined;
    const first = this.from(key, end);
    return first < end ? this.#below.count(first, end) : 0;
  }

  protected find(start: ByteString, end: ByteString): ByteString {
    for (let key = start; key < end; ) {
      const found = this.#below.from(key, end);
      const above = ancestorAt(found, this.#level);
      if (found >= end) return laterOf(above, end);
      if (above >= start) return above;
      key = subtreeEnd(above);
    }
    return laterOf(start, end);
  }
}
