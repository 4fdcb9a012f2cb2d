import { NO_BYTES } from '../../base/bytes.ts';
import { bufferOf } from './messages.ts';
import { BuildThread } from './thread.ts';

/** Sorts lists of texts, one at a time, for one build of the word index. The thread starts with the first. */
export class WordThread {
  #thread: BuildThread | undefined;
  /** Sent as copies, the lists would pile up on the thread faster than it collects them. */
  #shared = NO_BYTES;

  /** Gives `undefined` if the thread has failed. The build then sorts the texts itself (BUILD-1). */
  async sort(texts: Buffer): Promise<Buffer[] | undefined> {
    try {
      if (!this.#thread?.isAlive) this.#thread = new BuildThread();
      if (texts.length > this.#shared.length) this.#shared = Buffer.from(new SharedArrayBuffer(2 * texts.length));
      const shared = this.#shared.subarray(0, texts.copy(this.#shared));
      return (await this.#thread.run({ texts: shared })).map(bufferOf);
    } catch {
      return undefined;
    }
  }

  async close(): Promise<void> {
    await this.#thread?.end();
  }
}
