/** A binary heap with its least member on top. */
export class Heap<Member> {
  readonly #members: Member[];
  readonly #compare: (left: Member, right: Member) => number;

  /** It takes over `members`. */
  constructor(compare: (left: Member, right: Member) => number, members: Member[] = []) {
    this.#members = members;
    this.#compare = compare;
    for (let index = (members.length >> 1) - 1; index >= 0; index--) this.#sink(index);
  }

  /** In no order. */
  get members(): Member[] {
    return this.#members;
  }

  get top(): Member | undefined {
    return this.#members.length === 0 ? undefined : this.#members[0];
  }

  push(member: Member): void {
    const members = this.#members;
    let index = members.length;
    for (; index > 0 && this.#compare(member, members[(index - 1) >> 1]) < 0; index = (index - 1) >> 1) {
      members[index] = members[(index - 1) >> 1];
    }
    members[index] = member;
  }

  pop(): void {
    const last = this.#members.pop() as Member;
    if (this.#members.length === 0) return;
    this.#members[0] = last;
    this.#sink(0);
  }

  /** For when the top member has grown. */
  settle(): void {
    this.#sink(0);
  }

  #sink(start: number): void {
    const members = this.#members;
    const member = members[start];
    let index = start;
    for (let child = 2 * index + 1; child < members.length; child = 2 * index + 1) {
      if (child + 1 < members.length && this.#compare(members[child + 1], members[child]) < 0) child++;
      if (this.#compare(members[child], member) >= 0) break;
      members[index] = members[child];
      index = child;
    }
    members[index] = member;
  }
}
