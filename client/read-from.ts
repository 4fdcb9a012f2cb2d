/** Which member a read goes to. */
import { DeweyError } from '../base/errors.ts';
import { isPlainObject, type Rule } from '../base/options.ts';
import type { Member, Members } from './members.ts';

/** Weights are by the names of members. One that is left out has none. */
export type ReadFrom =
  'primary' | 'replicas' | { readonly member: string } | { readonly weights: { readonly [member: string]: number } };

export const A_READ_FROM: Rule = {
  expected: '"primary", "replicas", { member: NAME } or { weights: { NAME: N } } with a weight above 0',
  accepts: (value) => {
    if (!isPlainObject(value)) return value === 'primary' || value === 'replicas';
    const { member, weights } = value as { member?: unknown; weights?: object };
    if (Object.keys(value as object).length !== 1) return false;
    const numbers = isPlainObject(weights) ? Object.values(weights as object) : [];
    const areWeights = numbers.every((each) => Number.isFinite(each) && each >= 0) && numbers.some((each) => each > 0);
    return typeof member === 'string' || areWeights;
  },
};

export class ReadChooser {
  readonly #members: Members;
  readonly #from: ReadFrom;
  /** Each choice adds every weight, and takes their sum from the one that then has most. That spreads turns evenly. */
  readonly #credits = new WeakMap<Member, number>();

  constructor(members: Members, from: ReadFrom) {
    this.#members = members;
    this.#from = members.set === undefined ? 'primary' : structuredClone(from);
  }

  get isSpread(): boolean {
    return this.#from !== 'primary';
  }

  get isNamed(): boolean {
    return typeof this.#from === 'object' && 'member' in this.#from;
  }

  /** One of those that were asked for. */
  choose(passedOver: ReadonlySet<Member>): Member | undefined {
    const from = this.#from;
    if (from === 'primary') return this.#members.primary;
    const { up } = this.#members;
    if (typeof from === 'object' && 'member' in from) return up.find(({ name }) => name === from.member);
    let best: Member | undefined;
    let total = 0;
    for (const member of up) {
      const weight = this.#weightOf(member);
      if (weight === 0 || passedOver.has(member)) continue;
      total += weight;
      this.#credits.set(member, this.#creditOf(member) + weight);
      if (best === undefined || this.#creditOf(member) > this.#creditOf(best)) best = member;
    }
    if (best !== undefined) this.#credits.set(best, this.#creditOf(best) - total);
    return best;
  }

  /** When none of those can answer: the primary, or else whichever has come furthest. A named member has no stand-in. */
  standIn(): Member | undefined {
    const from = this.#from;
    const { all, up, primary, set } = this.#members;
    if (typeof from === 'string' || 'weights' in from)
      return primary ?? up.sort((left, right) => (right.health?.sequence ?? 0) - (left.health?.sequence ?? 0))[0];
    if (all.some(({ name, isTrusted }) => isTrusted && (name ?? from.member) === from.member)) return undefined;
    const known = up.map(({ name }) => name).join(', ');
    throw new DeweyError(
      'NOT_FOUND',
      `This client reaches no member "${from.member}" of "${set}". It reaches ${known}.`,
    );
  }

  /** Those that are given weight. Without weights, the replicas, and the primary too unless there are two of them. */
  helpers(): Member[] {
    const { up } = this.#members;
    const chosen = up.filter((member) => this.#weightOf(member) > 0);
    return chosen.length < 2 && typeof this.#from === 'string' ? up.filter(({ health }) => !health?.stale) : chosen;
  }

  #weightOf({ name = '', health, isPrimary }: Member): number {
    const from = this.#from;
    if (health?.stale) return 0;
    if (typeof from === 'string') return Number(!isPrimary);
    return 'weights' in from && Object.hasOwn(from.weights, name) ? from.weights[name] : 0;
  }

  #creditOf(member: Member): number {
    return this.#credits.get(member) ?? 0;
  }
}
