import { limits } from '../../base/limits.ts';
import type { Locate } from '../faults.ts';
import { inputLimits, tooManyAttributes } from '../limits.ts';
import { detach } from '../strings.ts';
import type { ExpansionBudget } from './budget.ts';

export type AttributeType = 'cdata' | 'id' | 'idref' | 'tokens';

interface AttributeList {
  readonly types: Map<string, AttributeType>;
  readonly defaults: { readonly name: string; readonly value: string }[];
  normalises: boolean;
}

const SEARCHED_LENGTH_MAX = 16;

function collapseSpaces(value: string): string {
  return value.includes(' ') ? value.replace(/ {2,}/g, ' ').replace(/^ | $/g, '') : value;
}

function isGiven(name: string, attributes: readonly string[], length: number): boolean {
  for (let index = 0; index < length; index += 2) if (attributes[index] === name) return true;
  return false;
}

/** What a DTD says about attributes, by the qualified names as written. */
export class AttributeLists {
  readonly ids: [string, string][] = [];
  readonly idrefs: [string, string][] = [];
  /** The most defaults that one element can gain. */
  mostDefaults = 0;
  /** False if `apply` would never change anything. */
  hasEffect = false;
  readonly #lists = new Map<string, AttributeList>();
  readonly #budget: ExpansionBudget;
  readonly #locate: Locate;

  constructor(budget: ExpansionBudget, locate: Locate) {
    this.#budget = budget;
    this.#locate = locate;
  }

  /** The first declaration of an attribute is the one that counts. */
  declare(element: string, name: string, type: AttributeType, value: string | undefined): void {
    const list: AttributeList = this.#lists.get(element) ?? { types: new Map(), defaults: [], normalises: false };
    this.#lists.set(element, list);
    if (list.types.has(name)) return;
    list.types.set(name, type);
    list.normalises ||= type !== 'cdata';
    if (type === 'id') this.ids.push([detach(element), detach(name)]);
    if (type === 'idref') this.idrefs.push([detach(element), detach(name)]);
    if (value !== undefined) list.defaults.push({ name, value: type === 'cdata' ? value : collapseSpaces(value) });
    this.mostDefaults = Math.max(this.mostDefaults, list.defaults.length);
    this.hasEffect ||= list.normalises || value !== undefined;
  }

  /** Normalises the values among the names and values of a start tag, adds defaults, and gives the new length. */
  apply(element: string, attributes: string[], givenLength: number): number {
    const list = this.#lists.get(element);
    if (list === undefined) return givenLength;
    for (let index = 0; list.normalises && index < givenLength; index += 2) {
      const value = attributes[index + 1];
      if (!value.includes(' ') || (list.types.get(attributes[index]) ?? 'cdata') === 'cdata') continue;
      attributes[index + 1] = collapseSpaces(value);
    }
    if (list.defaults.length === 0) return givenLength;
    let given: Set<string> | undefined;
    if (givenLength > SEARCHED_LENGTH_MAX) {
      given = new Set();
      for (let index = 0; index < givenLength; index += 2) given.add(attributes[index]);
    }
    let length = givenLength;
    for (const { name, value } of list.defaults) {
      if (given?.has(name) ?? isGiven(name, attributes, givenLength)) continue;
      if (length === 2 * limits.attributesPerElement) throw tooManyAttributes(this.#locate());
      this.#budget.spend(inputLimits.expansionOverhead + name.length + value.length, this.#locate);
      attributes[length++] = name;
      attributes[length++] = value;
    }
    return length;
  }
}
