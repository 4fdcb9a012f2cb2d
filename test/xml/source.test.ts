import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { checkSource, readChunks, type XmlSource } from '../../xml/source.ts';
import { eventsOf, faultOf, inPieces, record } from './helpers.ts';

const DOCUMENT = '<r>é𝄞</r>';
const EVENTS = ['<r', '"é𝄞', '>'];

async function chunksOf(source: XmlSource, signal?: AbortSignal): Promise<(string | Uint8Array)[]> {
  const chunks: (string | Uint8Array)[] = [];
  for await (const chunk of readChunks(source, signal)) chunks.push(chunk);
  return chunks;
}

describe('sources', () => {
  const bytes = Buffer.from(DOCUMENT);

  test.each<[string, () => XmlSource]>([
    ['a string', () => DOCUMENT],
    ['an ArrayBuffer', () => new Uint8Array(bytes).buffer],
    ['a Blob', () => new Blob([bytes])],
    ['a web stream', () => new Blob([bytes]).stream()],
    ['a Node stream', () => Readable.from(inPieces(bytes, 1))],
    ['strings that split a surrogate pair', () => inPieces(DOCUMENT, 1)],
    ['bytes mixed with strings', () => [Buffer.from('<r'), '>é', Buffer.from('𝄞</r>')]],
    ['gzip', () => gzipSync(bytes)],
    ['gzip a byte at a time', () => inPieces(gzipSync(bytes), 1)],
    ['gzip in two members', () => [gzipSync(bytes.subarray(0, 4)), gzipSync(bytes.subarray(4))]],
    ['gzip padded with zeros', () => [gzipSync(bytes), Buffer.alloc(9), Buffer.alloc(9)]],
  ])('reads %s', async (_, source) => {
    expect(await eventsOf(source())).toEqual(EVENTS);
  });

  test('lets a source reuse its buffer', async () => {
    function* reusing(whole: Uint8Array): Iterable<Uint8Array> {
      const buffer = new Uint8Array(1);
      for (const byte of whole) yield buffer.fill(byte);
    }
    expect(await eventsOf(reusing(bytes))).toEqual(EVENTS);
    expect(await eventsOf(reusing(gzipSync(bytes)))).toEqual(EVENTS);
  });

  test('cuts long text between code points', async () => {
    const text = `a${'𝄞'.repeat(100_000)}`;
    const chunks = (await chunksOf(text)) as string[];
    expect(chunks.every((chunk) => chunk.length <= 65_536 && chunk.isWellFormed())).toBe(true);
    expect(chunks.join('')).toBe(text);
  });

  test.each([undefined, null, 7, {}, Promise.resolve('')])('refuses %s', (source) => {
    expect(() => checkSource(source)).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
  });

  test('refuses a stream of objects', async () => {
    expect((await faultOf(Readable.from([{}]))).code).toBe('INVALID_ARGUMENT');
  });

  test('refuses a stream that was read before', async () => {
    for (const source of [Readable.from([bytes]), new Blob([bytes]).stream(), [bytes].values()]) {
      await chunksOf(source);
      await expect(chunksOf(source)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
  });

  test("reports a stream's failure with its cause", async () => {
    expect(await faultOf(createReadStream('no-such-file.xml'))).toMatchObject({
      code: 'IO',
      cause: { code: 'ENOENT' },
    });
  });

  test('stops at once, and releases the stream, when aborted while stalled', async () => {
    const node = new PassThrough();
    let cancelled = false;
    const web = new ReadableStream({
      cancel() {
        cancelled = true;
      },
    });
    for (const source of [node, web]) {
      expect((await faultOf(source, { signal: AbortSignal.timeout(5) })).code).toBe('ABORTED');
    }
    expect([node.destroyed, cancelled]).toEqual([true, true]);
  });

  test('releases the stream when its content is malformed', async () => {
    const stream = new PassThrough();
    stream.write('<a></b>');
    expect((await faultOf(stream)).code).toBe('XML_SYNTAX');
    expect(stream.destroyed).toBe(true);
  });

  test('reports gzip that is cut short or damaged', async () => {
    const packed = gzipSync(bytes);
    for (let length = 2; length < packed.length; length++) {
      expect((await faultOf(packed.subarray(0, length))).message).toMatch(/gzip/);
    }
    packed[packed.length - 6] ^= 1;
    expect((await faultOf(packed)).code).toBe('ENCODING');
  });

  test('counts progress in the bytes given', async () => {
    for (const source of [DOCUMENT, gzipSync(bytes), Buffer.from(`<r>${'x'.repeat(200_000)}</r>`)]) {
      const reports: number[] = [];
      await record(source, { onProgress: (progress) => reports.push(progress.bytes) });
      expect(reports.at(-1)).toBe(Buffer.byteLength(source));
    }
  });
});
