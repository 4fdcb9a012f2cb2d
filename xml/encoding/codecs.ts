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

function gb18030Width(bytes: Buffer, offset: number): number {
  if (bytes[offset] < 0x81 || bytes[offset] === 0xff) return 1;
  return bytes[offset + 1] >= 0x30 && bytes[offset + 1] <= 0x39 ? 4 : 2;
}

function wholeGb18030Length(bytes: Buffer): number {
  let offset = 0;
  while (offset < bytes.length && offset + gb18030Width(bytes, offset) <= bytes.length) {
    offset += gb18030Width(bytes, offset);
  }
  return offset;
}

/** Looks at the four-byte codes itself: one of them spells U+FFFD, and iconv-lite accepts those that are unassigned. */
function decodeGb18030(bytes: Buffer): Decoded {
  let text = '';
  for (let start = 0, offset = 0; ; offset += gb18030Width(bytes, offset)) {
    const atEnd = offset === bytes.length;
    const code = !atEnd && gb18030Width(bytes, offset) === 4 ? bytes.readUInt32BE(offset) : 0;
    const unassigned = (code > 0x8431a439 && code < 0x90308130) || code > 0xe3329a35;
    if (!atEnd && !unassigned && code !== 0x8431a437) continue;
    const run = untilReplacement(loadIconv().decode(bytes.subarray(start, offset), 'gb18030', { stripBOM: false }));
    text += run.text;
    if (atEnd || unassigned || !run.valid) return { text, valid: run.valid && !unassigned };
    text += REPLACEMENT;
    start = offset + 4;
  }
}

/**
 * iconv-lite sizes its output by the chunk alone, and so drops a character when the chunk completes a surrogate
 * pair that began in the one before. So the unfinished bytes are taken back from it, and lead the next chunk.
 */
function iconvCodec(label: string): Codec {
  const decoder = loadIconv().getDecoder(label, { stripBOM: false });
  let held = NO_BYTES;
  return (fresh, last) => {
    const text = decoder.write(held.length === 0 ? fresh : Buffer.concat([held, fresh]));
    held = Buffer.from((decoder as { prevBytes?: number[] }).prevBytes ?? []);
    const unfinished = decoder.end() ?? '';
    return untilReplacement(last ? text + unfinished : text);
  };
}

/** A codec for an encoding that is not built in, if there is one. */
export function libraryCodec(label: string): Codec | undefined {
  if (labelKey(label) === 'gb18030') return holdingBack(wholeGb18030Length, decodeGb18030);
  if (iconvSupports(label)) return iconvCodec(label);
  try {
    // Node's own tables add ISO-2022-JP and a few labels.
    const decoder = new TextDecoder(label, { ignoreBOM: true });
    return (bytes, last) => untilReplacement(decoder.decode(bytes, { stream: !last }));
  } catch {
    return undefined;
  }
}
