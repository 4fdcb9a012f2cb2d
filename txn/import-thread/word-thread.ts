import type { Piscina } from 'piscina';
import { NO_BYTES } from '../../base/bytes.ts';
import { bufferOf } from './messages.ts';
import { newPool } from './threads.ts';

/** Sorts lists of texts, one at a time, for one build of the word index. The thread starts with the first. */
export class WordThread {
  #pool: Promise<Piscina> | undefined;
  /** Sent as copies, the lists would pile up on the thread faster than it collects them. */
  #shared = NO_BYTES;

  /** Gives `undefined` if the thread has failed. The build then sorts the texts itself (BUILD-1). */
  async sort(texts: Buffer): Promise<Buffer[] | undefined> {
    try {
      this.#pool ??= newPool('sortWords', 1);
      if (texts.length > this.#shared.length) this.#shared = Buffer.from(new SharedArrayBuffer(2 * texts.length));
      const shared = this.#shared.subarray(0, texts.copy(this.#shared));
      const runs: Uint8Array[] = await (await this.#pool).run(shared);
      return runs.map(bufferOf);
    } catch {
      return undefined;
    }
  }

  async close(): Promise<void> {
    await this.#pool?.then((loaded) => loaded.destroy()).catch(() => {});
  }
}
