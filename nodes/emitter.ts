import { corrupt } from '../base/errors.ts';
import type { Label } from '../dewey/label.ts';
import { KIND, type RecordReader } from '../records/record.ts';
import { type Binding, NO_BINDINGS, type Prolog, type Scope, type XmlSink } from '../xml/model.ts';
import { type NodeCursor, scopeAt, splitInstruction } from './node-cursor.ts';
import { StoredCursor } from './stored-cursor.ts';

export interface RecordSink extends XmlSink {
  /** Is offered a text as the UTF-8 in its record. After `false` it gets the same text through `text`. */
  copyText?(record: RecordReader): boolean;
}

export function encodeProlog(prolog: Prolog): string {
  const json = JSON.stringify(prolog);
  return json === '{}' ? '' : json;
}

export function decodeProlog(payload: string): Prolog {
  try {
    return payload === '' ? {} : JSON.parse(payload);
  } catch (cause) {
    throw corrupt("a document's prolog cannot be read", cause);
  }
}

/** Tells a sink of a node and all below it, one node to a step. An element at the top declares all that is in scope. */
export class Emitter {
  readonly #cursor: NodeCursor;
  readonly #top: Label;
  readonly #sink: RecordSink;
  /** The cursor, if the sink can copy from its records. */
  readonly #stored: StoredCursor | undefined;
  #topBindings: readonly Binding[] | undefined;
  /** The level of the innermost open element, and what it is when none is open. */
  #level: number;
  readonly #baseLevel: number;

  /** The emitter has the cursor to itself until it is done. `scope` is that at `top`, if the caller knows it. */
  constructor(cursor: NodeCursor, top: Label, sink: RecordSink, scope?: Scope) {
    if (cursor.find(top) && cursor.kind === KIND.element) {
      const inScope = scope ?? scopeAt(cursor, top);
      this.#topBindings = inScope.size === 0 ? NO_BINDINGS : [...inScope].map(([prefix, uri]) => ({ prefix, uri }));
    }
    if (!cursor.find(top)) throw corrupt('a node is missing from its document');
    this.#stored = cursor instanceof StoredCursor && sink.copyText !== undefined ? cursor : undefined;
    this.#cursor = cursor;
    this.#top = top;
    this.#sink = sink;
    this.#baseLevel = Math.max(0, cursor.level() - 1);
    this.#level = this.#baseLevel;
  }

  /** Emits one node, and the ends of the elements before it. False once all has been told. */
  step(): boolean {
    const cursor = this.#cursor;
    const sink = this.#sink;
    if (!cursor.isWithin(this.#top)) {
      this.#closeDownTo(this.#baseLevel);
      return false;
    }
    const { kind } = cursor;
    if (kind === KIND.attribute) sink.attribute(cursor.path().name, cursor.value());
    else if (kind === KIND.document) sink.startDocument(decodeProlog(cursor.value()));
    else {
      this.#closeDownTo(cursor.level() - 1);
      if (kind === KIND.text) {
        const stored = this.#stored;
        if (stored === undefined || stored.record.overflows || !sink.copyText?.(stored.plainRecord())) {
          sink.text(cursor.value());
        }
      } else if (kind === KIND.element) {
        sink.startElement(cursor.path().name, this.#topBindings ?? cursor.bindings());
        this.#topBindings = undefined;
        this.#level++;
      } else if (kind === KIND.comment) sink.comment(cursor.value());
      else {
        const { target, data } = splitInstruction(cursor.value());
        sink.processingInstruction(target, data);
      }
    }
    cursor.next();
    return true;
  }

  finish(): void {
    while (this.step());
  }

  #closeDownTo(level: number): void {
    for (; this.#level > level; this.#level--) this.#sink.endElement();
  }
}
