import { type Locate, type Place, placeIn } from '../faults.ts';
import type { Doctype } from '../model.ts';
import { readReference } from '../references.ts';
import { detach } from '../strings.ts';
import type { AttributeLists } from './attribute-lists.ts';
import type { ExpansionBudget } from './budget.ts';
import { Cursor } from './cursor.ts';
import {
  type AttributeDefinition,
  readAttributeList,
  readElementDeclaration,
  readEntityDeclaration,
  readNotationDeclaration,
} from './declarations.ts';
import { Entity, type GeneralEntities } from './entities.ts';
import type { Work } from './external.ts';
import { DtdInputs, type Input } from './inputs.ts';
import { resolveSystemId } from './resolver.ts';

/** Where the declarations of a DTD go. */
export interface DtdTarget {
  readonly entities: GeneralEntities;
  readonly attributeLists: AttributeLists;
  readonly budget: ExpansionBudget;
  readonly version: string;
}

const SECTION_BOUNDARY = /<!\[|\]\]>/g;

/** Reads one DOCTYPE: its internal subset, then its external subset if the resolver supplies that. */
export class DtdReader {
  readonly #doctype: Cursor;
  readonly #inputs: DtdInputs;
  readonly #target: DtdTarget;

  /** `text` is what stands between `<!DOCTYPE` and the closing `>`, and begins at `start`. */
  constructor(text: string, start: Place, target: DtdTarget) {
    this.#doctype = new Cursor(detach(text), 0, (offset) => placeIn(text, offset, start));
    this.#inputs = new DtdInputs(this.#doctype, target.version, target.entities, target.budget);
    this.#target = target;
  }

  *read(): Work<Omit<Doctype, 'position'>> {
    const cursor = this.#doctype;
    cursor.requireSpace();
    const name = cursor.name();
    const external = cursor.skipSpace() && !cursor.atEnd && !cursor.sees('[') ? cursor.externalId() : undefined;
    let doctype: Omit<Doctype, 'position'> = { name, ...external };
    cursor.skipSpace();
    if (cursor.accept('[')) {
      const start = cursor.offset;
      while (this.#inputs.top.cursor !== cursor || !cursor.sees(']')) yield* this.#readItem();
      doctype = { ...doctype, internalSubset: cursor.text.slice(start, cursor.offset++) };
      cursor.skipSpace();
    }
    if (!cursor.atEnd) cursor.expected('">"');
    if (external !== undefined && (yield* this.#inputs.enter(new Entity('', external), true))) {
      while (this.#inputs.top.cursor !== cursor) yield* this.#readItem();
    }
    return doctype;
  }

  *#readItem(): Work {
    const inputs = this.#inputs;
    const { cursor } = inputs.top;
    if (cursor.skipSpace()) return;
    if (cursor.atEnd && cursor !== this.#doctype) inputs.leave();
    else if (cursor.sees('%')) yield* inputs.enterReference(true);
    else if (cursor.accept('<!--')) this.#skipComment(cursor);
    else if (cursor.accept('<?')) this.#skipInstruction(cursor);
    else if (cursor.accept('<![')) yield* this.#beginSection();
    else if (cursor.accept('<!')) yield* this.#readDeclaration();
    else if (inputs.sectionOwner.openSections > 0 && cursor.accept(']]>')) inputs.sectionOwner.openSections--;
    else cursor.expected('a declaration');
    yield;
  }

  #skipComment(cursor: Cursor): void {
    cursor.until('--', 'a comment');
    if (!cursor.accept('>')) cursor.fail('a comment cannot contain "--"');
  }

  #skipInstruction(cursor: Cursor): void {
    if (cursor.plainName().toLowerCase() === 'xml') cursor.fail('an XML declaration must be at the very start');
    if (!cursor.sees('?>')) cursor.requireSpace();
    cursor.until('?>', 'a processing instruction');
  }

  *#beginSection(): Work {
    const inputs = this.#inputs;
    if (!inputs.top.isExternal) inputs.top.cursor.fail('the internal subset cannot hold a conditional section');
    const { gaps } = inputs;
    const header = yield* inputs.gather();
    header.skipSpace();
    const included = header.accept('INCLUDE');
    // A section whose keyword is in an entity that was not read is ignored.
    if (!included && !header.accept('IGNORE') && inputs.gaps === gaps) header.expected('INCLUDE or IGNORE');
    header.skipSpace();
    header.require('[');
    if (included) inputs.sectionOwner.openSections++;
    else yield* this.#skipSection();
  }

  *#skipSection(): Work {
    for (let depth = 1; depth > 0; yield) {
      const { cursor, standsAlone } = this.#inputs.top;
      SECTION_BOUNDARY.lastIndex = cursor.offset;
      const boundary = SECTION_BOUNDARY.exec(cursor.text);
      if (boundary !== null) {
        cursor.offset = SECTION_BOUNDARY.lastIndex;
        depth += boundary[0] === '<![' ? 1 : -1;
      } else if (standsAlone) cursor.fail('a conditional section is never closed');
      else this.#inputs.leave();
    }
  }

  *#readDeclaration(): Work {
    const origin = this.#inputs.top;
    const { gaps } = this.#inputs;
    const cursor = yield* this.#inputs.gather();
    // With a part missing, the declaration can be neither checked nor used.
    if (this.#inputs.gaps !== gaps) return;
    const locate: Locate = () => cursor.place;
    if (cursor.accept('ELEMENT')) yield* readElementDeclaration(cursor);
    else if (cursor.accept('ENTITY')) yield* this.#declareEntity(cursor, origin);
    else if (cursor.accept('NOTATION')) readNotationDeclaration(cursor);
    else if (cursor.accept('ATTLIST')) {
      yield* readAttributeList(cursor, (element, definition) => this.#define(element, definition, origin, locate));
    } else cursor.expected('ELEMENT, ATTLIST, ENTITY or NOTATION');
    cursor.skipSpace();
    cursor.require('>');
  }

  #define(element: string, { name, type, literal }: AttributeDefinition, origin: Input, locate: Locate): void {
    const { entities, attributeLists } = this.#target;
    // What was not read may have declared the same attribute first (XML 1.0, section 5.1).
    if (this.#inputs.gaps > 0 && !entities.standalone) {
      for (const { index } of literal?.matchAll(/[&<]/g) ?? []) readReference(literal ?? '', index, locate);
      return;
    }
    const outside = origin.entity !== undefined;
    const value = literal === undefined ? undefined : entities.expandDefault(literal, outside, locate);
    attributeLists.declare(element, name, type, value);
  }

  *#declareEntity(cursor: Cursor, origin: Input): Work {
    const { name, isParameter, source, unparsed } = readEntityDeclaration(cursor);
    const { gaps } = this.#inputs;
    const entity =
      typeof source === 'string'
        ? new Entity(name, yield* this.#inputs.expandEntityValue(source, () => cursor.place))
        : new Entity(name, { ...source, systemId: resolveSystemId(source.systemId, origin.baseId) });
    if (this.#inputs.gaps !== gaps) return;
    entity.unparsed = unparsed;
    entity.declaredOutside = origin.entity !== undefined;
    if (isParameter) this.#inputs.declare(entity);
    else this.#target.entities.declare(entity);
  }
}
