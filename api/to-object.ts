/** XML as plain data. The mapping is set out in docs/snapshots.md. */
import { checkOptions, oneOf, type Rules } from '../base/options.ts';
import { joinText } from '../nodes/node-cursor.ts';
import { expandedName, type XmlName, type XmlSink } from '../xml/model.ts';
import { isBlank } from '../xml/strings.ts';

export interface XmlObject {
  [key: string]: string | XmlObject | (string | XmlObject)[];
}

export interface ToObjectOptions {
  /** The keys of child elements that are arrays even when there is only one, or `true` for all of them. */
  readonly arrays?: boolean | readonly string[];
  /** Keys are names as written (`'qualified'`, the default), without prefixes, or as `Q{namespace}local`. */
  readonly names?: 'qualified' | 'local' | 'expanded';
}

const RULES: Rules<ToObjectOptions> = {
  arrays: {
    expected: 'true, false, or an array of element names',
    accepts: (value) =>
      typeof value === 'boolean' || (Array.isArray(value) && value.every((name) => typeof name === 'string')),
  },
  names: oneOf(['qualified', 'local', 'expanded']),
};

const KEYS = {
  qualified: ({ qualified }: XmlName): string => qualified,
  local: ({ local }: XmlName): string => local,
  expanded: expandedName,
};

const TEXT_KEY = '#text';

/** `emit` tells its sink of one element or document. */
export function buildObject(options: ToObjectOptions | undefined, emit: (sink: XmlSink) => void): XmlObject {
  checkOptions('toObject', options, RULES);
  const builder = new ObjectBuilder(options ?? {});
  emit(builder);
  return builder.result;
}

interface OpenElement {
  readonly key: string;
  /** Made at the first attribute or child element. Without one, the element is its text. */
  object: XmlObject | undefined;
  text: string;
  hasElements: boolean;
  keepsSpace: boolean;
}

class ObjectBuilder implements XmlSink {
  readonly result: XmlObject = {};
  readonly #keyOf: (name: XmlName) => string;
  readonly #arrays: ReadonlySet<string> | true;
  readonly #open: OpenElement[] = [];

  constructor({ arrays, names = 'qualified' }: ToObjectOptions) {
    this.#keyOf = KEYS[names];
    this.#arrays = arrays === true ? true : new Set(arrays || []);
  }

  startDocument(): void {
    this.#start('');
  }

  startElement(name: XmlName): void {
    this.#start(this.#keyOf(name));
  }

  attribute(name: XmlName, value: string): void {
    const element = this.#innermost;
    element.object ??= {};
    add(element.object, `@${this.#keyOf(name)}`, value, false);
    if (name.qualified === 'xml:space') element.keepsSpace = value === 'preserve';
  }

  text(value: string): void {
    const element = this.#innermost;
    element.text = joinText(element.text, value);
  }

  endElement(): void {
    const { key, object, text, hasElements, keepsSpace } = this.#open.pop() as OpenElement;
    const isLayout = hasElements && !keepsSpace && isBlank(text);
    if (object !== undefined && text !== '' && !isLayout) object[TEXT_KEY] = text;
    if (this.#open.length === 0) return;
    const parent = this.#innermost;
    // A document has one root, so nothing is gained by making that an array.
    const isArray = parent.key !== '' && (this.#arrays === true || this.#arrays.has(key));
    parent.hasElements = true;
    parent.object ??= {};
    add(parent.object, key, object ?? text, isArray);
  }

  comment(): void {}

  processingInstruction(): void {}

  get #innermost(): OpenElement {
    return this.#open[this.#open.length - 1];
  }

  #start(key: string): void {
    const isTop = this.#open.length === 0;
    const keepsSpace = !isTop && this.#innermost.keepsSpace;
    this.#open.push({ key, object: isTop ? this.result : undefined, text: '', hasElements: false, keepsSpace });
  }
}

function add(object: XmlObject, key: string, item: string | XmlObject, isArray: boolean): void {
  const earlier = Object.hasOwn(object, key) ? object[key] : undefined;
  if (Array.isArray(earlier)) earlier.push(item);
  else if (earlier !== undefined) object[key] = [earlier, item];
  else {
    const value = isArray ? [item] : item;
    // Assigning to an inherited name would run the setter of `__proto__`, or fail where prototypes are frozen.
    if (key in object)
      Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    else object[key] = value;
  }
}
