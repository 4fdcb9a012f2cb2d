import { limitError, limits } from '../base/limits.ts';
import { codePointLabel, excerpt, type Locate, type Place, syntaxError } from './faults.ts';
import { dtdTooLarge, inputLimits, nameTooLong, tooManyAttributes, valueTooLarge } from './limits.ts';
import { findForbiddenCharacter, isNcName } from './names.ts';
import { predefinedEntity, UNESCAPED_AMPERSAND, version11Control } from './references.ts';
import { reword, State, type XmlDeclaration } from './saxes-core.ts';
import { SaxesWithShortcuts } from './saxes-shortcuts.ts';
import { isBlank } from './strings.ts';
import { TextCollector } from './text-collector.ts';

/** Receives balanced markup with names as written. Text may come in any number of parts, some empty. */
export interface MarkupHandler {
  /**
   * `attributes` alternates names, all different, and values up to `length`; the handler may change it, but not
   * keep it. The result equals `name`, and is what the tokenizer keeps while the element is open.
   */
  startTag(name: string, attributes: string[], length: number): string;
  endTag(): void;
  text(value: string): void;
  comment(value: string): void;
  processingInstruction(target: string, data: string): void;
}

/** What the tokenizer leaves to its owner. */
export interface TokenizerHost {
  readonly locate: Locate;
  /** The text for a reference to an entity that is not predefined. */
  expand(name: string, inAttribute: boolean): string;
  declaration?(declaration: XmlDeclaration): void;
  /** `text` is what stands between `<!DOCTYPE` and the closing `>`. */
  doctype?(text: string, start: Place): void;
}

export type Context = 'text' | 'cdata' | 'attribute-value' | 'before-attribute-value' | 'other';

/** Past this, an unfinished value is moved out of saxes, which would build it one small rope node at a time. */
const SPILL_LENGTH = 16 * 1024;
const PAIRWISE_LENGTH_MAX = 16;

/** Stands on the stack of open elements beneath content that has no root. No tag can match its name. */
const CONTENT_ROOT = { name: '' };

/**
 * saxes, with every token bounded and every fault a DeweyError. It reads either a document, or content as an
 * entity or a fragment holds it. Text must be fed in pieces of about 64 KB at most, each of whole code points.
 */
export class Tokenizer extends SaxesWithShortcuts {
  handler: MarkupHandler;
  readonly #host: TokenizerHost;
  readonly #attributes: string[] = [];
  #attributesEnd = 0;
  #tagLength = 0;
  #paddingLength = 0;
  /** The start of the attribute value, comment, instruction or DOCTYPE whose rest is in `text`. */
  #spilled: TextCollector | undefined = undefined;
  #doctypeStart: Place | undefined = undefined;

  constructor(kind: 'document' | 'content', handler: MarkupHandler, host: TokenizerHost) {
    super({ xmlns: false, fragment: kind === 'content' });
    this.handler = handler;
    this.#host = host;
    this.textHandler = (text) => this.handler.text(text);
    if (kind === 'content') this.tags.push(CONTENT_ROOT);
  }

  /** The place of the last character read. */
  get place(): Place {
    return { line: this.line, column: Math.max(this.column, 1) };
  }

  /** The place of the first character that has not been fed. */
  get nextPlace(): Place {
    if (this.carriedFromPrevious === '\r') return { line: this.line + 1, column: 1 };
    return { line: this.line, column: this.column + 1 };
  }

  get context(): Context {
    const { state } = this;
    if (state === State.text) return 'text';
    if (state >= State.cdataFirst && state <= State.cdataLast) return 'cdata';
    if (state === State.attributeValue) return 'attribute-value';
    return state === State.beforeAttributeValue ? 'before-attribute-value' : 'other';
  }

