/** Which indexes a database keeps. They are stored in the vocabulary tree, so each version has its own. */
import { ByteReader, ByteWriter, decodeUtf8 } from '../base/bytes.ts';
import type { Tree } from '../btree/tree.ts';
import { encodeDivision } from '../dewey/division.ts';
import { subtreeEnd } from '../dewey/label.ts';
import type { PathPattern } from './path-pattern.ts';
import { parsePattern } from './pattern-text.ts';
import type { Path, Summary } from './summary.ts';

export interface IndexOptions {
  /** Patterns of the paths whose values are left out of the value index. */
  readonly exclude: readonly string[];
  /** Whether the word index is kept. */
  readonly fullText: boolean;
}

/** The patterns follow it, each under this key and its number. */
const KEY = 'x';

export class IndexSettings implements IndexOptions {
  readonly exclude: readonly string[];
  readonly fullText: boolean;
  /** How often they have been changed. It tells whether an import's indexes are still the right ones. */
  readonly serial: number;
  readonly #patterns: readonly PathPattern[];
  readonly #covered = new WeakMap<Path, boolean>();

  constructor({ exclude, fullText }: IndexOptions, serial: number) {
    this.exclude = exclude;
    this.fullText = fullText;
    this.serial = serial;
    this.#patterns = exclude.map(parsePattern);
  }

  static read(tree: Tree): IndexSettings {
    const cursor = tree.cursor();
    if (!cursor.find(KEY)) return DEFAULT_INDEXES;
    const head = new ByteReader(cursor.bytes, cursor.valueStart, cursor.valueStart + cursor.valueLength);
    const exclude: string[] = [];
    while (cursor.next() && cursor.isWithin(KEY)) {
      exclude.push(decodeUtf8(cursor.bytes, cursor.valueStart, cursor.valueStart + cursor.valueLength));
    }
    return new IndexSettings({ exclude, fullText: head.byte() === 1 }, head.varint());
  }

  write(tree: Tree): void {
    tree.removeRange(KEY, subtreeEnd(KEY));
    const head = new ByteWriter();
    head.byte(this.fullText ? 1 : 0);
    head.varint(this.serial);
    tree.put(KEY, head.view());
    for (const [index, text] of this.exclude.entries()) tree.put(KEY + encodeDivision(index + 1), Buffer.from(text));
  }

  /** Whether the values on a path are in the value index. */
  covers(path: Path, summary: Summary): boolean {
    if (this.#patterns.length === 0) return true;
    let isCovered = this.#covered.get(path);
    if (isCovered === undefined) {
      isCovered = !this.#patterns.some((pattern) => pattern.matches(summary.root, path));
      this.#covered.set(path, isCovered);
    }
    return isCovered;
  }

  /** The same by path id, or `undefined` if all are. */
  coverage(summary: Summary): ((pathId: number) => boolean) | undefined {
    return this.#patterns.length === 0 ? undefined : (pathId) => this.covers(summary.get(pathId), summary);
  }
}

export const DEFAULT_INDEXES = new IndexSettings({ exclude: [], fullText: false }, 0);
