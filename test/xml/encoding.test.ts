import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { DeweyError } from '../../base/errors.ts';
import { runs } from '../support/seeds.ts';
import { eventsOf, faultOf, inPieces } from './helpers.ts';

const SAMPLES: [string, string][] = [
  ['UTF-8', 'é€𝄞\ufffd'],
  ['UTF-16LE', 'é€𝄞\ufffd'],
  ['UTF-16BE', 'é€𝄞\ufffd'],
  ['UTF-32LE', 'é€𝄞\ufffd'],
  ['UTF-32BE', 'é€𝄞\ufffd'],
  ['ISO-8859-1', 'é\x80'],
  ['ISO-8859-15', 'é€'],
  ['windows-1252', 'é€'],
  ['windows-1251', 'Привет'],
  ['KOI8-R', 'Привет'],
  ['Shift_JIS', '日本語ソ表'],
  ['EUC-JP', '日本語'],
  ['EUC-KR', '한국어'],
  ['GB2312', '中文'],
  ['GB18030', '中\ufffd𝄞\ufffd'],
  ['Big5', '中文許𪎩'],
];

function declared(encoding: string, rest: string): Buffer {
  return iconv.encode(`\n<?xml version="1.0" encoding="${encoding}"?>${rest}`, encoding);
}

describe('decoding', () => {
  test.each(SAMPLES)('reads %s split at any byte', async (encoding, text) => {
    const plain = declared(encoding, `<r>${text}</r>`);
    const marked = encoding.startsWith('UTF') ? [Buffer.concat([iconv.encode('\ufeff', encoding), plain])] : [];
    for (const bytes of [plain, ...marked]) {
      for (const length of [1, 2, 3, 5, 1000])
        expect(await eventsOf(inPieces(bytes, length))).toEqual(['<r', `"${text}`, '>']);
    }
  });

  test.each<[string, string, number[]]>([
    ['UTF-8', '\ufffd𝄞', [0xe9, 0x20]],
    ['UTF-8', 'éé', [0xed, 0xa0, 0x80]],
    ['UTF-8', 'éé', [0xc0, 0x80]],
    ['UTF-16LE', 'é𝄞', [0x00, 0xd8]],
    ['UTF-16BE', 'é𝄞', [0xdc, 0x00]],
    ['UTF-32BE', 'é𝄞', [0, 0x11, 0, 0]],
    ['US-ASCII', 'ab', [0xe9]],
    ['windows-1252', 'é€', [0x81]],
    ['Shift_JIS', '日本', [0x81, 0x20]],
    ['GB18030', '\ufffd中', [0x81, 0x20]],
    ['GB18030', '𝄞中', [0x85, 0x30, 0x81, 0x30]],
  ])('places bad bytes in %s', async (encoding, before, bad) => {
    const start = Buffer.concat([declared(encoding, `<r>\r\n${before}`), Buffer.from(bad)]);
    for (const bytes of [start, Buffer.concat([start, iconv.encode('</r>', encoding)])]) {
      for (const length of [1, 1000]) {
        const fault = await faultOf(inPieces(bytes, length));
        expect(fault).toMatchObject({ code: 'ENCODING', line: 3, column: 3 });
        expect(fault.message).toContain('--encoding');
      }
    }
  });

  test('takes the mark over the option, and the option over the declaration', async () => {
    const text = '<?xml version="1.0" encoding="koi8-r"?><r>é</r>';
    const expected = ['<r', '"é', '>'];
    expect(await eventsOf(text)).toEqual(expected);
    expect(await eventsOf(Buffer.from(text, 'latin1'), { encoding: 'latin1' })).toEqual(expected);
    expect(await eventsOf(Buffer.from(`\ufeff${text}`), { encoding: 'latin1' })).toEqual(expected);
  });

  test('explains encodings that it cannot use', async () => {
    const declaring = (name: string): Buffer => Buffer.from(`<?xml version="1.0" encoding="${name}"?><r/>`);
    for (const name of ['klingon', 'UTF-16', 'base64', 'UTF-7', 'constructor']) {
      expect(await faultOf(declaring(name))).toMatchObject({
        code: 'ENCODING',
        message: expect.stringContaining(name),
      });
    }
    expect((await faultOf(Buffer.from([0x4c, 0x6f, 0xa7, 0x94, 0x93]))).message).toMatch(/EBCDIC/);
    expect((await faultOf('<r/>', { encoding: 'klingon' })).code).toBe('INVALID_ARGUMENT');
  });

  test('meets damaged bytes in the same way however they are cut, and never invents U+FFFD', async () => {
    const outcome = (pieces: (Uint8Array | string)[]): Promise<string> =>
      eventsOf(pieces).then(String, (error: unknown) => {
        if (error instanceof DeweyError) return `${error.code} on line ${error.line}`;
        throw error;
      });
    const noise = fc.uint8Array({ maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...SAMPLES),
        noise,
        fc.integer({ min: 1, max: 7 }),
        async ([encoding], bad, length) => {
          const bytes = Buffer.concat([declared(encoding, '<r>'), bad, iconv.encode('</r>', encoding)]);
          const whole = await outcome([bytes]);
          expect(await outcome(inPieces(bytes, length))).toBe(whole);
          if (whole.includes('\ufffd')) expect(bytes.includes(iconv.encode('\ufffd', encoding))).toBe(true);
        },
      ),
      runs(1500),
    );
  });

  test('gives only its own errors for arbitrary bytes', async () => {
    const byte = fc.oneof(fc.constantFrom(0, 0x3c, 0x3e, 0xfe, 0xff, 0x1f, 0x8b, 0xef, 0xbb, 0xbf), fc.nat(255));
    await fc.assert(
      fc.asyncProperty(fc.array(byte, { maxLength: 12 }), async (bytes) => {
        await eventsOf(inPieces(Uint8Array.from(bytes), 3)).catch((error) => expect(error).toBeInstanceOf(DeweyError));
      }),
      runs(1000),
    );
  });
});
