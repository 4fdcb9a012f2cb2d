/** Interns names for the whole process, so that documents share `XmlName` objects (SINK-4) and their checking. */

import { limits } from '../base/limits.ts';
import { excerpt, type Locate, syntaxError } from './faults.ts';
import { nameTooLong } from './limits.ts';
import type { XmlName } from './model.ts';
import { splitQualifiedName } from './names.ts';
import { detach } from './strings.ts';

/** The cache is emptied when its entries weigh this much, which is a few megabytes of memory. */
const WEIGHT_MAX = 4 * 1024 * 1024;
const ENTRY_WEIGHT = 128;

const writtenNames = new Map<string, WrittenName>();
const namespaces = new Map<string, string>();
let weight = 0;

function addWeight(length: number): void {
  weight += ENTRY_WEIGHT + length;
  if (weight <= WEIGHT_MAX) return;
  writtenNames.clear();
  namespaces.clear();
  weight = 0;
}

/** A qualified name as written, which stands for one `XmlName` in each namespace. */
export class WrittenName {
  readonly prefix: string;
  /** For `xmlns` and `xmlns:p`, the prefix that an attribute of this name declares. */
  readonly declares: string | undefined;
  /** The name in no namespace. */
  readonly plain: XmlName;
  #latest: XmlName;
  #byNamespace: Map<string, XmlName> | undefined = undefined;

  constructor(qualified: string, prefix: string, local: string) {
    this.prefix = prefix;
    this.declares = prefix === 'xmlns' ? local : qualified === 'xmlns' ? '' : undefined;
    this.plain = this.#latest = { uri: '', prefix, local, qualified };
  }

  inNamespace(uri: string): XmlName {
    if (this.#latest.uri === uri) return this.#latest;
    this.#byNamespace ??= new Map([['', this.plain]]);
    let name = this.#byNamespace.get(uri);
    if (name === undefined) {
      name = { uri, prefix: this.prefix, local: this.plain.local, qualified: this.plain.qualified };
      this.#byNamespace.set(uri, name);
      addWeight(uri.length);
    }
    this.#latest = name;
    return name;
  }
}

export function internName(qualified: string, locate: Locate): WrittenName {
  return writtenNames.get(qualified) ?? addName(qualified, locate);
}

function addName(written: string, locate: Locate): WrittenName {
  if (written.length > limits.xmlNameLength) throw nameTooLong(locate());
  const qualified = detach(written);
  const parts = splitQualifiedName(qualified);
  if (parts === undefined) {
    throw syntaxError(`"${excerpt(qualified)}" is neither a plain name nor of the form prefix:name`, locate());
  }
  const name = new WrittenName(qualified, parts.prefix, parts.local);
  addWeight(qualified.length);
  writtenNames.set(qualified, name);
  return name;
}

export function internNamespace(written: string): string {
  let uri = namespaces.get(written);
  if (uri === undefined) {
    uri = detach(written);
    addWeight(uri.length);
    namespaces.set(uri, uri);
  }
  return uri;
}
