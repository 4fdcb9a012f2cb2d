import type { ByteString } from '../base/bytes.ts';
import { type SortedMap, sortedMap } from '../base/sorted-map.ts';
import type { Label } from '../dewey/label.ts';

/**
 * The labels that open transactions have given to new nodes, which no other transaction can see in any tree.
 * Inserts that commute use it to pick different labels, and whoever locks a gap uses it to find who is in there.
 *
 * RESERVE-1: the owner of a reserved label holds an exclusive lock on it, so to wait for the owner is to ask for a lock.
 */
export class Reservations {
  #owners: SortedMap<object> | undefined;

  reserve(label: Label, owner: object): void {
    this.#owners ??= sortedMap();
    this.#owners.set(label, owner);
  }

  release(label: Label, owner: object): void {
    if (this.#owners?.get(label) === owner) this.#owners.delete(label);
  }

  /** The first label strictly between the bounds that someone other than `self` has reserved. */
  first(after: ByteString, before: ByteString, self: object): Label | undefined {
    let pair = this.#owners?.nextHigherPair(after);
    while (pair !== undefined && pair[0] < before && pair[1] === self) pair = this.#owners?.nextHigherPair(pair[0]);
    return pair !== undefined && pair[0] < before ? pair[0] : undefined;
  }

  last(after: ByteString, before: ByteString, self: object): Label | undefined {
    let pair = this.#owners?.nextLowerPair(before);
    while (pair !== undefined && pair[0] > after && pair[1] === self) pair = this.#owners?.nextLowerPair(pair[0]);
    return pair !== undefined && pair[0] > after ? pair[0] : undefined;
  }
}
