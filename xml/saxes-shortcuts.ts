import { SaxesCore, State } from './saxes-core.ts';

const LINE_FEED = 0x0a;
const LESS_THAN = 0x3c;

function asciiTable(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 0x80 }, (_, code) => Number(pattern.test(String.fromCharCode(code))));
}

const PLAIN_IN_TEXT = asciiTable(/(?![&<\]])[\t -~]/);
/** The same characters, and those from U+0080 to the surrogates. Over a long text it beats a loop. */
const PLAIN_RUN = /[\t -%'-;=-\\^-~\x80-\ud7ff]*/y;
const LONG_TEXT = 12;
const IN_NAME = asciiTable(/[\w:.-]/);

/**
 * saxes makes a call, and updates three fields, for every character. Text and names are nearly all of a document,
 * so these run over their plain characters in a tight loop, and leave anything else to saxes.
 */
export class SaxesWithShortcuts extends SaxesCore {
  protected version11 = false;

  protected override handleTextInRoot(): void {
    if (this.forbiddenState !== 0 || this.version11) {
      super.handleTextInRoot();
      return;
    }
    const { chunk, i: start } = this;
    const { length } = chunk;
    let lineStart = start - this.column;
    let index = start;
    let code = 0;
    for (; index < length; index++) {
      code = chunk.charCodeAt(index);
      if (code < 0x80 ? PLAIN_IN_TEXT[code] === 1 : code < 0xd800) {
        if (index - start < LONG_TEXT) continue;
        PLAIN_RUN.lastIndex = index;
        PLAIN_RUN.test(chunk);
        index = PLAIN_RUN.lastIndex - 1;
      } else if (code === LINE_FEED) {
        this.line++;
        lineStart = index + 1;
      } else break;
    }
    const text = this.text + chunk.slice(start, index);
    const ends = code === LESS_THAN;
    this.i = ends ? index + 1 : index;
    this.column = this.i - lineStart;
    this.text = ends ? '' : text;
    if (ends) {
      this.state = State.markupStart;
      if (text !== '') this.textHandler?.(text);
    } else if (index < length) super.handleTextInRoot();
  }

  protected override captureNameChars(): number {
    const { chunk, i: start } = this;
    const { length } = chunk;
    let index = start;
    let code = 0;
    for (; index < length; index++) {
      code = chunk.charCodeAt(index);
      if (code >= 0x80 || IN_NAME[code] === 0) break;
    }
    const ends = index < length && code >= 0x20 && code < 0x7f;
    this.name += chunk.slice(start, index);
    this.i = ends ? index + 1 : index;
    this.column += this.i - start;
    return ends ? code : super.captureNameChars();
  }
}
