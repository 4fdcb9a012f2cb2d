/**
 * The keys of a join's rows for one comparison.
 *
 * KEYS-1: what two values are compared as depends on both their types. So keys are kept apart by type, and are converted
 *         and indexed for each type that a probe asks for. Where any pair would raise an error, there is no answer.
 */
import type { JoinComparison } from '../core/joins.ts';
import type { Meter } from '../runtime/host.ts';
import { type Atomic, Duration, double, float, isNumeric, Textual, typeOf } from '../values/atomic.ts';
import { type AtomicType, XS } from '../values/atomic-types.ts';
import { tryCast } from '../values/cast.ts';
import { type Comparing, relate } from '../values/compare.ts';
import { toFloat, toNumber } from '../values/numeric.ts';
import { type Entries, HashLookup, type Lookup, SortedLookup } from './lookups.ts';
import { type Matches, union } from './matches.ts';

interface Partition {
  readonly type: AtomicType;
  readonly keys: Atomic[];
  readonly rows: number[];
  /** By the type that the keys are converted to. It is `undefined` where they cannot be. */
  readonly lookups: Map<AtomicType, Lookup | undefined>;
}

function isNumber(type: AtomicType): boolean {
  return type === XS.double || type === XS.float || type === XS.decimal;
}

function commonType(left: AtomicType, right: AtomicType): AtomicType | undefined {
  if (left === right) return left === XS.untypedAtomic ? XS.string : left;
  const has = (type: AtomicType): boolean => left === type || right === type;
  if (has(XS.untypedAtomic)) {
    const other = left === XS.untypedAtomic ? right : left;
    return isNumber(other) ? XS.double : other;
  }
  if (isNumber(left) && isNumber(right)) return has(XS.double) ? XS.double : XS.float;
  if (has(XS.string) && has(XS.anyURI)) return XS.string;
  return left.primitive === XS.duration && right.primitive === XS.duration ? XS.duration : undefined;
}

export class KeyIndex {
  readonly #comparison: JoinComparison;
  readonly #how: Comparing;
  readonly #meter: Meter;
  readonly #partitions: Partition[] = [];

  constructor(comparison: JoinComparison, how: Comparing, meter: Meter) {
    this.#comparison = comparison;
    this.#how = how;
    this.#meter = meter;
  }

  /** Rows come in ascending order. */
  add(row: number, key: Atomic): void {
    const type = this.#typeOf(key);
    let partition = this.#partitions.find((each) => each.type === type);
    if (partition === undefined) {
      partition = { type, keys: [], rows: [], lookups: new Map() };
      this.#partitions.push(partition);
    }
    partition.keys.push(key);
    partition.rows.push(row);
  }

  /** The rows with a key that passes for any of the probes (KEYS-1). */
  find(probes: readonly Atomic[]): Matches | undefined {
    const found: Matches[] = [];
    for (const probe of probes) {
      const own = this.#typeOf(probe);
      for (const partition of this.#partitions) {
        const type = commonType(partition.type, own);
        const value = type && this.#convert(probe, own, type);
        if (type === undefined || value === undefined) return undefined;
        if (!partition.lookups.has(type)) partition.lookups.set(type, this.#index(partition, type));
        const matches = partition.lookups.get(type)?.find(value);
        if (matches === undefined) return undefined;
        if (matches.size > 0) found.push(matches);
        this.#meter.tick(found.length > 1 ? matches.size : 1);
      }
    }
    return union(found);
  }

  #typeOf(value: Atomic): AtomicType {
    const type = typeOf(value);
    if (type === XS.untypedAtomic) return this.#comparison.isGeneral ? type : XS.string;
    return value instanceof Duration ? type : type.primitive;
  }

  #convert(value: Atomic, from: AtomicType, to: AtomicType): Atomic | undefined {
    if (to === XS.string && value instanceof Textual) return value.value;
    if (from === to) return value;
    if (isNumeric(value)) return to === XS.double ? double(toNumber(value)) : float(toFloat(value));
    return tryCast(value, to, this.#how.namespaces);
  }

  #index(partition: Partition, type: AtomicType): Lookup | undefined {
    const { operator } = this.#comparison;
    const keys = partition.keys.map((key) => this.#convert(key, partition.type, type));
    if (!keys.every((key) => key !== undefined)) return undefined;
    const entries: Entries = { keys, rows: partition.rows };
    if (operator === 'eq') return new HashLookup(entries, this.#how, this.#meter);
    const hasOrder = relate(keys[0], keys[0], this.#how, true) !== undefined;
    return hasOrder ? new SortedLookup(entries, operator, this.#how, this.#meter) : undefined;
  }
}