  feed(piece: string): void {
    if (!piece.isWellFormed()) this.#failAtSurrogate(piece);
    this.write(piece);
    if (this.#attributesEnd === 0 && this.#attributes.length > PAIRWISE_LENGTH_MAX) this.#attributes.length = 0;
    if (this.state !== State.text) this.#boundToken(piece);
    else this.#paddingLength = 0;
    if (this.text.length > SPILL_LENGTH) this.#spill();
  }

  /** Hands over the text read so far, so that what an entity holds can follow it. */
  flushText(): void {
    this.handler.text(this.text);
    this.text = '';
  }

  /** Checks that the input is complete. A tokenizer of content can then read other content. */
  finish(): void {
    if (this.state > State.beginWhitespace && this.state !== State.text) {
      this.fail(`the input ends inside ${this.#construct()}`);
    }
    const open = this.tags.at(-1);
    if (open !== undefined && open !== CONTENT_ROOT) this.fail(`the element <${excerpt(open.name)}> is never closed`);
    if (!this.sawRoot) this.fail('there is no root element');
    // The start of a tag makes saxes give up the text, and any CR, that it holds.
    this.write('<');
    this.state = State.text;
  }

  protected override fail(message: string): never {
    const code = this.chunk.charCodeAt(this.i - 1);
    const forbidden = (code < 0x20 && !isBlank(String.fromCharCode(code))) || code >= 0xfffe;
    const finding = forbidden ? `XML does not allow the character ${codePointLabel(code)}` : reword(message);
    throw syntaxError(finding, this.#host.locate());
  }

  /** The byte-order mark is dropped before it gets here. */
  protected override sBegin(): void {
    this.state = State.beginWhitespace;
  }

  /** Templates often leave blank lines before the XML declaration. */
  protected override sBeginWhitespace(): void {
    super.sBeginWhitespace();
    if (this.state !== State.text) this.xmlDeclPossible = true;
  }

  protected override sOpenWakaBang(): void {
    super.sOpenWakaBang();
    if (this.state === State.doctypeFirst) this.#doctypeStart = { line: this.line, column: this.column + 1 };
  }

  /** saxes would end an instruction in the internal subset at any `>` after its first `?`. */
  protected override sDTDPIEnding(): void {
    const next = this.chunk[this.i];
    if (next === '>' || next === '?') super.sDTDPIEnding();
    else this.state = State.doctypeInstruction;
  }

  /** saxes would take everything up to the next `;`, however far, for the name of an entity. */
  protected override sEntity(): void {
    const { chunk } = this;
    for (let index = this.i; index < chunk.length; index++) {
      const code = chunk.charCodeAt(index);
      if (code === 0x3b) break;
      if (code <= 0x22 || code === 0x26 || code === 0x27 || code === 0x3c) this.fail(UNESCAPED_AMPERSAND);
    }
    super.sEntity();
  }

  protected override parseEntity(reference: string): string {
    const predefined = predefinedEntity(reference);
    if (predefined !== undefined) return predefined;
    if (reference.length > limits.xmlNameLength) throw nameTooLong(this.#host.locate());
    if (reference.charCodeAt(0) !== 0x23) {
      if (!isNcName(reference)) this.fail(UNESCAPED_AMPERSAND);
      const expansion = this.#host.expand(reference, this.entityReturnState !== State.text);
      if (this.text.length + expansion.length > limits.valueBytes) throw valueTooLarge(this.#host.locate());
      return expansion;
    }
    const character = super.parseEntity(reference);
    if (this.version11 && findForbiddenCharacter(character) !== -1) this.fail(version11Control(character));
    return character;
  }

  protected override pushAttribPlain(name: string, rest: string): void {
    const value = this.#whole(rest);
    const end = this.#attributesEnd;
    if (end === 2 * limits.attributesPerElement) throw tooManyAttributes(this.#host.locate());
    if (name.length > limits.xmlNameLength) throw nameTooLong(this.#host.locate());
    this.#tagLength += name.length + value.length;
    this.#checkTagLength(0);
    this.#attributes[end] = name;
    this.#attributes[end + 1] = value;
    this.#attributesEnd = end + 2;
  }

  protected override openTag(): void {
    this.tag.name = this.#startTag();
    this.tags.push(this.tag);
  }

  protected override openSelfClosingTag(): void {
    this.#startTag();
    this.#endTag();
  }

  protected override closeTag(): void {
    const { name } = this;
    const open = this.tags.pop();
    if (open === undefined || open === CONTENT_ROOT) this.fail(`the end tag </${excerpt(name)}> has no start tag`);
    if (open.name !== name) this.fail(`expected </${excerpt(open.name)}> but found </${excerpt(name)}>`);
    this.name = '';
    this.state = State.text;
    this.#endTag();
  }

  // saxes calls the next five by name. As methods they cost nothing to set up for each document.

  protected cdataHandler(text: string): void {
    this.handler.text(text);
  }

  protected commentHandler(rest: string): void {
    this.#checkCommentLength();
    this.handler.comment(this.#whole(rest));
  }

  protected piHandler({ target, body }: { target: string; body: string }): void {
    if (target.length > limits.xmlNameLength) throw nameTooLong(this.#host.locate());
    if (target.includes(':')) this.fail('the target of a processing instruction cannot contain a colon');
    this.#checkCommentLength();
    this.handler.processingInstruction(target, this.#whole(body));
  }

  protected xmldeclHandler(declaration: XmlDeclaration): void {
    // Any other 1.x is to be read as 1.0.
    this.version11 = declaration.version === '1.1';
    this.setXMLVersion(this.version11 ? '1.1' : '1.0');
    this.#host.declaration?.(declaration);
  }

  protected doctypeHandler(rest: string): void {
    this.#host.doctype?.(this.#whole(rest), this.#doctypeStart ?? this.place);
  }

  /** saxes would take a lone high surrogate, and whatever follows it, for a pair. */
  #failAtSurrogate(piece: string): never {
    const index = findForbiddenCharacter(piece);
    this.write(piece.slice(0, index));
    const { line, column } = this.nextPlace;
    this.line = line;
    this.column = column;
    this.fail(`XML does not allow the character ${codePointLabel(piece.charCodeAt(index))}`);
  }

  #startTag(): string {
    const length = this.#attributesEnd;
    if (length > 2) this.#checkDistinct(length);
    this.#attributesEnd = this.#tagLength = 0;
    this.state = State.text;
    return this.handler.startTag(this.tag.name, this.#attributes, length);
  }

  #endTag(): void {
    if (this.tags.length === 0) this.closedRoot = true;
    this.handler.endTag();
  }

  #checkDistinct(length: number): void {
    const attributes = this.#attributes;
    const seen = length > PAIRWISE_LENGTH_MAX ? new Set<string>() : undefined;
    for (let index = 0; index < length; index += 2) {
      const name = attributes[index];
      let repeated = false;
      if (seen !== undefined) repeated = seen.size === seen.add(name).size;
      else for (let other = 0; other < index; other += 2) repeated ||= attributes[other] === name;
      if (repeated) this.fail(`the attribute "${excerpt(name)}" is given twice`);
    }
  }

  #whole(rest: string): string {
    const spilled = this.#spilled;
    if (spilled === undefined) return rest;
    this.#spilled = undefined;
    spilled.append(rest);
    return spilled.take();
  }

  #spill(): void {
    const { context, text } = this;
    const inReference = this.state === State.reference && this.entityReturnState === State.text;
    if (context === 'text' || context === 'cdata' || inReference) {
      // Reading a character makes V8 flatten the rope, which frees its nodes.
      text.charCodeAt(0);
      this.flushText();
      return;
    }
    // Something must stay, or saxes would skip white space as it does at the start of an instruction.
    const kept = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xdc00 ? -2 : -1;
    this.#spilled ??= new TextCollector(this.#host.locate);
    this.#spilled.append(text.slice(0, kept));
    this.text = text.slice(kept);
  }

  get #valueLength(): number {
    return this.text.length + (this.#spilled?.length ?? 0);
  }

  /** Stops a token that has no end before it fills the memory. */
  #boundToken(piece: string): void {
    const { state } = this;
    const locate = this.#host.locate;
    const inDeclaration = state >= State.declarationFirst && state <= State.declarationLast;
    const longest = Math.max(this.name.length, this.entity.length, this.piTarget.length);
    if (Math.max(longest, inDeclaration ? this.text.length : 0) > limits.xmlNameLength) throw nameTooLong(locate());
    if (state >= State.tagFirst || state === State.reference) this.#checkTagLength(this.#valueLength);
    else if (state >= State.commentFirst && this.context !== 'cdata') this.#checkCommentLength();
    else if (state <= State.doctypeLast && this.#valueLength > inputLimits.dtdLength) throw dtdTooLarge(locate());

    const skipping = this.text === '' && state !== State.attributeValue && isBlank(piece);
    this.#paddingLength = skipping ? this.#paddingLength + piece.length : 0;
    if (this.#paddingLength > inputLimits.paddingLength) {
      throw limitError('the length of white space in or before a tag', inputLimits.paddingLength, '', locate());
    }
  }

  #checkTagLength(unfinished: number): void {
    if (this.#tagLength + unfinished <= inputLimits.tagLength) return;
    throw limitError('the length of one start tag', inputLimits.tagLength, '', this.#host.locate());
  }

  #checkCommentLength(): void {
    if (this.#valueLength <= inputLimits.commentLength) return;
    const what = 'the length of a comment or processing instruction';
    throw limitError(what, inputLimits.commentLength, '', this.#host.locate());
  }

  #construct(): string {
    const { state } = this;
    if (state <= State.doctypeLast) return 'the DOCTYPE';
    if (state === State.reference) return 'a reference; write a plain "&" as &amp;';
    if (state < State.commentFirst || state >= State.tagFirst) return 'a tag';
    if (state <= State.commentLast) return 'a comment';
    if (state <= State.cdataLast) return 'a CDATA section';
    return state <= State.instructionLast ? 'a processing instruction' : 'the XML declaration';
  }
}
