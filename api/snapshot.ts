import { A_STRING, checkArgument } from '../base/options.ts';
import type { CatalogEntry } from '../records/catalog.ts';
import type { Lease } from '../txn/snapshots.ts';
import { checkName } from './arguments.ts';

export interface DocumentInfo {
  readonly name: string;
  readonly kind: 'xml' | 'binary';
}

export function documentInfo({ name, binary }: CatalogEntry): DocumentInfo {
  return { name, kind: binary ? 'binary' : 'xml' };
}

export function checkPrefix(prefix: string): void {
  checkArgument('The prefix of list', prefix, A_STRING);
}

/** The database as it stood after one commit. It takes no locks and never waits, and all its calls are synchronous. */
export class Snapshot implements AsyncDisposable, Disposable {
  readonly #lease: Lease;

  /** @internal */
  constructor(lease: Lease) {
    this.#lease = lease;
  }

  /** The last commit that it sees. */
  get sequence(): number {
    return this.#lease.version.sequence;
  }

  list(prefix = ''): DocumentInfo[] {
    checkPrefix(prefix);
    return Array.from(this.#lease.trees.catalog.list(prefix), documentInfo);
  }

  has(name: string): boolean {
    checkName(name);
    return this.#lease.trees.catalog.find(name) !== undefined;
  }

  close(): void {
    this.#lease.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }
}
