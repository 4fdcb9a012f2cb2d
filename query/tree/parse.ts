/** Parses XML into memory, at once. No external DTD or entity is read. */
import { DocumentReader } from '../../xml/document-reader.ts';
import { TEXT_DECLARATION } from '../../xml/dtd/external.ts';
import { Decoder } from '../../xml/encoding/decoder.ts';
import { encodingError, excerpt, type Locate, syntaxError } from '../../xml/faults.ts';
import type { XmlName } from '../../xml/model.ts';
import { NodeBuilder } from '../../xml/node-builder.ts';
import { CHUNK_LENGTH } from '../../xml/source.ts';
import { pieceEnd } from '../../xml/strings.ts';
import { Tokenizer } from '../../xml/tokenizer.ts';
import type { Run } from '../runtime/run.ts';
import { TreeBuilder } from './builder.ts';
import { attributeValue } from './constructed.ts';
import type { MemoryNode } from './memory-node.ts';
import type { Origin } from './node.ts';
import { NO_SCOPE } from './scopes.ts';

/** The data model has `xml:id` collapsed, whether a DTD declares it or not. */
class ParsedTreeBuilder extends TreeBuilder {
  override attribute(name: XmlName, value: string): void {
    super.attribute(name, attributeValue(name, value));
  }
}

/** It fails as `put` would, with `XML_SYNTAX`, `ENCODING` or `LIMIT`. A run can end it early. */
export function parseDocument(source: string | Uint8Array, origin: Origin, run?: Run): MemoryNode {
  const builder = new ParsedTreeBuilder(origin);
  const reader = new DocumentReader(builder, false);
  const read = (text: string): void => {
    // Resuming with nothing declines every request for an external entity.
    for (const _request of reader.write(text)) run?.check();
  };
  if (typeof source === 'string') read(source);
  else {
    const decoder = new Decoder(undefined);
    for (let start = 0; start < source.length + CHUNK_LENGTH; start += CHUNK_LENGTH) {
      read(start < source.length ? decoder.write(source.subarray(start, start + CHUNK_LENGTH)) : decoder.end());
      if (decoder.fault !== undefined) throw encodingError(decoder.fault, reader.nextPlace);
      run?.check();
    }
  }
  reader.end();
  builder.endDocument();
  return builder.nodes[0];
}

/** Reads what an external entity may hold, as the children of a document node. */
export function parseFragment(source: string, origin: Origin, run: Run): MemoryNode {
  const text = source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const builder = new ParsedTreeBuilder(origin);
  const locate: Locate = () => tokenizer.place;
  const nodes = new NodeBuilder(builder, { scope: NO_SCOPE, keepsOuterText: true, stripWhitespace: false, locate });
  const expand = (name: string): never => {
    throw syntaxError(`the entity "&${excerpt(name)};" is not declared`, locate());
  };
  const tokenizer: Tokenizer = new Tokenizer('content', nodes, { locate, expand });
  builder.startDocument({});
  for (let start = TEXT_DECLARATION.exec(text)?.[0].length ?? 0; start < text.length; ) {
    const piece = text.slice(start, pieceEnd(text, start + CHUNK_LENGTH));
    tokenizer.feed(piece);
    start += piece.length;
    run.tick(piece.length >> 4);
  }
  tokenizer.finish();
  nodes.flushText();
  builder.endDocument();
  return builder.nodes[0];
}
