/** The pictures of fn:format-date, fn:format-time and fn:format-dateTime. */
import { quote } from '../values/describe.ts';
import { type DigitPattern, hasDigit, PLAIN_DIGITS, readDigitPattern } from './digits.ts';
import { type Numbering, readNumbering } from './numbering.ts';
import { checkPictureLength, pictureCache, type Refuse } from './pictures.ts';

/** Each component, and how it is presented unless a marker says otherwise. */
const DEFAULT_TOKENS = {
  Y: '1',
  M: '1',
  D: '1',
  d: '1',
  F: 'n',
  W: '1',
  w: '1',
  H: '1',
  h: '1',
  P: 'n',
  m: '01',
  s: '01',
  f: '1',
  Z: '01:01',
  z: '01:01',
  C: 'n',
  E: 'n',
} as const;

export type Component = keyof typeof DEFAULT_TOKENS;
export type LetterCase = 'N' | 'n' | 'Nn';

export interface Width {
  readonly least: number;
  readonly greatest: number;
}

export type Presentation =
  | { readonly kind: 'number'; readonly numbering: Numbering }
  | { readonly kind: 'name'; readonly letterCase: LetterCase }
  /** The pattern has been reversed, so its groups are counted from the left. */
  | { readonly kind: 'fraction'; readonly pattern: DigitPattern }
  | { readonly kind: 'offset'; readonly pattern: DigitPattern; readonly writesZ: boolean }
  | { readonly kind: 'military' };

/** What stands between one pair of brackets. */
export interface Marker {
  readonly component: Component;
  readonly presentation: Presentation;
  readonly width: Width | undefined;
  /** It has words or an ordinal, which exist only in English. */
  readonly needsEnglish: boolean;
}

export const DATE_PICTURES = pictureCache('FOFD1340', (picture, refuse): readonly (string | Marker)[] =>
  Array.from(picture.matchAll(/\[\[|\]\]|\[([^\]]*)\]|[^[\]]+|./g), ([text, marker]) => {
    if (marker !== undefined) return readMarker(marker.replace(/[ \t\r\n]/g, ''), refuse);
    if (text === '[' || text === ']') throw refuse(`has a lone "${text}". Double a bracket that is to be written`);
    return text === '[[' || text === ']]' ? text[0] : text;
  }),
);

function readMarker(marker: string, refuse: Refuse): Marker {
  const component = marker.charAt(0) as Component;
  if (!Object.hasOwn(DEFAULT_TOKENS, component)) {
    throw refuse(`has the marker ${quote(marker)}, which begins with none of ${Object.keys(DEFAULT_TOKENS).join('')}`);
  }
  const comma = marker.lastIndexOf(',');
  const width = comma === -1 ? undefined : readWidth(marker.slice(comma + 1), refuse);
  const modifiers = marker.slice(1, comma === -1 ? undefined : comma);
  // Alone, "a" is a format token.
  const second = modifiers === 'a' ? '' : (/(?:[co](?:\([^()]+\))?)?[at]?$/.exec(modifiers) as RegExpExecArray)[0];
  const token = modifiers.slice(0, modifiers.length - second.length);
  const presentation =
    readPresentation(component, token, second, refuse) ??
    (readPresentation(component, DEFAULT_TOKENS[component], second, refuse) as Presentation);
  const needsEnglish = presentation.kind === 'number' && (second.startsWith('o') || /^(?:w|Ww?)$/.test(token));
  return { component, presentation, width, needsEnglish };
}

/** `undefined` if the component cannot be presented so. */
function readPresentation(
  component: Component,
  token: string,
  second: string,
  refuse: Refuse,
): Presentation | undefined {
  if (token === 'N' || token === 'n' || token === 'Nn') {
    return 'MFPCEZz'.includes(component) ? { kind: 'name', letterCase: token } : undefined;
  }
  if (component === 'Z' || component === 'z') {
    if (token === 'Z') return { kind: 'military' };
    if (!hasDigit(token)) return undefined;
    return { kind: 'offset', pattern: readDigitPattern(token, refuse), writesZ: second.endsWith('t') };
  }
  if (component === 'f') {
    const reversed = [...token].reverse().join('');
    return { kind: 'fraction', pattern: hasDigit(token) ? readDigitPattern(reversed, refuse) : PLAIN_DIGITS };
  }
  const numbering = readNumbering(token, second.startsWith('o'), refuse);
  return numbering === undefined || 'PCE'.includes(component) ? undefined : { kind: 'number', numbering };
}

function readWidth(text: string, refuse: Refuse): Width {
  const match = /^(?:\*|(\d+))(?:-(?:\*|(\d+)))?$/.exec(text);
  if (match === null) throw refuse(`has the width ${quote(text)}, where one such as 2, 2-4 or *-3 should be`);
  const least = Number(match[1] ?? 1);
  const greatest = Number(match[2] ?? Number.POSITIVE_INFINITY);
  if (least < 1 || greatest < least) throw refuse(`has the impossible width ${quote(text)}`);
  checkPictureLength(least);
  return { least, greatest };
}
