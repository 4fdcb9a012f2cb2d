import { codePointLabel, excerpt, type Locate, type Place, syntaxError } from '../faults.ts';
import { dtdTooLarge, entitiesTooDeep, inputLimits } from '../limits.ts';
import { findForbiddenCharacter, NAME_PATTERN } from '../names.ts';
import { readReference } from '../references.ts';
import type { ExpansionBudget } from './budget.ts';
import { Cursor } from './cursor.ts';
import { type Entity, type GeneralEntities, selfReference } from './entities.ts';
import { loadExternal, placeInExternal, type Work } from './external.ts';
import { callsForHtmlEntities } from './html-entities.ts';

/** The internal subset, the external subset, or a parameter entity, as it is being read. */
export interface Input {
  readonly cursor: Cursor;
  readonly entity: Entity | undefined;
  /** The nearest external entity that holds this text, or '' for the document. */
  readonly baseId: string;
  /** Only outside the document may parameter entities stand within declarations. */
  readonly isExternal: boolean;
  /** It was referred to between declarations, so it must hold whole declarations and sections. */
  readonly standsAlone: boolean;
  /** How many INCLUDE sections began in it and have not ended. */
  openSections: number;
}

const PARAMETER_REFERENCE = new RegExp(`%${NAME_PATTERN};`, 'y');
const SPECIAL_IN_DECLARATION = /["'%>[]/g;
const SPECIAL_IN_ENTITY_VALUE = /[%&]/g;
const REFERENCE_IN_SUBSET = 'in the internal subset, a parameter entity may only be used between declarations';

function search(pattern: RegExp, cursor: Cursor): number {
  pattern.lastIndex = cursor.offset;
  return pattern.exec(cursor.text)?.index ?? cursor.text.length;
}

/** The stack of texts that make up a DTD, and the replacement of parameter entities. */
export class DtdInputs {
  /** How many references named something that was not read. */
  gaps = 0;
  readonly #stack: Input[];
  readonly #declared = new Map<string, Entity>();
  readonly #entities: GeneralEntities;
  readonly #budget: ExpansionBudget;
  readonly #version: string;
  #totalLength: number;

  constructor(doctype: Cursor, version: string, entities: GeneralEntities, budget: ExpansionBudget) {
    this.#stack = [
      { cursor: doctype, entity: undefined, baseId: '', isExternal: false, standsAlone: true, openSections: 0 },
    ];
    this.#entities = entities;
    this.#budget = budget;
    this.#version = version;
    this.#totalLength = doctype.text.length;
    if (this.#totalLength > inputLimits.dtdLength) throw dtdTooLarge(doctype.place);
  }

  readonly locate: Locate = () => this.top.cursor.place;

  get top(): Input {
    return this.#stack[this.#stack.length - 1];
  }

  /** The input in which a conditional section that starts or ends here is counted. */
  get sectionOwner(): Input {
    return this.#stack.findLast((input) => input.standsAlone) ?? this.top;
  }

  declare(entity: Entity): void {
    if (!this.#declared.has(entity.name)) this.#declared.set(entity.name, entity);
  }

  /** Reads the `%name;` at the cursor and makes its text the top input. False if there is no such text. */
  *enterReference(standsAlone: boolean): Work<boolean> {
    const { cursor } = this.top;
    cursor.require('%');
    const name = cursor.name();
    cursor.require(';');
    const entity = this.#declared.get(name);
    if (entity !== undefined) return yield* this.enter(entity, standsAlone);
    if (this.#entities.standalone && !this.top.isExternal && this.gaps === 0) {
      cursor.fail(`the parameter entity "%${excerpt(name)};" is not defined`);
    }
    this.gaps++;
    return false;
  }

  *enter(entity: Entity, standsAlone: boolean): Work<boolean> {
    const outer = this.top;
    const { external } = entity;
    if (entity.open) outer.cursor.fail(selfReference(entity));
    if (this.#stack.length > inputLimits.entityDepth) throw entitiesTooDeep(this.locate());
    if (entity.text === undefined) yield* this.#load(entity);
    const { text } = entity;
    this.#budget.spend(inputLimits.expansionOverhead + (text?.length ?? 0), this.locate);
    if (text === undefined) return false;
    const placeOf = (offset: number): Place => {
      const place = outer.cursor.place;
      if (external !== undefined) return placeInExternal(place, external.systemId, text, offset);
      return { ...place, within: place.within ?? `the parameter entity "${excerpt(entity.name)}"` };
    };
    const cursor = new Cursor(text, entity.start, placeOf);
    const isExternal = outer.isExternal || external !== undefined;
    this.#stack.push({
      cursor,
      entity,
      baseId: external?.systemId ?? outer.baseId,
      isExternal,
      standsAlone,
      openSections: 0,
    });
    entity.open = true;
    return true;
  }

  leave(): void {
    const { cursor, entity, openSections } = this.top;
    if (openSections > 0) cursor.fail('a conditional section is never closed');
    if (entity !== undefined) entity.open = false;
    this.#stack.pop();
  }

  /** Reads through the next `>` or `[` outside quotes, replacing parameter entities on the way. */
  *gather(): Work<Cursor> {
    const first = this.top.cursor;
    const start = first.offset;
    let gathered = '';
    let replaced = false;
    for (;;) {
      const { cursor, isExternal, standsAlone } = this.top;
      const index = search(SPECIAL_IN_DECLARATION, cursor);
      const special = cursor.text[index];
      gathered += cursor.text.slice(cursor.offset, index);
      cursor.offset = PARAMETER_REFERENCE.lastIndex = index;
      if (special === undefined) {
        if (standsAlone) cursor.fail('a declaration in the DTD is never closed');
        this.leave();
        gathered += ' ';
        replaced = true;
      } else if (cursor.seesQuote) {
        gathered += special + cursor.literal() + special;
      } else if (PARAMETER_REFERENCE.test(cursor.text)) {
        if (!isExternal) cursor.fail(REFERENCE_IN_SUBSET);
        yield* this.enterReference(false);
        gathered += ' ';
        replaced = true;
      } else {
        gathered += special;
        cursor.offset++;
        if (special !== '%') break;
      }
      if (gathered.length > inputLimits.dtdLength) throw dtdTooLarge(this.locate());
      yield;
    }
    return new Cursor(gathered, 0, (offset) => first.placeOf(replaced ? start : start + offset));
  }

  /** The replacement text of an entity, given the text between its quotes. */
  *expandEntityValue(literal: string, locate: Locate): Work<string> {
    const outer = this.top;
    this.#stack.push({ ...outer, cursor: new Cursor(literal, 0, locate), entity: undefined, openSections: 0 });
    let value = '';
    while (this.top !== outer) {
      const { cursor } = this.top;
      const index = search(SPECIAL_IN_ENTITY_VALUE, cursor);
      value += cursor.text.slice(cursor.offset, index);
      cursor.offset = index;
      if (value.length > inputLimits.dtdLength) throw dtdTooLarge(locate());
      if (cursor.atEnd) this.leave();
      else if (cursor.sees('%')) {
        if (!outer.isExternal) cursor.fail(`${REFERENCE_IN_SUBSET}; write a plain "%" as &#37;`);
        yield* this.enterReference(false);
      } else {
        // General entities are left for when this entity is used.
        const reference = readReference(cursor.text, index, this.locate);
        value += reference.name === undefined ? reference.character : `&${reference.name};`;
        cursor.offset = reference.end;
      }
      yield;
    }
    return value;
  }

  *#load(entity: Entity): Work {
    const { external } = entity;
    if (external === undefined) return;
    const loaded = entity.declined ? undefined : yield* loadExternal(external, this.#version, this.locate);
    if (loaded === undefined) {
      entity.declined = true;
      if (callsForHtmlEntities(external)) this.#entities.usesHtmlEntities = true;
      this.#entities.unreadId ??= external.systemId;
      this.gaps++;
      return;
    }
    const { text, start } = loaded;
    this.#totalLength += text.length;
    if (this.#totalLength > inputLimits.dtdLength) throw dtdTooLarge(this.locate());
    const index = findForbiddenCharacter(text);
    if (index !== -1) {
      const finding = `XML does not allow the character ${codePointLabel(text.charCodeAt(index))}`;
      throw syntaxError(finding, placeInExternal(this.locate(), external.systemId, text, index));
    }
    this.#budget.inputLength += text.length;
    entity.text = text;
    entity.start = start;
  }
}
