/** What the workbench's own routes answer. They change together with the page, and are no part of the HTTP API. */
import type { Preview } from '../query/preview.ts';

export interface Overview {
  /** The last part of the database's folder. */
  readonly name: string;
  readonly mayWrite: boolean;
  readonly hasWordIndex: boolean;
  readonly sequence: number;
  readonly documents: number;
  readonly nodes: number;
  readonly bytes: number;
  /** Of a replica set. */
  readonly member?: {
    readonly name: string;
    readonly role: 'primary' | 'replica';
    readonly lag: number;
    readonly isStale: boolean;
  };
}

/** An update is not run, and has no preview. */
export interface RunResult {
  readonly isUpdating: boolean;
  readonly preview?: Preview;
  readonly timeMs: number;
}

/** How a file is to be stored, by the rules of a folder's import. */
export interface UploadPlan {
  readonly name: string;
  readonly isXml: boolean;
  readonly isTaken: boolean;
}
