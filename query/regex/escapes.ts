/** What the escapes of XML Schema's regular expressions stand for. */
import { findBlock } from './blocks.ts';
import { complement, type Members, type Range } from './character-set.ts';

const CONTROLS: Readonly<Record<string, number>> = { n: 0x0a, r: 0x0d, t: 0x09 };
const METACHARACTERS = new Set('\\|.?*+(){}-[]^$');
const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

const SPACES: readonly Range[] = [
  [0x09, 0x0a],
  [0x0d, 0x0d],
  [0x20, 0x20],
];

/** The productions NameStartChar and NameChar of XML 1.0, fifth edition. */
const NAME_START = rangesOf(
  '::AZ__az\xC0\xD6\xD8\xF6\xF8\u02FF\u0370\u037D\u037F\u1FFF\u200C\u200D\u2070\u218F\u2C00\u2FEF\u3001\uD7FF' +
    '\uF900\uFDCF\uFDF0\uFFFD\u{10000}\u{EFFFF}',
);
const NAME_REST = [...NAME_START, ...rangesOf('-.09\xB7\xB7\u0300\u036F\u203F\u2040')];

/** `bounds` has the first and the last character of each range. */
function rangesOf(bounds: string): Range[] {
  const codePoints = Array.from(bounds, (character) => character.codePointAt(0) as number);
  return codePoints.flatMap((first, index) => (index % 2 === 0 ? [[first, codePoints[index + 1]] as const] : []));
}

function inRanges(ranges: readonly Range[], isNegated: boolean): Members {
  return { ranges: isNegated ? complement(ranges) : ranges, categories: [] };
}

function inCategories(names: readonly string[], isNegated = false): Members {
  return { ranges: [], categories: names.map((name) => `\\${isNegated ? 'P' : 'p'}{${name}}`) };
}

/** What a backslash and `letter` stand for: one code point, a class, or nothing that is allowed. */
export function findEscape(letter: string): number | Members | undefined {
  if (METACHARACTERS.has(letter)) return letter.charCodeAt(0);
  switch (letter) {
    case 's':
    case 'S':
      return inRanges(SPACES, letter === 'S');
    case 'i':
    case 'I':
      return inRanges(NAME_START, letter === 'I');
    case 'c':
    case 'C':
      return inRanges(NAME_REST, letter === 'C');
    case 'd':
    case 'D':
      return inCategories(['Nd'], letter === 'D');
    case 'w':
      return inCategories(['L', 'N', 'M', 'S']);
    case 'W':
      return inCategories(['P', 'Z', 'C']);
    default:
      return CONTROLS[letter];
  }
}

/** The category or block in `\p{name}`, or in `\P{name}` if it is negated. */
export function findProperty(name: string, isNegated: boolean): Members | undefined {
  if (CATEGORY.test(name)) return inCategories([name], isNegated);
  const block = name.startsWith('Is') ? findBlock(name.slice(2)) : undefined;
  return block && inRanges(block, isNegated);
}
