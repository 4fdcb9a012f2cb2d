/** Makes the lists of one operator from one version of the trees. */
import type { ByteString } from '../../base/bytes.ts';
import { corrupt } from '../../base/errors.ts';
import type { Key } from '../../btree/layout.ts';
import { encodeDivision } from '../../dewey/division.ts';
import type { Label } from '../../dewey/label.ts';
import type { Path } from '../../indexes/summary.ts';
import { CLASS } from '../../indexes/value-key.ts';
import { countInSpan, readSpan, type Span } from '../../indexes/value-spans.ts';
import { textBelow, toChildAfter } from '../../nodes/node-cursor.ts';
import type { StoredCursor } from '../../nodes/stored-cursor.ts';
import type { Trees } from '../../nodes/trees.ts';
import { queryLimits } from '../limits.ts';
import type { ValueCondition } from '../plan/conditions.ts';
import type { WordCondition } from '../plan/word-conditions.ts';
import type { Meter } from '../runtime/host.ts';
import { NODE } from '../tree/node.ts';
import type { Atomic } from '../values/atomic.ts';
import type { WordQuestion } from '../words/probe.ts';
import { EntryList, Seats } from './index-lists.ts';
import { END, Held, Intersection, List, NO_NODES, union } from './lists.ts';
import { EMPTY_CODE, isComposite, type Lookup } from './lookup.ts';
import { AnyOf, Check, negated } from './sieves.ts';
import { questionOf, WordSieve } from './words.ts';

/** A range is judged after this many values have been read, and again whenever that number has doubled. */
const FIRST_READS = 16;
/** Reading a node's value costs about as much as gathering and sorting this many index entries. */
const ENTRIES_PER_READ = 5;
/** The lists of one condition are kept up to about this many spans in all. */
const KEPT_SPANS_MAX = 1024;

/** The lists of one condition. While other operands change they stay, with their sizes and what they have gathered. */
interface Made {
  readonly lookup: Lookup | undefined;
  readonly seats: Seats;
  readonly lists: Map<Path, List>;
}

export class Sources {
  readonly trees: Trees;
  readonly meter: Meter;
  readonly #paths: Seats;
  #made: Map<ValueCondition, Made> | undefined;
  #questions: Map<WordCondition, WordQuestion> | undefined;
  #cursor: StoredCursor | undefined;
  /** Whether a path has any value in a whole class. Every look-up of a number asks it again. */
  #inUse: Map<string, boolean> | undefined;

  constructor(trees: Trees, meter: Meter) {
    this.trees = trees;
    this.meter = meter;
    this.#paths = new Seats(trees.pathIndex, meter);
  }

  recycle(): void {
    this.#paths.recycle();
  }

  /** Takes the operands of the tests of words, one test's after the other's. False if any cannot be served. */
  ask(conditions: readonly WordCondition[], operands: (readonly Atomic[])[]): boolean {
    return conditions.every((condition) => {
      const own = operands.splice(0, condition.call.operands.length - 1);
      const question = questionOf(condition, own, this.trees, this.meter);
      this.#questions ??= new Map();
      return question !== undefined && this.#questions.set(condition, question);
    });
  }

  withWords(path: Path, condition: WordCondition): List {
    if (condition.subject !== 'node' && path.kind !== NODE.element) return NO_NODES;
    const question = this.#questions?.get(condition) as WordQuestion;
    return new Intersection(this.onPath(path), [new WordSieve(question, condition, path)]);
  }

  onPath(path: Path): EntryList {
    return new EntryList(this.#paths, encodeDivision(path.id));
  }

  /** The nodes on a path whose value, or that of a text child, is accepted. Without a look-up, any text child is. */
  withValue(path: Path, condition: ValueCondition, lookup: Lookup | undefined): List {
    if (condition.ofText && path.kind !== NODE.element) return NO_NODES;
    const { seats, lists } = this.#madeFor(condition, lookup);
    const list = lists.get(path) ?? this.#withValue(path, lookup, condition.ofText, seats);
    if (lists.size * (lookup?.spans.length ?? 1) < KEPT_SPANS_MAX) lists.set(path, list);
    return list;
  }

  #madeFor(condition: ValueCondition, lookup: Lookup | undefined): Made {
    this.#made ??= new Map();
    const known = this.#made.get(condition);
    if (known !== undefined && known.lookup === lookup) return known;
    const made = { lookup, seats: known?.seats ?? new Seats(this.trees.valueIndex, this.meter), lists: new Map() };
    made.seats.recycle();
    this.#made.set(condition, made);
    return made;
  }

