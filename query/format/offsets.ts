/** Timezones written as offsets from UTC, which are in minutes. */
import { ASCII_ZERO, type DigitPattern, writeDigits } from './digits.ts';

const HOURS_AND_MINUTES: DigitPattern = {
  zero: ASCII_ZERO,
  mandatory: 4,
  places: 4,
  grouping: { separators: new Map([[2, ':']]), interval: 0 },
};

/** One or two digits ask for hours, with minutes only if there are any. More, or a separator, ask for both. */
export function writeOffset(prefix: string, offset: number | undefined, pattern = HOURS_AND_MINUTES): string {
  if (offset === undefined) return '';
  const { zero, mandatory, places, grouping } = pattern;
  const [minutePlaces, separator] = [...grouping.separators][0] ?? (places > 2 ? [2, ''] : [0, ':']);
  const hours = String(Math.floor(Math.abs(offset) / 60)).padStart(mandatory - minutePlaces, '0');
  const minutes = String(Math.abs(offset) % 60).padStart(2, '0');
  const text = prefix + (offset < 0 ? '-' : '+') + writeDigits(hours, zero);
  return minutePlaces === 0 && minutes === '00' ? text : text + separator + writeDigits(minutes, zero);
}

/** Only whole hours up to twelve have letters. J is local time. */
export function militaryLetter(offset: number | undefined): string | undefined {
  return offset === undefined ? 'J' : 'YXWVUTSRQPONZABCDEFGHIKLM'[offset / 60 + 12];
}
