/** Reads no more of a node than is to be shown. */
import { NODE, type NodeSink, type XNode } from '../../query/tree/node.ts';
import type { Binding, XmlName } from '../../xml/model.ts';
import { XmlSerializer } from '../../xml/serializer.ts';

const ENOUGH = new Error('Enough of the node has been read.');
/** The search for text gives up after this many elements. */
const ELEMENTS_MAX = 1000;

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** All its XML, or a start that is longer than `length`. */
export function startOfMarkup(node: XNode, length: number): string {
  const serializer = new XmlSerializer();
  let markup = '';
  const keep = (): void => {
    for (let piece = serializer.take(); piece !== ''; piece = serializer.take()) markup += piece;
    if (markup.length > length) throw ENOUGH;
  };
  const short = (value: string): string => value.slice(0, length + 1).toWellFormed();
  const writing =
    <Values extends unknown[]>(write: (...values: Values) => void) =>
    (...values: Values): void => {
      write(...values);
      keep();
    };
  emitUntilEnough(node, {
    startDocument: () => {},
    startElement: writing((name: XmlName, bindings: readonly Binding[]) => serializer.startElement(name, bindings)),
    attribute: writing((name, value) => serializer.attribute(name, short(value))),
    endElement: writing(() => serializer.endElement()),
    text: writing((value) => serializer.text(short(value))),
    comment: writing((value) => serializer.comment(short(value))),
    processingInstruction: writing((target, data) => serializer.processingInstruction(target, short(data))),
  });
  return markup;
}

/** A leaf's value, or the texts below an element with a space between them. It may go on past `length`. */
export function startOfText(node: XNode, length: number): string {
  if (node.kind !== NODE.element && node.kind !== NODE.document) return node.stringValue().slice(0, length + 1);
  let text = '';
  let elements = 0;
  const ignore = (): void => {};
  emitUntilEnough(node, {
    startDocument: ignore,
    startElement: () => {
      if (++elements <= ELEMENTS_MAX) return;
      text += '…';
      throw ENOUGH;
    },
    attribute: ignore,
    endElement: ignore,
    text: (value) => {
      const words = value.trim().slice(0, length + 1);
      if (words !== '') text += text === '' ? words : ` ${words}`;
      if (text.length > length) throw ENOUGH;
    },
    comment: ignore,
    processingInstruction: ignore,
  });
  return text;
}

function emitUntilEnough(node: XNode, sink: NodeSink): void {
  try {
    node.emit(sink);
  } catch (error) {
    if (error !== ENOUGH) throw error;
  }
}
