/** Numbers in English words, in lower case. They come as decimal digits, since they may be large. */

const SMALL = (
  'zero one two three four five six seven eight nine ten ' +
  'eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'
).split(' ');
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const SCALES =
  'thousand million billion trillion quadrillion quintillion sextillion septillion octillion nonillion'.split(' ');
const IRREGULAR_ORDINALS: Readonly<Record<string, string>> = {
  one: 'first',
  two: 'second',
  three: 'third',
  five: 'fifth',
  eight: 'eighth',
  nine: 'ninth',
  twelve: 'twelfth',
};

function belowHundred(value: number): string {
  if (value < 20) return SMALL[value];
  const tens = TENS[Math.floor(value / 10) - 2];
  return value % 10 === 0 ? tens : `${tens}-${SMALL[value % 10]}`;
}

function cardinal(digits: string): string {
  const words: string[] = [];
  for (let scale = Math.ceil(digits.length / 3) - 1; scale >= 0; scale--) {
    const end = digits.length - 3 * scale;
    const group = Number(digits.slice(Math.max(0, end - 3), end));
    if (group >= 100) words.push(SMALL[Math.floor(group / 100)], 'hundred');
    if (group % 100 > 0 && (group > 100 || (scale === 0 && words.length > 0))) words.push('and');
    if (group % 100 > 0) words.push(belowHundred(group % 100));
    if (group > 0 && scale > 0) words.push(SCALES[scale - 1]);
  }
  return words.join(' ') || SMALL[0];
}

/** `undefined` if the number is too large to have a name. */
export function inWords(digits: string, isOrdinal: boolean): string | undefined {
  if (digits.length > 3 * (SCALES.length + 1)) return undefined;
  if (!isOrdinal) return cardinal(digits);
  return cardinal(digits).replace(/\w+$/, (last) => IRREGULAR_ORDINALS[last] ?? `${last.replace(/y$/, 'ie')}th`);
}

export function inTitleCase(words: string): string {
  return words.replace(/\b(?!and\b)\w/g, (initial) => initial.toUpperCase());
}

export function ordinalSuffix(digits: string): string {
  return digits.at(-2) === '1' ? 'th' : (['th', 'st', 'nd', 'rd'][Number(digits.at(-1))] ?? 'th');
}
