import type { Commit } from '../nodes/commit-record.ts';
import type { CatalogEntry } from '../records/catalog.ts';

const EDITED_MAX = 100_000;

/**
 * Tells one state of a document from another without reading it.
 *
 * REVISION-1: two states never share a revision. It is kept in memory, so one state may have several: all change when
 *             the database is opened, and when too many documents have been edited to remember.
 */
export class Revisions {
  #epoch = newEpoch();
  /** By document id, the last commit that changed its nodes. */
  readonly #edited = new Map<number, number>();

  /** To be called as the commit is published. */
  note({ edits }: Commit, sequence: number): void {
    for (const { id } of edits) this.#edited.set(id, sequence);
    if (this.#edited.size > EDITED_MAX) this.renew();
  }

  renew(): void {
    this.#edited.clear();
    this.#epoch = newEpoch();
  }

  /** For an entry of the published catalog, or a document that is about to be stored. */
  of({ id, stamp }: Pick<CatalogEntry, 'id' | 'stamp'>): string {
    return `${this.#epoch}-${id.toString(36)}-${stamp.toString(36)}-${(this.#edited.get(id) ?? 0).toString(36)}`;
  }
}

function newEpoch(): string {
  return Math.floor(Math.random() * 2 ** 48).toString(36);
}
