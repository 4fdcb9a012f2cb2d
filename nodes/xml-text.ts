import type { Label } from '../dewey/label.ts';
import { KIND } from '../records/record.ts';
import { type SerializerOptions, XmlSerializer } from '../xml/serializer.ts';
import { isBlank } from '../xml/strings.ts';
import { Emitter } from './emitter.ts';
import { joinText, type NodeCursor, toChildAfter } from './node-cursor.ts';

const PIECE_LENGTH = 64 * 1024;

/** A node as XML text, in pieces of bounded length. */
export class XmlText {
  readonly #cursor: NodeCursor;
  readonly #serializer: XmlSerializer;
  readonly #emitter: Emitter;
  /** Indenting has to know of an element's text before its first child is written. */
  readonly #scout: NodeCursor | undefined;
  #done = false;

  /** `openCursor` is called once more if the options ask for indenting. */
  constructor(openCursor: () => NodeCursor, top: Label, options?: SerializerOptions) {
    this.#serializer = new XmlSerializer(options);
    this.#cursor = openCursor();
    this.#emitter = new Emitter(this.#cursor, top, this.#serializer);
    this.#scout = this.#serializer.indents ? openCursor() : undefined;
  }

  /** The next piece, or '' at the end. */
  read(): string {
    const serializer = this.#serializer;
    while (!this.#done && serializer.pendingLength < PIECE_LENGTH) {
      const element = this.#scout !== undefined && this.#nextElement();
      this.#done = !this.#emitter.step();
      if (this.#done) serializer.finish();
      else if (element && this.#scout !== undefined && hasText(this.#scout, element)) serializer.hasText();
    }
    return serializer.take();
  }

  readAll(): string {
    let text = '';
    for (let piece = this.read(); piece !== ''; piece = this.read()) text = joinText(text, piece);
    return text;
  }

  #nextElement(): Label | undefined {
    return this.#cursor.isWithin('') && this.#cursor.kind === KIND.element ? this.#cursor.label() : undefined;
  }
}

function hasText(cursor: NodeCursor, element: Label): boolean {
  for (let child: Label | undefined; toChildAfter(cursor, element, child); child = cursor.label()) {
    if (cursor.kind === KIND.text && !isBlank(cursor.value())) return true;
  }
  return false;
}
