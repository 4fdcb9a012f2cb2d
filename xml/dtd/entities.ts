import { limits } from '../../base/limits.ts';
import { excerpt, type Locate, syntaxError } from '../faults.ts';
import { entitiesTooDeep, inputLimits, valueTooLarge } from '../limits.ts';
import { predefinedEntity, readReference } from '../references.ts';
import { CHUNK_LENGTH } from '../source.ts';
import type { ExpansionBudget } from './budget.ts';
import { htmlEntity } from './html-entities.ts';
import type { DtdRequest } from './resolver.ts';

/** All that a reference stands for, and what it costs each time. */
interface Expansion {
  readonly text: string;
  readonly cost: number;
}

export class Entity {
  readonly name: string;
  /** The replacement text. An external entity has none until it is loaded. */
  text: string | undefined;
  /** Where the content starts in `text`, after any text declaration. */
  start = 0;
  readonly external: DtdRequest | undefined;
  /** The resolver was asked for it, and gave nothing. */
  declined = false;
  unparsed = false;
  /** Declared in the external subset or a parameter entity, where a standalone document may not look. */
  declaredOutside = false;
  /** It is being read, so a reference to it now is a cycle. */
  open = false;
  inAttribute: Expansion | undefined = undefined;
  /** `'markup'` if it has to be tokenised. */
  inContent: Expansion | 'markup' | undefined = undefined;

  constructor(name: string, source: string | DtdRequest) {
    this.name = name;
    this.text = typeof source === 'string' ? source : undefined;
    this.external = typeof source === 'string' ? undefined : source;
  }
}

interface Frame {
  readonly entity: Entity;
  readonly source: string;
  readonly parts: string[];
  offset: number;
  length: number;
  cost: number;
}

const SPECIAL_IN_ATTRIBUTE = /[&<]/g;
const WHITE_SPACE = /[\t\n\r]/g;
const SPECIAL_IN_CONTENT = /[&<]|\]\]>/g;
/** Longer expansions stay ropes that share their parts, so that remembering them all takes little memory. */
const FLAT_LENGTH_MAX = 4096;

export const DTD_OPTION = 'the `dtd` option (--dtd)';

export function selfReference(entity: Entity): string {
  return `the entity "${excerpt(entity.name)}" refers to itself`;
}

/** The general entities of one document. Each is expanded once, so a bomb is priced before it goes off. */
export class GeneralEntities {
  standalone = false;
  usesHtmlEntities = false;
  /** The first part of the DTD that was not read, which might have declared an entity that is missing. */
  unreadId: string | undefined = undefined;
  readonly #declared = new Map<string, Entity>();
  readonly #budget: ExpansionBudget;

  constructor(budget: ExpansionBudget) {
    this.#budget = budget;
  }

  get isEmpty(): boolean {
    return this.#declared.size === 0;
  }

  /** The first declaration of an entity is the one that counts. */
  declare(entity: Entity): void {
    if (!this.#declared.has(entity.name)) this.#declared.set(entity.name, entity);
  }

  /** The text that a reference stands for or, if that takes a tokenizer, its entity. */
  expand(name: string, inAttribute: boolean, locate: Locate): string | Entity {
    const entity = this.#find(name, this.standalone, locate);
    const expansion = this.#known(entity, inAttribute) ?? this.#flatten(entity, inAttribute, this.standalone, locate);
    if (expansion === 'markup') return entity;
    this.#budget.spend(expansion.cost, locate);
    return expansion.text;
  }

  /** The value of an attribute default, given the text between its quotes. */
  expandDefault(literal: string, declaredOutside: boolean, locate: Locate): string {
    const entity = new Entity('', literal);
    const expansion = this.#flatten(entity, true, this.standalone && !declaredOutside, locate) as Expansion;
    this.#budget.spend(expansion.cost, locate);
    return expansion.text;
  }

  #known(entity: Entity, inAttribute: boolean): Expansion | 'markup' | undefined {
    return inAttribute ? entity.inAttribute : entity.inContent;
  }

