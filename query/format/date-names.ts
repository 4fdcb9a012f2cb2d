/** The names of months, weekdays, halves of the day and eras, in any language that `Intl` has. */
import { BoundedCache } from '../values/bounded-cache.ts';

export interface Name {
  readonly full: string;
  readonly short: string;
}

export interface DateNames {
  readonly locale: string;
  readonly months: readonly Name[];
  /** From Monday. */
  readonly weekdays: readonly Name[];
  /** Before noon, then after. */
  readonly halves: readonly Name[];
  /** Before year 1, then after. */
  readonly eras: readonly Name[];
}

function english(names: string): Name[] {
  return names.split(' ').map((full) => ({ full, short: full.slice(0, 3) }));
}

/** Written out, so that the usual language neither waits for `Intl` nor changes with it. */
export const ENGLISH: DateNames = {
  locale: 'en',
  months: english('January February March April May June July August September October November December'),
  weekdays: english('Monday Tuesday Wednesday Thursday Friday Saturday Sunday'),
  halves: english('am pm'),
  eras: english('BC AD'),
};

/** Longer tags are not looked up. */
const TAG_LENGTH_MAX = 100;

const BY_LANGUAGE = new BoundedCache((language): DateNames | null => {
  const locale = supportedLocale(language);
  if (locale === undefined) return null;
  const namesOf = (part: string, full: Options, short: Options, instants: readonly number[]): Name[] => {
    const [fulls, shorts] = [full, short].map((options) => {
      const format = new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC', calendar: 'gregory' });
      const isAlone = part === 'month' || part === 'weekday';
      return instants.map((instant) =>
        isAlone
          ? format.format(instant)
          : (format.formatToParts(instant).find(({ type }) => type === part)?.value ?? ''),
      );
    });
    return fulls.map((name, index) => ({ full: name, short: shorts[index].replace(/\.$/, '') }));
  };
  const months = Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month));
  // The year 2001 began on a Monday.
  const weekdays = Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, day + 1));
  const clock: Options = { hour: 'numeric', hour12: true };
  return {
    locale,
    months: namesOf('month', { month: 'long' }, { month: 'short' }, months),
    weekdays: namesOf('weekday', { weekday: 'long' }, { weekday: 'short' }, weekdays),
    halves: namesOf('dayPeriod', clock, clock, [Date.UTC(2001, 0, 1, 9), Date.UTC(2001, 0, 1, 15)]),
    eras: namesOf('era', { era: 'short' }, { era: 'narrow' }, [Date.UTC(-100, 0), 0]),
  };
});

type Options = Intl.DateTimeFormatOptions;

function supportedLocale(language: string): string | undefined {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(language)[0];
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** `undefined` for a language that is not known. */
export function namesIn(language: string): DateNames | undefined {
  if (language === '' || /^en(?:-|$)/i.test(language)) return ENGLISH;
  return language.length > TAG_LENGTH_MAX ? undefined : (BY_LANGUAGE.get(language) ?? undefined);
}
