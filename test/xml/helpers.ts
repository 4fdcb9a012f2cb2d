import { DeweyError } from '../../base/errors.ts';
import type { Binding, Prolog, XmlName, XmlSink } from '../../xml/model.ts';
import { type ParseOptions, parseXml } from '../../xml/parse.ts';
import { type SerializerOptions, XmlSerializer } from '../../xml/serializer.ts';
import type { XmlSource } from '../../xml/source.ts';

export const NO_SINK: XmlSink = {
  startDocument() {},
  startElement() {},
  attribute() {},
  endElement() {},
  text() {},
  comment() {},
  processingInstruction() {},
};

function expanded({ uri, qualified }: XmlName): string {
  return uri === '' ? qualified : `{${uri}}${qualified}`;
}

/** Notes each event as one short string. */
export class Recorder implements XmlSink {
  prolog: Prolog | undefined;
  readonly events: string[] = [];

  startDocument(prolog: Prolog): void {
    this.prolog = prolog;
  }
  startElement(name: XmlName, bindings: readonly Binding[]): void {
    this.events.push(`<${expanded(name)}${bindings.map(({ prefix, uri }) => ` ${prefix}=${uri}`).join('')}`);
  }
  attribute(name: XmlName, value: string): void {
    this.events.push(`@${expanded(name)}=${value}`);
  }
  endElement(): void {
    this.events.push('>');
  }
  text(value: string): void {
    this.events.push(`"${value}`);
  }
  comment(value: string): void {
    this.events.push(`!${value}`);
  }
  processingInstruction(target: string, data: string): void {
    this.events.push(`?${target} ${data}`);
  }
}

export async function record(source: XmlSource, options?: ParseOptions): Promise<Recorder> {
  const recorder = new Recorder();
  await parseXml(source, recorder, options);
  return recorder;
}

export async function eventsOf(source: XmlSource, options?: ParseOptions): Promise<string[]> {
  return (await record(source, options)).events;
}

export function drain(serializer: XmlSerializer): string {
  serializer.finish();
  let text = '';
  for (let piece = serializer.take(); piece !== ''; piece = serializer.take()) text += piece;
  return text;
}

export async function rewrite(source: XmlSource, options?: ParseOptions, output?: SerializerOptions): Promise<string> {
  const serializer = new XmlSerializer(output);
  await parseXml(source, serializer, options);
  return drain(serializer);
}

/** The DeweyError that parsing must end in. */
export async function faultOf(source: XmlSource, options?: ParseOptions): Promise<DeweyError> {
  try {
    await parseXml(source, NO_SINK, options);
  } catch (error) {
    if (error instanceof DeweyError) return error;
    throw error;
  }
  throw new Error('The input was accepted.');
}

export function inPieces(whole: Uint8Array | string, length: number): (Uint8Array | string)[] {
  return Array.from({ length: Math.ceil(whole.length / length) }, (_, at) =>
    whole.slice(at * length, (at + 1) * length),
  );
}

/** `head`, then `unit` repeated to fill `chunks` chunks of about 64 KB, then `tail`. */
export function* repeating(head: string, unit: string, chunks = Number.POSITIVE_INFINITY, tail = ''): Iterable<Buffer> {
  yield Buffer.from(head);
  const chunk = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)));
  for (let count = 0; count < chunks; count++) yield chunk;
  yield Buffer.from(tail);
}
