import { invalidArgument } from '../../base/errors.ts';
import { loadIconv } from '../libraries.ts';
import { isHighSurrogate } from '../strings.ts';
import { builtInEncoding, iconvSupports, labelKey } from './labels.ts';

export interface Encoder {
  write(text: string): Uint8Array;
  end(): Uint8Array;
}

export interface OutputEncoding {
  /** The name for the XML declaration. */
  readonly declared: string;
  readonly byteOrderMark: boolean;
  readonly encode: (text: string) => Uint8Array;
  /** Whether a character beyond ASCII can be written. Absent if all can. */
  readonly has?: (character: string) => boolean;
}

const UTF_8: OutputEncoding = { declared: 'UTF-8', byteOrderMark: false, encode: (text) => Buffer.from(text) };

/** Spellings that iconv-lite accepts become the registered names, which other parsers expect. */
function registeredName(label: string): string {
  const key = labelKey(label);
  const windows = /^(?:win|windows|cp)?(125\d)$/.exec(key);
  if (windows !== null) return `windows-${windows[1]}`;
  const iso = /^iso8859(\d{1,2})$/.exec(key);
  if (iso !== null) return `ISO-8859-${iso[1]}`;
  if (key === 'ascii' || key === 'usascii') return 'US-ASCII';
  if (key === 'sjis' || key === 'shiftjis') return 'Shift_JIS';
  if (/^euc(jp|kr)$/.test(key)) return `EUC-${key.slice(3).toUpperCase()}`;
  if (/^[A-Za-z][\w.-]*$/.test(label)) return label;
  return /^\d/.test(key) ? `cp${key}` : key;
}

function tableEncoding(label: string): OutputEncoding {
  const iconv = loadIconv();
  const known = new Map<string, boolean>();
  const has = (character: string): boolean => {
    let present = known.get(character);
    if (present === undefined) {
      // Only a round trip tells: the tables also map some characters to look-alikes, and U+FFFD to unused bytes.
      const returned = iconv.decode(iconv.encode(character, label), label, { stripBOM: false });
      present = returned === character && character !== '\ufffd';
      known.set(character, present);
    }
    return present;
  };
  return { declared: registeredName(label), byteOrderMark: false, encode: (text) => iconv.encode(text, label), has };
}

export function outputEncoding(label: string | undefined): OutputEncoding {
  if (label === undefined) return UTF_8;
  const builtIn = typeof label === 'string' ? builtInEncoding(label) : undefined;
  switch (builtIn) {
    case 'UTF-8':
      return UTF_8;
    case 'UTF-16':
    case 'UTF-16LE':
      return { declared: 'UTF-16', byteOrderMark: true, encode: (text) => Buffer.from(text, 'utf16le') };
    case 'UTF-16BE':
      return { declared: 'UTF-16', byteOrderMark: true, encode: (text) => Buffer.from(text, 'utf16le').swap16() };
    case 'UTF-32':
    case 'UTF-32LE':
    case 'UTF-32BE': {
      const order = builtIn === 'UTF-32LE' ? 'utf-32le' : 'utf-32be';
      return { declared: 'UTF-32', byteOrderMark: true, encode: (text) => loadIconv().encode(text, order) };
    }
    case 'ISO-8859-1': {
      const has = (character: string): boolean => character.charCodeAt(0) <= 0xff;
      return { declared: builtIn, byteOrderMark: false, encode: (text) => Buffer.from(text, 'latin1'), has };
    }
    default:
      if (typeof label === 'string' && iconvSupports(label)) return tableEncoding(label);
      throw invalidArgument(
        `Cannot write the encoding "${String(label)}". Use a name such as UTF-8, UTF-16, ISO-8859-1 or Shift_JIS.`,
      );
  }
}

/** Encodes what an `XmlSerializer` with the same encoding wrote. UTF-16 and UTF-32 begin with a byte-order mark. */
export function createEncoder(encoding: string | undefined): Encoder {
  const { encode, byteOrderMark } = outputEncoding(encoding);
  let held = byteOrderMark ? '\ufeff' : '';
  return {
    write(text: string): Uint8Array {
      const whole = held + text;
      held = isHighSurrogate(whole.charCodeAt(whole.length - 1)) ? whole.slice(-1) : '';
      return encode(held === '' ? whole : whole.slice(0, -1));
    },
    end(): Uint8Array {
      const rest = held;
      held = '';
      return encode(rest);
    },
  };
}