  #find(name: string, standalone: boolean, locate: Locate): Entity {
    const entity = this.#declared.get(name) ?? this.#adoptHtmlEntity(name);
    if (entity !== undefined && !entity.unparsed && !(standalone && entity.declaredOutside)) return entity;
    let finding = 'is declared outside a document that says standalone="yes"';
    if (entity?.unparsed) finding = 'is unparsed data, and can only be named in an attribute';
    else if (entity === undefined && this.unreadId === undefined) {
      finding = `is not defined; declare it in the DOCTYPE, or in an external DTD read with ${DTD_OPTION}`;
    } else if (entity === undefined) {
      finding = `is not defined, and "${excerpt(this.unreadId ?? '')}" was not read; supply it with ${DTD_OPTION}`;
    }
    throw syntaxError(`the entity "&${excerpt(name)};" ${finding}`, locate());
  }

  #adoptHtmlEntity(name: string): Entity | undefined {
    const text = this.usesHtmlEntities ? htmlEntity(name) : undefined;
    if (text === undefined) return undefined;
    const entity = new Entity(name, text);
    entity.inContent = entity.inAttribute = { text, cost: text.length };
    this.#declared.set(name, entity);
    return entity;
  }

  #flatten(root: Entity, inAttribute: boolean, standalone: boolean, locate: Locate): Expansion | 'markup' {
    const special = inAttribute ? SPECIAL_IN_ATTRIBUTE : SPECIAL_IN_CONTENT;
    const frames: Frame[] = [];
    let entering: Entity | undefined = root;
    for (;;) {
      if (entering !== undefined && !this.#enter(entering, frames, inAttribute, locate))
        return this.#giveUp(root, frames);
      entering = undefined;
      const frame = frames[frames.length - 1];
      const { source, entity } = frame;
      special.lastIndex = frame.offset;
      const index = special.exec(source)?.index ?? source.length;
      const literal = source.slice(frame.offset, index);
      this.#append(frame, inAttribute ? literal.replace(WHITE_SPACE, ' ') : literal, 0, locate);
      frame.offset = index + 1;
      if (index === source.length) {
        const text = frame.length <= FLAT_LENGTH_MAX ? frame.parts.join('') : frame.parts.reduce((a, b) => a + b);
        const expansion = { text, cost: frame.cost };
        entity[inAttribute ? 'inAttribute' : 'inContent'] = expansion;
        frames.pop();
        if (frames.length === 0) return expansion;
        this.#append(frames[frames.length - 1], text, expansion.cost, locate);
      } else if (source[index] === '&') {
        const reference = readReference(source, index, locate);
        frame.offset = reference.end;
        const character = reference.name === undefined ? reference.character : predefinedEntity(reference.name);
        if (character !== undefined) {
          this.#append(frame, character, 0, locate);
          continue;
        }
        const inner = this.#find(reference.name ?? '', standalone, locate);
        const known = this.#known(inner, inAttribute);
        if (known === 'markup') return this.#giveUp(root, frames);
        if (known === undefined) entering = inner;
        else this.#append(frame, known.text, known.cost, locate);
      } else if (!inAttribute) {
        return this.#giveUp(root, frames);
      } else {
        const origin = entity.name === '' ? 'a default' : `the entity "${excerpt(entity.name)}"`;
        throw syntaxError(`${origin} puts "<" in an attribute value`, locate());
      }
    }
  }

  /** False if the entity has to be tokenised. */
  #enter(entity: Entity, frames: Frame[], inAttribute: boolean, locate: Locate): boolean {
    if (entity.external !== undefined && inAttribute) {
      throw syntaxError(`an attribute value cannot use the external entity "${excerpt(entity.name)}"`, locate());
    }
    const source = entity.text ?? '';
    // The tokenizer can pause within a long entity, and this cannot.
    if (entity.external !== undefined || (!inAttribute && source.length > CHUNK_LENGTH)) return false;
    if (frames.some((frame) => frame.entity === entity)) throw syntaxError(selfReference(entity), locate());
    if (frames.length === inputLimits.entityDepth) throw entitiesTooDeep(locate());
    frames.push({
      entity,
      source,
      parts: [],
      offset: 0,
      length: 0,
      cost: inputLimits.expansionOverhead + source.length,
    });
    return true;
  }

  #append(frame: Frame, text: string, cost: number, locate: Locate): void {
    frame.cost += cost;
    this.#budget.check(frame.cost, locate);
    frame.length += text.length;
    if (frame.length > limits.valueBytes) throw valueTooLarge(locate());
    if (text !== '') frame.parts.push(text);
  }

  #giveUp(root: Entity, frames: readonly Frame[]): 'markup' {
    root.inContent = 'markup';
    for (const { entity } of frames) entity.inContent = 'markup';
    return 'markup';
  }
}
