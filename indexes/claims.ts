import { limitError, limits } from '../base/limits.ts';
import type { Kind } from '../records/record.ts';
import { type Name, nameLength } from '../records/vocabulary.ts';
import { type Binding, type XmlName, xmlName } from '../xml/model.ts';
import type { Path, Summary } from './summary.ts';

const REMEDY = 'Keep data in values rather than in names.';

/**
 * The names and paths that one transaction or import uses and that are not committed yet.
 * Its commit defines them. Without a commit they are forgotten, and count against no limit.
 */
export class Claims {
  readonly names = new Set<Name>();
  readonly paths = new Set<Path>();
  readonly #summary: Summary;
  #namesLength = 0;

  constructor(summary: Summary) {
    this.#summary = summary;
  }

  name(wanted: XmlName): Name {
    const known = this.#summary.vocabulary.find(wanted);
    if (known !== undefined && (known.committed || this.names.has(known))) return known;
    this.#checkRoomForName(wanted);
    const name = known ?? this.#summary.vocabulary.add(wanted);
    this.#namesLength += nameLength(name);
    name.claims++;
    this.names.add(name);
    return name;
  }

  binding({ prefix, uri }: Binding): Name {
    return this.name(xmlName(uri, prefix, ''));
  }

  /** `parent` is committed, or claimed by the same transaction. */
  path(parent: Path, kind: Kind, wanted: XmlName): Path {
    const name = this.name(wanted);
    const known = parent.child(kind, name);
    if (known !== undefined && (known.committed || this.paths.has(known))) return known;
    if (this.#summary.committedCount + this.paths.size >= limits.paths) {
      throw limitError('the number of distinct paths in a database', limits.paths, REMEDY);
    }
    const path = known ?? this.#summary.add(parent, kind, name);
    path.claims++;
    this.paths.add(path);
    return path;
  }

  release(): void {
    for (const path of this.paths) if (--path.claims === 0 && !path.committed) this.#summary.forget(path);
    for (const name of this.names) if (--name.claims === 0 && !name.committed) this.#summary.vocabulary.forget(name);
    this.paths.clear();
    this.names.clear();
  }

  #checkRoomForName(name: XmlName): void {
    const { vocabulary } = this.#summary;
    if (Math.max(name.uri.length, name.qualified.length) > limits.xmlNameLength) {
      throw limitError('the length of a name or a namespace', limits.xmlNameLength, REMEDY);
    }
    if (vocabulary.committedCount + this.names.size >= limits.names) {
      throw limitError('the number of distinct names in a database', limits.names, REMEDY);
    }
    if (vocabulary.committedLength + this.#namesLength + nameLength(name) > limits.allNamesLength) {
      throw limitError('the length of all distinct names together', limits.allNamesLength, REMEDY);
    }
  }
}
