import { AttributeLists } from './dtd/attribute-lists.ts';
import { ExpansionBudget } from './dtd/budget.ts';
import { DtdReader } from './dtd/dtd-reader.ts';
import { DTD_OPTION, type Entity, GeneralEntities, selfReference } from './dtd/entities.ts';
import { inStrides, loadExternal, type Work } from './dtd/external.ts';
import { excerpt, type Locate, type Place, placeIn, syntaxError } from './faults.ts';
import { entitiesTooDeep, inputLimits } from './limits.ts';
import type { Prolog, Scope, XmlSink } from './model.ts';
import { NodeBuilder } from './node-builder.ts';
import { PrologCollector } from './prolog-collector.ts';
import type { XmlDeclaration } from './saxes-core.ts';
import { CHUNK_LENGTH } from './source.ts';
import { pieceEnd } from './strings.ts';
import { Tokenizer, type TokenizerHost } from './tokenizer.ts';

/** A chunk of the document, or the text of an entity, as it is being fed to its tokenizer. */
interface Frame {
  readonly tokenizer: Tokenizer;
  readonly entity: Entity | undefined;
  readonly text: string;
  offset: number;
}

const NO_SCOPE: Scope = new Map();
/** Each construct in turn: those that keep their CR as a line end, then tags, then a CR in text. */
const CONSTRUCTS =
  /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<(?:[^>"']+|"[^"]*"?|'[^']*'?){0,65536}|\r/gs;

/** A CR in an internal entity came from a character reference, so it must not be read as a line end. */
function protectReturns(text: string): string {
  if (!text.includes('\r')) return text;
  return text.replace(CONSTRUCTS, (construct) => {
    if (construct === '\r') return '&#13;';
    if (construct.startsWith('<![')) return construct.replaceAll('\r', ']]>&#13;<![CDATA[');
    return /^<[!?]/.test(construct) ? construct : construct.replaceAll('\r', ' ');
  });
}

/**
 * Reads the decoded text of one document into a sink.
 *
 * The tokenizer cannot be suspended, but reading the DTD or an entity can. So text is fed in pieces that end where
 * such work may begin: at each `>` before the root element, and at each `;` if the DTD declares entities.
 */
export class DocumentReader implements TokenizerHost {
  readonly locate: Locate = () => this.#place();
  readonly #sink: XmlSink;
  readonly #builder: NodeBuilder;
  readonly #tokenizer: Tokenizer;
  readonly #budget = new ExpansionBudget();
  readonly #frames: Frame[] = [];
  /** One for each depth of entity, reused. */
  readonly #entityTokenizers: Tokenizer[] = [];
  /** Undefined once the root element has begun. */
  #collector: PrologCollector | undefined;
  #prolog: Prolog = {};
  #entities: GeneralEntities | undefined = undefined;
  #dueDoctype: { readonly text: string; readonly start: Place } | undefined = undefined;
  #dueEntity: Entity | undefined = undefined;
  #pieceLength = CHUNK_LENGTH;
  #atStart = true;

  constructor(sink: XmlSink, stripWhitespace: boolean) {
    this.#sink = sink;
    this.#builder = new NodeBuilder(sink, {
      scope: NO_SCOPE,
      keepsOuterText: false,
      stripWhitespace,
      locate: this.locate,
    });
    this.#collector = new PrologCollector(() => this.#startDocument(), this.locate);
    this.#tokenizer = new Tokenizer('document', this.#collector, this);
  }

  /** The place of the first character that has not been written. */
  get nextPlace(): Place {
    return this.#tokenizer.nextPlace;
  }

  /** `text` must not end within a surrogate pair. */
  *write(text: string): Work {
    if (text === '') return;
    const frames = this.#frames;
    const budget = this.#budget;
    const offset = this.#atStart && text.charCodeAt(0) === 0xfeff ? 1 : 0;
    this.#atStart = false;
    frames.push({ tokenizer: this.#tokenizer, entity: undefined, text, offset });
    let fedLength = 0;
    let pausedAt = budget.spent;
    while (frames.length > 0) {
      fedLength += this.#advance(frames[frames.length - 1]);
      if (this.#dueDoctype !== undefined) yield* this.#readDoctype(this.#dueDoctype.text, this.#dueDoctype.start);
      if (this.#dueEntity !== undefined) yield* this.#enter(this.#dueEntity);
      if (fedLength + budget.spent - pausedAt > 2 * CHUNK_LENGTH) {
        pausedAt = fedLength + budget.spent;
        yield;
      }
    }
  }

  end(): void {
    this.#tokenizer.finish();
  }

  expand(name: string, inAttribute: boolean): string {
    this.#entities ??= new GeneralEntities(this.#budget);
    const expansion = this.#entities.expand(name, inAttribute, this.locate);
    if (typeof expansion === 'string') return expansion;
    this.#dueEntity = expansion;
    return '';
  }

  declaration({ version, standalone }: XmlDeclaration): void {
    this.#prolog = { version: version === '1.1' ? '1.1' : '1.0' };
    if (standalone !== undefined) this.#prolog = { ...this.#prolog, standalone: standalone === 'yes' ? 'yes' : 'no' };
    this.#builder.allowsUndeclaring = version === '1.1';
  }

  doctype(text: string, start: Place): void {
    this.#dueDoctype = { text, start };
  }

  #place(): Place {
    const { place } = this.#tokenizer;
    const frame = this.#frames.at(-1);
    if (frame?.entity === undefined) return place;
    const { name, external } = frame.entity;
    const { line, column } = frame.tokenizer.place;
    if (external === undefined) return { ...place, within: `the entity "${excerpt(name)}"` };
    return { ...place, within: `"${excerpt(external.systemId)}" at line ${line}, column ${column}` };
  }

  #startDocument(): NodeBuilder {
    this.#collector = undefined;
    this.#tokenizer.handler = this.#builder;
    this.#sink.startDocument(this.#prolog);
    return this.#builder;
  }

  /** Feeds the next piece of a frame, or ends the frame. Gives the length that was fed. */
  #advance(frame: Frame): number {
    const { tokenizer, entity, text, offset } = frame;
    if (offset >= text.length) {
      if (entity !== undefined) {
        tokenizer.finish();
        entity.open = false;
      }
      this.#frames.pop();
      return 0;
    }
    let piece = text.slice(offset, pieceEnd(text, offset + this.#pieceLength));
    const stop = this.#collector !== undefined ? '>' : this.#entities?.isEmpty === false ? ';' : undefined;
    const stopIndex = stop === undefined ? -1 : piece.indexOf(stop);
    if (stopIndex !== -1) piece = piece.slice(0, stopIndex + 1);
    frame.offset += piece.length;
    if (entity === undefined) this.#budget.inputLength += piece.length;
    tokenizer.feed(piece);
    return piece.length;
  }

  *#readDoctype(text: string, start: Place): Work {
    this.#dueDoctype = undefined;
    const budget = this.#budget;
    const entities = new GeneralEntities(budget);
    entities.standalone = this.#prolog.standalone === 'yes';
    const attributeLists = new AttributeLists(budget, this.locate);
    const version = this.#prolog.version ?? '1.0';
    const doctype = yield* inStrides(new DtdReader(text, start, { entities, attributeLists, budget, version }).read());
    this.#prolog = { ...this.#prolog, doctype: { ...doctype, position: this.#collector?.nodeCount ?? 0 } };
    if (attributeLists.ids.length > 0) this.#prolog = { ...this.#prolog, idAttributes: attributeLists.ids };
    if (attributeLists.idrefs.length > 0) this.#prolog = { ...this.#prolog, idrefAttributes: attributeLists.idrefs };
    if (attributeLists.hasEffect) this.#builder.attributeLists = attributeLists;
    this.#entities = entities;
    // Defaults multiply the work in a piece.
    this.#pieceLength = Math.max(16, Math.floor(CHUNK_LENGTH / Math.max(1, attributeLists.mostDefaults)));
  }

  *#enter(entity: Entity): Work {
    this.#dueEntity = undefined;
    const frames = this.#frames;
    if (entity.open) throw syntaxError(selfReference(entity), this.locate());
    if (frames.length > inputLimits.entityDepth) throw entitiesTooDeep(this.locate());
    const text = entity.text ?? (yield* this.#load(entity));
    this.#budget.spend(inputLimits.expansionOverhead + text.length, this.locate);
    frames[frames.length - 1].tokenizer.flushText();
    this.#entityTokenizers[frames.length - 1] ??= new Tokenizer('content', this.#builder, this);
    const tokenizer = this.#entityTokenizers[frames.length - 1];
    const start = placeIn(text, entity.start);
    tokenizer.line = start.line;
    tokenizer.column = start.column - 1;
    entity.open = true;
    frames.push({ tokenizer, entity, text: protectReturns(text), offset: entity.start });
  }

  *#load(entity: Entity): Work<string> {
    const request = entity.external ?? { systemId: '' };
    const loaded = yield* loadExternal(request, this.#prolog.version ?? '1.0', this.locate);
    if (loaded === undefined) {
      const finding = `the entity "&${excerpt(entity.name)};" is in "${excerpt(request.systemId)}", which was not read`;
      throw syntaxError(`${finding}; supply it with ${DTD_OPTION}`, this.locate());
    }
    this.#budget.inputLength += loaded.text.length;
    entity.start = loaded.start;
    entity.text = loaded.text;
    return loaded.text;
  }
}
