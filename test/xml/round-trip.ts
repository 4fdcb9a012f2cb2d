import { open } from '../../api/index.ts';

export interface RoundTripper {
  /** Stores a file, with the DTD beside it, and exports it. */
  file(path: string): Promise<string>;
  /** The same for text or bytes, with no external DTD. */
  content(source: string | Uint8Array): Promise<string>;
  close(): Promise<void>;
}

const NAME = 'document.xml';

/** Takes documents through the public API, and so through the store. */
export async function openRoundTripper(): Promise<RoundTripper> {
  const db = await open(':memory:');
  return {
    async file(path) {
      await db.putFile(NAME, path, { dtd: true });
      return db.get(NAME);
    },
    async content(source) {
      await db.put(NAME, source);
      return db.get(NAME);
    },
    close: () => db.close(),
  };
}
