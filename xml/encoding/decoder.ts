import { invalidArgument } from '../../base/errors.ts';
import { excerpt } from '../faults.ts';
import { type Codec, latin1Codec, libraryCodec, utf8Codec, utf16Codec, utf32Codec } from './codecs.ts';
import { builtInEncoding } from './labels.ts';

/** The encoding is chosen at the first `>`, which ends the XML declaration if there is one, or after this much. */
const HEAD_BYTES_MAX = 64 * 1024;
const GREATER_THAN = 0x3e;
const NO_BYTES = Buffer.alloc(0);
const DECLARED_ENCODING = /^\s*<\?xml\s(?:[^>]*?\s)?encoding\s*=\s*(["'])([A-Za-z][\w.-]*)\1/;

function byteOrderMark(head: Buffer): string | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return 'UTF-8';
  if (head[0] === 0xfe && head[1] === 0xff) return 'UTF-16BE';
  if (head[0] === 0xff && head[1] === 0xfe) return head[2] === 0 && head[3] === 0 ? 'UTF-32LE' : 'UTF-16LE';
  return head[0] === 0 && head[1] === 0 && head[2] === 0xfe && head[3] === 0xff ? 'UTF-32BE' : undefined;
}

/** A document starts with an ASCII character, so zero bytes around it show the width and order of its units. */
function wideEncoding(head: Buffer): string | undefined {
  if (head[0] === 0 && head[1] === 0) return head[2] === 0 && head[3] > 0 ? 'UTF-32BE' : undefined;
  if (head[0] === 0) return 'UTF-16BE';
  if (head[1] === 0) return head[2] === 0 && head[3] === 0 ? 'UTF-32LE' : 'UTF-16LE';
  return undefined;
}

function declaredEncoding(head: Buffer): string | undefined {
  const end = head.indexOf(GREATER_THAN);
  return DECLARED_ENCODING.exec(head.toString('latin1', 0, end === -1 ? HEAD_BYTES_MAX : end))?.[2];
}

function createCodec(label: string, head: Buffer): Codec | undefined {
  switch (builtInEncoding(label)) {
    case 'UTF-8':
      return utf8Codec();
    case 'UTF-16':
      return utf16Codec(head[0] === 0);
    case 'UTF-16LE':
      return utf16Codec(false);
    case 'UTF-16BE':
      return utf16Codec(true);
    case 'UTF-32':
      return utf32Codec(head[0] === 0);
    case 'UTF-32LE':
      return utf32Codec(false);
    case 'UTF-32BE':
      return utf32Codec(true);
    case 'ISO-8859-1':
      return latin1Codec();
    default:
      return libraryCodec(label);
  }
}

export function checkEncodingOption(encoding: unknown): void {
  if (encoding === undefined || (typeof encoding === 'string' && createCodec(encoding, NO_BYTES) !== undefined)) return;
  throw invalidArgument(
    `Cannot read the encoding "${String(encoding)}". Use a name such as UTF-8, UTF-16, windows-1252 or Shift_JIS.`,
  );
}

/**
 * Decodes a document or external entity. The encoding comes from the byte-order mark, else the caller, else the
 * pattern of zero bytes, else the declaration, and is otherwise UTF-8. The mark is passed on as U+FEFF.
 */
export class Decoder {
  /** Once set, the text last returned ended just before the fault, and the decoder must not be used again. */
  fault: string | undefined = undefined;
  readonly #forced: string | undefined;
  #codec: Codec | undefined = undefined;
  #label = 'UTF-8';
  #head: Buffer[] = [];
  #headBytes = 0;

  constructor(forced: string | undefined) {
    this.#forced = forced;
  }

  write(chunk: Uint8Array): string {
    const bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    if (this.#codec !== undefined) return this.#decode(this.#codec, bytes, false);
    this.#headBytes += bytes.length;
    const complete = this.#headBytes >= HEAD_BYTES_MAX || (this.#headBytes >= 4 && bytes.includes(GREATER_THAN));
    this.#head.push(complete ? bytes : Buffer.from(bytes));
    return complete ? this.#decodeHead(false) : '';
  }

  end(): string {
    if (this.#codec !== undefined) return this.#decode(this.#codec, NO_BYTES, true);
    return this.#headBytes === 0 ? '' : this.#decodeHead(true);
  }

  #decodeHead(last: boolean): string {
    const head = this.#head.length === 1 ? this.#head[0] : Buffer.concat(this.#head);
    this.#head = [];
    const evident = byteOrderMark(head) ?? this.#forced ?? wideEncoding(head);
    this.#label = evident ?? declaredEncoding(head) ?? 'UTF-8';
    if (evident === undefined && head.length >= 4 && head.readUInt32BE(0) === 0x4c6fa794) {
      this.fault = 'it is in EBCDIC, which is not supported; convert it to UTF-8 first';
    } else if (evident === undefined && /^UTF-(16|32)/.test(builtInEncoding(this.#label) ?? '')) {
      this.fault = `it declares ${this.#label}, but is written in single bytes, perhaps as UTF-8`;
    } else {
      this.#codec = createCodec(this.#label, head);
      if (this.#codec !== undefined) return this.#decode(this.#codec, head, last);
      this.fault = `it declares the unknown encoding "${excerpt(this.#label)}"`;
    }
    return '';
  }

  #decode(codec: Codec, bytes: Buffer, last: boolean): string {
    const { text, valid } = codec(bytes, last);
    if (!valid) this.fault = `the bytes there are not valid ${this.#label}`;
    return text;
  }
}
