import leven from 'leven';

const COMPARED_LENGTH_MAX = 64;

/** A sentence, with a space before it, that offers the candidate nearest to `name`; or nothing, if none is near. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  if (name.length > COMPARED_LENGTH_MAX) return '';
  let nearest: string | undefined;
  let bound = Math.floor(name.length / 3) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const distance = leven(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bound) [nearest, bound] = [candidate, distance];
  }
  return nearest === undefined ? '' : ` Did you mean ${nearest}?`;
}
