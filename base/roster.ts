export interface Place<Member> {
  member: Member | undefined;
}

/**
 * A set, in order of joining, for members that come and go thousands of times a second.
 *
 * A busy `Set` keeps leaving tables behind in V8's old generation, and each keeps what it last held from dying young.
 * Here that is an empty place, and not a whole transaction.
 */
export class Roster<Member> implements Iterable<Member> {
  readonly #places = new Set<Place<Member>>();

  get size(): number {
    return this.#places.size;
  }

  join(member: Member): Place<Member> {
    const place = { member };
    this.#places.add(place);
    return place;
  }

  leave(place: Place<Member> | undefined): void {
    if (place?.member === undefined) return;
    place.member = undefined;
    this.#places.delete(place);
  }

  /** Members may join and leave meanwhile. */
  *[Symbol.iterator](): Iterator<Member> {
    for (const { member } of this.#places) yield member as Member;
  }
}
