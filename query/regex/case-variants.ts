/** For the flag `i`. Two characters are case variants if they have the same lower case, or the same upper case. */
import type { Range } from './character-set.ts';

/** No later plane has letters with case. */
const CASED_END = 0x20000;

let variants: Map<number, number[]> | undefined;

export function areCaseVariants(a: number, b: number): boolean {
  variants ??= findVariants();
  return a === b || variants.get(a)?.includes(b) === true;
}

export function withCaseVariants(ranges: readonly Range[]): Range[] {
  variants ??= findVariants();
  const all = [...ranges];
  for (const [first, last] of ranges) {
    const candidates = last - first < variants.size ? codePointsOf(first, last) : variants.keys();
    for (const codePoint of candidates) {
      if (codePoint < first || codePoint > last) continue;
      for (const other of variants.get(codePoint) ?? []) if (other < first || other > last) all.push([other, other]);
    }
  }
  return all;
}

function codePointsOf(first: number, last: number): number[] {
  const codePoints: number[] = [];
  for (let codePoint = first; codePoint <= last; codePoint++) codePoints.push(codePoint);
  return codePoints;
}

function findVariants(): Map<number, number[]> {
  const cased: string[] = [];
  const changes = /\p{Changes_When_Casemapped}/gu;
  for (let first = 0; first < CASED_END; first += 0x400) {
    cased.push(...(String.fromCodePoint(...codePointsOf(first, first + 0x3ff)).match(changes) ?? []));
  }
  const found = new Map<number, number[]>();
  for (const convert of [(text: string) => text.toLowerCase(), (text: string) => text.toUpperCase()]) {
    const groups = new Map<string, number[]>();
    for (const character of cased) {
      const key = convert(character);
      groups.set(key, [...(groups.get(key) ?? []), character.codePointAt(0) as number]);
    }
    for (const group of groups.values()) {
      for (const member of group) found.set(member, found.get(member)?.concat(group) ?? group);
    }
  }
  return found;
}
