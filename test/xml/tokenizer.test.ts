import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { DeweyError } from '../../base/errors.ts';
import { runs } from '../support/seeds.ts';
import { eventsOf, inPieces } from './helpers.ts';

/** The events of an unmodified saxes, in the notation of `Recorder`, or undefined if it finds a fault. */
function eventsFromSaxes(source: string): string[] | undefined {
  const parser = new SaxesParser({ xmlns: false });
  const events: string[] = [];
  let depth = 0;
  const text = (value: string): void => {
    if (depth > 0 && value !== '') events.push(`${events.at(-1)?.startsWith('"') ? events.pop() : '"'}${value}`);
  };
  parser.on('opentag', ({ name, attributes }) => {
    events.push(`<${name}`, ...Object.entries(attributes).map(([key, value]) => `@${key}=${value}`));
    depth++;
  });
  parser.on('closetag', () => {
    events.push('>');
    depth--;
  });
  parser.on('text', text);
  parser.on('cdata', text);
  parser.on('comment', (value) => events.push(`!${value}`));
  try {
    parser.write(source).close();
    return events;
  } catch {
    return undefined;
  }
}

// The tokenizer replaces parts of saxes, so saxes itself is the oracle. A fault's place must not depend on the cuts.
test('agrees with plain saxes on random markup, however it is cut', async () => {
  const whole = [
    '<a>x</a>',
    '<é𝄞 b="\t" c=\'&lt;\'\r\n/>',
    '<!--c-->',
    '<![CDATA[]]]>',
    '&#xA;',
    '<b\n></b\r>',
    'x',
    'a long run: \\^~%;=é\t',
    '\n',
    '\r',
    '𝄞é',
    ']',
    '>',
  ];
  const broken = ['<', '</', '<a', '</a>', '"', '=', ' ', '/>', ']]>', '--', '\x01', '\x7f', '\uffff', '</r>'];
  const unit = fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...whole) }, fc.constantFrom(...broken));
  const outcome = (pieces: (string | Uint8Array)[]): Promise<string[] | string> =>
    eventsOf(pieces).catch((error: unknown) => {
      if (error instanceof DeweyError) return `${error.code} ${error.line}:${error.column}`;
      throw error;
    });
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 12 }), fc.integer({ min: 1, max: 9 }), async (content, length) => {
      const source = `<r>${content}</r>`;
      const actual = await outcome([source]);
      expect(actual).toEqual(eventsFromSaxes(source) ?? expect.stringMatching(/^XML_SYNTAX/));
      const cut = await outcome(inPieces(Buffer.from(source), length));
      // saxes reports text after the root where the chunk, or that text, ends.
      if (content.includes('</r>')) expect(typeof cut).toBe(typeof actual);
      else expect(cut).toEqual(actual);
    }),
    runs(2000),
  );
});
