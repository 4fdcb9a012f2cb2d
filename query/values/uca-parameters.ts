/** The parameters in the URI of a UCA collation, and which of them `Intl.Collator` can honour exactly. */

const YES_OR_NO = ['yes', 'no'] as const;
const STRENGTHS = ['primary', 'secondary', 'tertiary', 'quaternary', 'identical'];

const CHOICES = {
  fallback: YES_OR_NO,
  strength: ['1', '2', '3', '4', '5'],
  alternate: ['non-ignorable', 'shifted', 'blanked'],
  maxVariable: ['space', 'punct', 'symbol', 'currency'],
  backwards: YES_OR_NO,
  normalization: YES_OR_NO,
  caseLevel: YES_OR_NO,
  caseFirst: ['upper', 'lower'],
  numeric: YES_OR_NO,
} as const;

type Choices = { readonly [Keyword in keyof typeof CHOICES]?: (typeof CHOICES)[Keyword][number] };

export interface UcaParameters extends Choices {
  /** One that `Intl.Collator` has, so the host's own locale never counts. */
  readonly locale: string;
}

/** English has the root order, and Canadian French differs from it only by comparing accents from the end. */
const ROOT = 'en';
const BACKWARDS = 'fr-CA';
const IN_ROOT_ORDER = /^(en|fr)(-[A-Z]{2})?$/;
/** No URI that means anything is longer. */
const QUERY_LENGTH_MAX = 4096;

/** `query` is what follows the question mark. `undefined` if it forbids a fallback and needs one. */
export function readUcaParameters(query: string): UcaParameters | undefined {
  if (query.length > QUERY_LENGTH_MAX) return undefined;
  const given = new Map<string, string>();
  for (const parameter of query.split(';')) {
    const [keyword, ...value] = parameter.split('=');
    if (parameter !== '') given.set(keyword, value.join('='));
  }
  const strength = STRENGTHS.indexOf(given.get('strength') ?? '') + 1;
  if (strength > 0) given.set('strength', String(strength));

  const choices: Choices = Object.fromEntries([...given].filter(([keyword, value]) => isChoice(keyword, value)));
  const language = findLocale(given.get('lang') ?? ROOT);
  const canTurn = IN_ROOT_ORDER.test(language ?? ROOT);
  const isHonoured = ([keyword, value]: [string, string]): boolean => {
    if (keyword === 'lang') return language !== undefined;
    if (keyword === 'version') return value === process.versions.unicode || value === `${process.versions.unicode}.0`;
    if (keyword === 'backwards' && value === 'yes') return canTurn;
    return isChoice(keyword, value);
  };
  if (choices.fallback === 'no' && !([...given].every(isHonoured) && isExact(choices))) return undefined;
  if (choices.backwards === undefined || !canTurn) return { ...choices, locale: language ?? ROOT };
  return { ...choices, locale: choices.backwards === 'yes' ? BACKWARDS : ROOT };
}

function isChoice(keyword: string, value: string): boolean {
  return Object.hasOwn(CHOICES, keyword) && CHOICES[keyword as keyof Choices].some((choice) => choice === value);
}

/** `Intl.Collator` has no fourth level, and can ignore only spaces and punctuation together. */
function isExact({ alternate = 'non-ignorable', maxVariable = 'punct', strength = '3' }: Choices): boolean {
  return alternate === 'non-ignorable' || (maxVariable === 'punct' && (alternate === 'blanked' || strength < '4'));
}

function findLocale(language: string): string | undefined {
  try {
    return language === 'und' ? ROOT : Intl.Collator.supportedLocalesOf(language)[0];
  } catch {
    // It is not a language tag.
    return undefined;
  }
}
