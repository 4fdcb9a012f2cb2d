/** The offsets and names of IANA's timezones, through `Intl`. */
import type { MomentParts } from '../values/atomic.ts';
import { BoundedCache } from '../values/bounded-cache.ts';
import { epochMinutes, inTimezone } from '../values/calendar.ts';

/** Each of these has the abbreviations that are in use near it. */
const ENGLISH_LOCALES = ['en-US', 'en-GB', 'en-IN', 'en-AU', 'en-CA', 'en-ZA', 'en-SG'];

/** An offset is named after the first of these that has it, unless the place says otherwise. */
const WELL_KNOWN_ZONES = [
  'America/New_York',
  'America/Chicago',
  'America/Denver',
  'America/Los_Angeles',
  'America/Anchorage',
  'Pacific/Honolulu',
  'America/Halifax',
  'Europe/Paris',
  'Europe/Athens',
  'Europe/London',
  'Asia/Calcutta',
  'Australia/Sydney',
];

const PLACE_LENGTH_MAX = 100;
const EPOCH_MS_MAX = 8.64e15;

class Zone {
  readonly #id: string;
  readonly #offsets: Intl.DateTimeFormat;
  readonly #names: Intl.DateTimeFormat[] = [];

  constructor(id: string) {
    this.#id = id;
    this.#offsets = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset' });
  }

  /** In whole minutes east of UTC. */
  offsetAt(parts: MomentParts): number {
    const [, sign, hours = 0, minutes = 0] = /([+-])(\d+):(\d+)/.exec(zonePart(this.#offsets, parts)) ?? [];
    const offset = Number(hours) * 60 + Number(minutes);
    return sign === '-' ? 0 - offset : offset;
  }

  nameAt(parts: MomentParts): string | undefined {
    for (const [index, locale] of ENGLISH_LOCALES.entries()) {
      this.#names[index] ??= new Intl.DateTimeFormat(locale, { timeZone: this.#id, timeZoneName: 'short' });
      const name = zonePart(this.#names[index], parts);
      if (!/\d/.test(name)) return name;
    }
    return undefined;
  }
}

function zonePart(format: Intl.DateTimeFormat, parts: MomentParts): string {
  const instant = Math.max(-EPOCH_MS_MAX, Math.min(EPOCH_MS_MAX, epochMinutes(parts, 0) * 60_000));
  return format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

const ZONES = new BoundedCache((id): Zone | null => {
  try {
    return new Zone(id);
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
});

function isCountry(place: string): boolean {
  return /^[a-z]{2}$/i.test(place);
}

function zoneOf(place: string): Zone | null {
  return place === '' || place.length > PLACE_LENGTH_MAX || isCountry(place) ? null : ZONES.get(place);
}

/** The zones to try for a country, or for ''. */
const CANDIDATES = new BoundedCache((country): readonly string[] => {
  if (country === '') return WELL_KNOWN_ZONES;
  // The property became a method in later versions of Node.
  const locale: object = new Intl.Locale('und', { region: country });
  const { getTimeZones } = locale as { getTimeZones?: () => string[] | undefined };
  const own = (getTimeZones ? getTimeZones.call(locale) : (locale as { timeZones?: string[] }).timeZones) ?? [];
  return [...new Set([...WELL_KNOWN_ZONES.filter((id) => own.includes(id)), ...own, ...WELL_KNOWN_ZONES])];
});

/** What clocks show at a place, if it is a timezone. */
export function atPlace(parts: MomentParts, place: string): MomentParts {
  const zone = zoneOf(place);
  if (zone === null) return parts;
  // A reading with no timezone is taken as local, and its instant is known only once an offset has been guessed.
  const known = parts.timezone === undefined ? inTimezone(parts, zone.offsetAt(parts)) : parts;
  return inTimezone(parts, zone.offsetAt(known));
}

/** Such as EST, if the offset of `parts` has a name at that time. A place is a timezone or a country's code. */
export function timezoneName(parts: MomentParts, place: string): string | undefined {
  const given = zoneOf(place);
  if (given !== null) return given.nameAt(parts);
  if (parts.timezone === 0) return 'GMT';
  for (const id of CANDIDATES.get(isCountry(place) ? place : '')) {
    const zone = zoneOf(id);
    const name = zone !== null && zone.offsetAt(parts) === parts.timezone ? zone.nameAt(parts) : undefined;
    if (name !== undefined) return name;
  }
  return undefined;
}
