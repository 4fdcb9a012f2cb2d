import { createReadStream } from 'node:fs';
import { parseXml, resolveBeside } from '../../xml/parse.ts';
import { XmlSerializer } from '../../xml/serializer.ts';

export interface RoundTripper {
  /** Reads a file, with the DTD beside it, and writes it out again. */
  file(path: string): Promise<string>;
  /** The same for text or bytes, with no external DTD. */
  content(source: string | Uint8Array): Promise<string>;
  close(): Promise<void>;
}

export async function openRoundTripper(): Promise<RoundTripper> {
  const run = async (...[source, , options]: Parameters<typeof parseXml>): Promise<string> => {
    const serializer = new XmlSerializer();
    await parseXml(source, serializer, options);
    serializer.finish();
    let text = '';
    for (let piece = serializer.take(); piece !== ''; piece = serializer.take()) text += piece;
    return text;
  };
  return {
    file: (path) => run(createReadStream(path), new XmlSerializer(), { dtd: resolveBeside(path) }),
    content: (source) => run(source, new XmlSerializer()),
    close: async () => {},
  };
}
