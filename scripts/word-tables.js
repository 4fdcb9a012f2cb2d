/**
 * Prints indexes/word-tables.ts from the Unicode data of the Node.js that runs it. It shows where the tables came from.
 * They are part of the file format, so running it on a later Unicode makes a new format, not an update.
 */
const ACCENT =
  /[\u0300-\u036f]|[\u0483-\u0489]|[\u1ab0-\u1aff]|[\u1dc0-\u1dff]|[\u20d0-\u20ff]|[\ufe20-\ufe2f]|\u0640|(?=\p{M})[\u0591-\u06ed]/u;
const UNSPACED =
  /[\p{Ideographic}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Bopomofo}\p{sc=Yi}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\u30fc\u3031-\u3035]/u;
const LATER_JAMO = /[\u1160-\u11ff\ud7b0-\ud7ff]/;
/** Letters that Unicode does not take apart, and that people type without their strokes. */
const PLAIN = { æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ħ: 'h', ŧ: 't', ς: 'σ', ß: 'ss' };

function ownClass(character) {
  if (character === '\u200b' || /[\u02b9-\u02bf]/.test(character)) return 's';
  if (ACCENT.test(character) || /\p{Default_Ignorable_Code_Point}/u.test(character)) return 'i';
  if (/\p{Cn}/u.test(character)) {
    if (/[\p{Extended_Pictographic}\p{Noncharacter_Code_Point}]/u.test(character)) return 's';
    return /[\u{20000}-\u{3ffff}]/u.test(character) ? 'u' : 'l';
  }
  if (/\p{M}/u.test(character) || LATER_JAMO.test(character)) return 'm';
  if (!/[\p{L}\p{N}]/u.test(character)) return 's';
  return UNSPACED.test(character) && !/\p{Nd}/u.test(character) ? 'u' : 'l';
}

function describe(character) {
  const own = ownClass(character);
  if (own === 's' || own === 'i' || /[\uac00-\ud7a3]/.test(character)) return [own, character];
  const bare = (text) => [...text.normalize('NFKD')].filter((each) => ownClass(each) !== 'i').join('');
  const folded = [...bare(bare(character).toUpperCase().toLowerCase())].map((each) => PLAIN[each] ?? each);
  if (folded.length === 0) return ['i', character];
  // Such as ½: its parts would run into the digits beside it.
  if (folded.some((each) => ownClass(each) === 's')) return ['u', character];
  return [ownClass(folded[0]), folded.join('')];
}

const hex = (number) => number.toString(16);
const classes = [];
const runs = [];
for (let point = 0x80, last = ''; point <= 0x10ffff; point++) {
  const character = String.fromCodePoint(point);
  const [kind, folded] = describe(character);
  if (kind !== last) classes.push(kind + hex(point));
  last = kind;
  if (folded === character) continue;
  const target = [...folded].map((each) => each.codePointAt(0));
  const run = runs.at(-1);
  const isNext = run?.target.length === 1 && target.length === 1 && point === run.point + run.count;
  if (isNext && target[0] === run.target[0] + run.count) run.count++;
  else runs.push({ point, count: 1, target });
}
const folds = runs.map(
  ({ point, count, target }) => `${hex(point)}${count > 1 ? `+${hex(count)}` : ''}:${target.map(hex).join('.')}`,
);
const wrapped = (words) => words.join(' ').replace(/(.{1,119})(?: |$)/g, '$1\n');

console.log(`/**
 * Made by scripts/word-tables.js from Unicode ${process.versions.unicode}. These tables are part of the file format: never change them.
 * Numbers are hexadecimal code points.
 */

/** Each class holds from its code point to the next: separator, letter, unspaced, mark or ignored. */
export const CLASS_RANGES: string = \`
${wrapped(classes)}\`;

/** \`from:to.to\`, or \`from+count:to\` for consecutive code points that fold to consecutive ones. */
export const FOLDS: string = \`
${wrapped(folds)}\`;`);
