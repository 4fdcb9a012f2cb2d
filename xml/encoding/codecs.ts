/** Strict decoders for single encodings. Input may be split at any byte. */

import { isAscii, isUtf8 } from 'node:buffer';
import { loadIconv } from '../libraries.ts';
import { isHighSurrogate } from '../strings.ts';
import { iconvSupports, labelKey } from './labels.ts';

/** If `valid` is false, `text` is what came before the first bad byte. */
export interface Decoded {
  readonly text: string;
  readonly valid: boolean;
}

/** `last` says that no bytes follow, so that an unfinished character is a fault. */
export type Codec = (bytes: Buffer, last: boolean) => Decoded;

const NO_BYTES = Buffer.alloc(0);
const REPLACEMENT = '\ufffd';

/** Makes a codec that holds an unfinished character back until its other bytes come. */
function holdingBack(wholeLength: (bytes: Buffer) => number, decode: (bytes: Buffer) => Decoded): Codec {
  let held = NO_BYTES;
  return (fresh, last) => {
    const bytes = held.length === 0 ? fresh : Buffer.concat([held, fresh]);
    const end = wholeLength(bytes);
    held = end === bytes.length ? NO_BYTES : Buffer.from(bytes.subarray(end));
    const decoded = decode(end === bytes.length ? bytes : bytes.subarray(0, end));
    return last && held.length > 0 ? { text: decoded.text, valid: false } : decoded;
  };
}

function wholeUtf8Length(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function decodeUtf8(bytes: Buffer): Decoded {
  if (isAscii(bytes)) return { text: bytes.toString('latin1'), valid: true };
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return { text, valid: true };
  // The fault is the first U+FFFD that the input does not spell out.
  let offset = 0;
  for (let start = 0; ; ) {
    const index = text.indexOf(REPLACEMENT, start);
    offset += Buffer.byteLength(text.slice(start, index));
    if (bytes.toString('hex', offset, offset + 3) !== 'efbfbd') return { text: text.slice(0, index), valid: false };
    offset += 3;
    start = index + 1;
  }
}

export function utf8Codec(): Codec {
  return holdingBack(wholeUtf8Length, decodeUtf8);
}

export function utf16Codec(bigEndian: boolean): Codec {
  const wholeLength = (bytes: Buffer): number => {
    const even = bytes.length & ~1;
    return even > 0 && isHighSurrogate(bytes[even - (bigEndian ? 2 : 1)] << 8) ? even - 2 : even;
  };
  return holdingBack(wholeLength, (bytes) => {
    const text = (bigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
    return text.isWellFormed() ? { text, valid: true } : { text: text.slice(0, text.search(/\p{Cs}/u)), valid: false };
  });
}

export function utf32Codec(bigEndian: boolean): Codec {
  return holdingBack(
    (bytes) => bytes.length & ~3,
    (bytes) => {
      const characters: string[] = [];
      for (let offset = 0; offset < bytes.length; offset += 4) {
        const code = bigEndian ? bytes.readUInt32BE(offset) : bytes.readUInt32LE(offset);
        if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) return { text: characters.join(''), valid: false };
        characters.push(String.fromCodePoint(code));
      }
      return { text: characters.join(''), valid: true };
    },
  );
}

export function latin1Codec(): Codec {
  return (bytes) => ({ text: bytes.toString('latin1'), valid: true });
}

/** Libraries mark bad bytes with U+FFFD, which no legacy encoding but GB18030 can spell. */
function untilReplacement(text: string): Decoded {
  const index = text.indexOf(REPLACEMENT);
  return index === -1 ? { text, valid: true } : { text: text.slice(0, index), valid: false };
}

/** GB18030 spells U+FFFD as 84 31 A4 37. The last byte is decoded alone, to tell that from a fault. */
function gb18030Codec(decode: (bytes: Buffer, last: boolean) => string): Codec {
  let lastFour = 0;
  return (bytes, last) => {
    let text = '';
    let start = 0;
    for (let index = 0; index < bytes.length; index++) {
      lastFour = (lastFour << 8) | bytes[index];
      if (lastFour !== (0x8431a437 | 0)) continue;
      const before = decode(bytes.subarray(start, index), false);
      const alone = decode(bytes.subarray(index, index + 1), false);
      const checked = untilReplacement(alone === REPLACEMENT ? before : before + alone);
      if (!checked.valid) return { text: text + checked.text, valid: false };
      text += before + alone;
      start = index + 1;
    }
    const rest = untilReplacement(decode(bytes.subarray(start), last));
    return { text: text + rest.text, valid: rest.valid };
  };
}

/** A codec for an encoding that is not built in, if there is one. */
export function libraryCodec(label: string): Codec | undefined {
  if (iconvSupports(label)) {
    const decoder = loadIconv().getDecoder(label, { stripBOM: false });
    const decode = (bytes: Buffer, last: boolean): string => decoder.write(bytes) + ((last && decoder.end()) || '');
    if (labelKey(label) === 'gb18030') return gb18030Codec(decode);
    return (bytes, last) => untilReplacement(decode(bytes, last));
  }
  try {
    // Node's own tables add ISO-2022-JP and a few labels.
    const decoder = new TextDecoder(label, { ignoreBOM: true });
    return (bytes, last) => untilReplacement(decoder.decode(bytes, { stream: !last }));
  } catch {
    return undefined;
  }
}