  #withValue(path: Path, lookup: Lookup | undefined, ofText: boolean, seats: Seats): List {
    const check = new Check((label) => (ofText ? this.#hasText(label, lookup) : this.#hasValue(label, path, lookup)));
    if (!this.trees.indexes.covers(path, this.trees.summary)) return new Intersection(this.onPath(path), [check]);
    const prefix = encodeDivision(path.id);
    if (lookup === undefined) {
      // Any other code is that of an element's one text.
      const codes = [EMPTY_CODE, CLASS.composite].filter((code) => this.#isInUse(prefix + code));
      if (codes.length === 0) return this.onPath(path);
      const doubtful = union(codes.map((code) => new EntryList(seats, prefix + code)));
      return new Intersection(this.onPath(path), [new AnyOf([negated(doubtful), check])]);
    }
    const spans = lookup.spans.filter((span) => this.#mayBeInUse(path, span));
    if (!spans.every(({ isCode }) => isCode)) return new Ranges(this, path, spans, check);
    return union(
      spans.map(({ from, isExact }) => {
        const entries = new EntryList(seats, prefix + from);
        // A value is mostly on few of the paths that are asked for it, and the others then need no lists.
        if (entries.from('', END) === END) return NO_NODES;
        return isExact ? entries : new Intersection(entries, [check]);
      }),
    );
  }

  #mayBeInUse(path: Path, span: Span): boolean {
    if (span.from.length > 1) return true;
    if (isComposite(span) && path.kind === NODE.attribute) return false;
    return this.#isInUse(encodeDivision(path.id) + span.from);
  }

  #isInUse(prefix: Key): boolean {
    this.#inUse ??= new Map();
    let isInUse = this.#inUse.get(prefix);
    if (isInUse === undefined) {
      const { probe } = this.trees.valueIndex;
      isInUse = probe.seek(prefix) && probe.isWithin(prefix);
      this.#inUse.set(prefix, isInUse);
    }
    return isInUse;
  }

  #hasValue(label: Label, path: Path, lookup: Lookup | undefined): boolean {
    this.#cursor ??= this.trees.cursor();
    const cursor = this.#cursor;
    if (path.kind === NODE.attribute && !cursor.find(label)) throw corrupt('an index names a node that is not there');
    const text = path.kind === NODE.attribute ? cursor.value() : textBelow(cursor, label);
    this.meter.tick(1 + (text.length >> 6));
    return lookup?.accepts(text) ?? true;
  }

  #hasText(label: Label, lookup: Lookup | undefined): boolean {
    this.#cursor ??= this.trees.cursor();
    const cursor = this.#cursor;
    for (let child: Label | undefined; toChildAfter(cursor, label, child); child = cursor.label()) {
      this.meter.tick();
      if (cursor.kind === NODE.text && (lookup?.accepts(cursor.value()) ?? true)) return true;
    }
    return false;
  }
}

/**
 * The nodes with a value in some ranges. The index has them in the order of their values, so they would have to be
 * gathered and sorted. Until that is seen to pay, the values of the nodes that are asked about are read instead.
 */
class Ranges extends List {
  readonly #sources: Sources;
  readonly #path: Path;
  readonly #spans: readonly Span[];
  readonly #check: Check;
  readonly #all: EntryList;
  #gathered: List | undefined;
  #size: number | undefined;
  #reads = 0;
  #judgedAt = FIRST_READS;

  constructor(sources: Sources, path: Path, spans: readonly Span[], check: Check) {
    super();
    this.#sources = sources;
    this.#path = path;
    this.#spans = spans;
    this.#check = check;
    this.#all = sources.onPath(path);
  }

  size(): number {
    const { valueIndex } = this.#sources.trees;
    this.#size ??= this.#spans.reduce((sum, span) => sum + countInSpan(valueIndex, this.#path.id, span), 0);
    return this.#size;
  }

  protected find(start: ByteString, end: ByteString): ByteString {
    let key = start;
    while (this.#gathered === undefined) {
      const label = this.#all.from(key, end);
      if (label >= end) return label;
      if (++this.#reads === this.#judgedAt) this.#judge(label, end);
      key = this.#check.skip(label);
      if (key === label) return label;
    }
    return this.#gathered.from(key, end);
  }

  #judge(key: ByteString, end: ByteString): void {
    this.#judgedAt *= 2;
    const reads = this.#reads + this.#all.count(key, end);
    if (this.size() > Math.min(reads * ENTRIES_PER_READ, queryLimits.gatheredLabels)) return;
    const doubtful = this.#gather(false);
    this.#gathered = union([
      this.#gather(true),
      doubtful === NO_NODES ? doubtful : new Intersection(doubtful, [this.#check]),
    ]);
  }

  #gather(isExact: boolean): List {
    const { trees, meter } = this.#sources;
    const labels: Label[] = [];
    for (const span of this.#spans.filter((each) => each.isExact === isExact)) {
      readSpan(trees.valueIndex, this.#path.id, span, (label) => {
        meter.tick();
        labels.push(label);
      });
    }
    return labels.length === 0 ? NO_NODES : new Held(labels.sort());
  }
}
