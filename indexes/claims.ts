import { limitError, limits } from '../base/limits.ts';
import type { Kind } from '../records/record.ts';
import { type Defined, type Name, nameLength } from '../records/vocabulary.ts';
import { type Binding, type XmlName, xmlName } from '../xml/model.ts';
import { Path, type Summary } from './summary.ts';

const REMEDY = 'Keep data in values rather than in names.';

/**
 * The names and paths that one transaction or import uses and that are not committed yet.
 * Its commit defines them. Without a commit they are forgotten, and count against no limit.
 *
 * CLAIMS-1: a path comes after its name and its parent, unless those are committed. So the claims stand alone.
 */
export class Claims {
  /** In the order in which they were made. */
  readonly all: (Name | Path)[] = [];
  /** Those that another had claimed first. */
  readonly #shared = new Set<Defined>();
  readonly #summary: Summary;
  #paths = 0;
  #namesLength = 0;

  constructor(summary: Summary) {
    this.#summary = summary;
  }

  name(wanted: XmlName): Name {
    const known = this.#summary.vocabulary.find(wanted);
    if (known !== undefined && this.#has(known)) return known;
    this.#checkRoomForName(wanted);
    this.#namesLength += nameLength(wanted);
    return this.#claim(known ?? this.#summary.vocabulary.add(wanted));
  }

  binding({ prefix, uri }: Binding): Name {
    return this.name(xmlName(uri, prefix, ''));
  }

  /** The depth limit bounds the recursion. */
  path(parent: Path, kind: Kind, wanted: XmlName): Path {
    const name = this.name(wanted);
    const known = parent.child(kind, name);
    if (known !== undefined && this.#has(known)) return known;
    if (parent.parent !== undefined && !this.#has(parent)) this.path(parent.parent, parent.kind, parent.name);
    if (this.#summary.committedCount + this.#paths >= limits.paths) {
      throw limitError('the number of distinct paths in a database', limits.paths, REMEDY);
    }
    this.#paths++;
    return this.#claim(known ?? this.#summary.add(parent, kind, name));
  }

  /** Gives up all claims but the first `kept`. */
  release(kept = 0): void {
    for (const item of this.all.splice(kept).reverse()) {
      if (item.claimant === this) item.claimant = undefined;
      else this.#shared.delete(item);
      const isUnused = --item.claims === 0 && !item.committed;
      if (item instanceof Path) {
        this.#paths--;
        if (isUnused) this.#summary.forget(item);
      } else {
        this.#namesLength -= nameLength(item);
        if (isUnused) this.#summary.vocabulary.forget(item);
      }
    }
  }

  #has(item: Defined): boolean {
    return item.committed || item.claimant === this || this.#shared.has(item);
  }

  #claim<Item extends Name | Path>(item: Item): Item {
    item.claims++;
    if (item.claimant === undefined) item.claimant = this;
    else this.#shared.add(item);
    this.all.push(item);
    return item;
  }

  #checkRoomForName(name: XmlName): void {
    const { vocabulary } = this.#summary;
    if (Math.max(name.uri.length, name.qualified.length) > limits.xmlNameLength) {
      throw limitError('the length of a name or a namespace', limits.xmlNameLength, REMEDY);
    }
    if (vocabulary.committedCount + this.all.length - this.#paths >= limits.names) {
      throw limitError('the number of distinct names in a database', limits.names, REMEDY);
    }
    if (vocabulary.committedLength + this.#namesLength + nameLength(name) > limits.allNamesLength) {
      throw limitError('the length of all distinct names together', limits.allNamesLength, REMEDY);
    }
  }
}
