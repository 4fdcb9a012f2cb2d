/** deweydb and BaseX behind one interface, so that one procedure measures both. */
import { rmSync } from 'node:fs';
import { type Database, DeweyError, open } from 'deweydb';
import { type Basex, QUERY_MS_MAX } from '../harness/basex.ts';
import { present } from '../harness/database.ts';
import { timeMs } from '../harness/meters.ts';

export interface Run {
  /** For a query that was stopped, the time that it was allowed. */
  readonly elapsedMs: number;
  /** A query that was stopped has none. */
  readonly result: string | Buffer | undefined;
}

export interface System {
  readonly name: string;
  /** Makes a new database of one file, and gives the milliseconds that it took. */
  load(file: string): Promise<number>;
  query(text: string): Promise<Run>;
  update(text: string): Promise<Run>;
}

export function basexSystem(basex: Basex): System {
  const run = (text: string): Promise<Run> => basex.query(text);
  return { name: 'BaseX', load: (file) => basex.load(file), query: run, update: run };
}

const OPTIONS = { document: 'input.xml', timeoutMs: QUERY_MS_MAX };

export class DeweySystem implements System {
  readonly name = 'deweydb';
  readonly #folder: string;
  #database: Database | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  async load(file: string): Promise<number> {
    await this.close();
    return timeMs(async () => {
      this.#database = await open(this.#folder);
      await this.#database.putFile(OPTIONS.document, file);
    });
  }

  /** The time includes encoding the result as UTF-8, as BaseX's does. */
  query(text: string): Promise<Run> {
    return this.#run(async (database) => Buffer.from(await database.serialize(text, OPTIONS)));
  }

  update(text: string): Promise<Run> {
    return this.#run((database) => database.update(text, OPTIONS).then(() => ''));
  }

  /** Removes the database too. */
  async close(): Promise<void> {
    await this.#database?.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  async #run(work: (database: Database) => Promise<string | Buffer>): Promise<Run> {
    const startedAt = performance.now();
    try {
      const result = await work(present(this.#database));
      return { elapsedMs: performance.now() - startedAt, result };
    } catch (error) {
      if (error instanceof DeweyError && error.code === 'TIMEOUT')
        return { elapsedMs: QUERY_MS_MAX, result: undefined };
      throw error;
    }
  }
}
