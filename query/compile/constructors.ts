/** The constructors of nodes. Within another constructor they write to it, and no tree is built only to be copied. */
import { type XmlName, xmlName } from '../../xml/model.ts';
import type { Expression } from '../core/expression.ts';
import type { StaticContext } from '../core/static-context.ts';
import { locate } from '../errors.ts';
import { loneNode, TreeBuilder } from '../tree/builder.ts';
import {
  attributeName,
  attributeValue,
  commentText,
  elementName,
  instructionData,
  instructionTarget,
  namespaceBinding,
} from '../tree/constructed.ts';
import { ContentWriter } from '../tree/content.ts';
import { type MemoryNode, NO_ORIGIN } from '../tree/memory-node.ts';
import { NODE, type Origin } from '../tree/node.ts';
import { type Atomic, qName } from '../values/atomic.ts';
import { type Code, itemCode, located, type Reading } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import { readAtomic, readJoined } from './conversion.ts';

function originOf({ baseUri }: StaticContext): Origin {
  return { ...NO_ORIGIN, baseUri };
}

function readName(
  compiler: Compiler,
  name: XmlName | Expression,
  context: StaticContext,
  toName: (value: Atomic | undefined, context: StaticContext) => XmlName,
): Reading<XmlName> {
  if (!('kind' in name)) {
    let checked: XmlName | undefined;
    return () => (checked ??= toName(qName(name), context));
  }
  const read = readAtomic(compiler, name, 'the name of a new node');
  return (frame) => toName(read(frame), context);
}

export const CONSTRUCTOR_COMPILERS: Compilers<
  'element' | 'attribute' | 'document' | 'text' | 'comment' | 'instruction' | 'namespace'
> = {
  element({ name, bindings, content, isNested, context, place }, compiler) {
    const nameOf = readName(compiler, name, context, elementName);
    const parts = content.map((part) => compiler.compile(part).write);
    const origin = originOf(context);
    const writeInPlace: Code['write'] = (frame, out) => {
      const outer = out.rules;
      try {
        const isAnyType = context.preservesTypes && outer.preservesTypes;
        out.startElement(nameOf(frame), bindings, isAnyType, out.inherited(isNested));
        out.rules = context;
        for (const part of parts) {
          part(frame, out);
          out.endPart();
        }
        out.endElement();
      } catch (error) {
        throw locate(error, place);
      }
      out.rules = outer;
    };
    const build: Code['item'] = (frame) => {
      const builder = new TreeBuilder(origin, frame.run);
      writeInPlace(frame, new ContentWriter(builder, context, frame.run));
      return builder.nodes[0];
    };
    const write: Code['write'] = (frame, out) => {
      const { preservesNamespaces, preservesTypes } = out.rules;
      const isAsCopied = preservesNamespaces && (preservesTypes || !context.preservesTypes);
      if (isNested || isAsCopied) writeInPlace(frame, out);
      else out.item(build(frame) as MemoryNode);
    };
    return itemCode(build, { write });
  },

  attribute({ name, value, context, place }, compiler) {
    const nameOf = located(place, readName(compiler, name, context, attributeName));
    const read = located(place, readJoined(compiler, value));
    return itemCode(
      (frame) => {
        const given = nameOf(frame);
        return loneNode(NODE.attribute, given, attributeValue(given, read(frame) ?? ''), NO_ORIGIN);
      },
      {
        write: (frame, out) => {
          const given = nameOf(frame);
          out.attribute(given, attributeValue(given, read(frame) ?? ''));
        },
      },
    );
  },

  document({ content, context, place }, compiler) {
    const { write } = compiler.compile(content);
    const origin = originOf(context);
    return itemCode(
      located(place, (frame) => {
        const builder = new TreeBuilder(origin, frame.run);
        const out = new ContentWriter(builder, context, frame.run);
        builder.startDocument(origin.prolog);
        write(frame, out);
        out.flush();
        builder.endDocument();
        return builder.nodes[0];
      }),
    );
  },

  text({ value, place }, compiler) {
    const read = located(place, readJoined(compiler, value));
    return itemCode(
      (frame) => {
        const text = read(frame);
        return text === undefined ? undefined : loneNode(NODE.text, undefined, text, NO_ORIGIN);
      },
      {
        write: (frame, out) => {
          const text = read(frame);
          if (text !== undefined) out.text(text);
        },
      },
    );
  },

  comment({ value, place }, compiler) {
    const read = readJoined(compiler, value);
    return itemCode(
      located(place, (frame) => loneNode(NODE.comment, undefined, commentText(read(frame) ?? ''), NO_ORIGIN)),
    );
  },

  instruction({ target, value, place }, compiler) {
    const readTarget = readAtomic(compiler, target, 'the target of a processing instruction');
    const read = readJoined(compiler, value);
    return itemCode(
      located(place, (frame) => {
        const name = xmlName('', '', instructionTarget(readTarget(frame)));
        return loneNode(NODE.instruction, name, instructionData(read(frame) ?? ''), NO_ORIGIN);
      }),
    );
  },

  namespace({ prefix, uri, place }, compiler) {
    const readPrefix = readAtomic(compiler, prefix, 'the prefix of a namespace node');
    const readUri = readAtomic(compiler, uri, 'the value of a namespace node');
    return itemCode(
      located(place, (frame) => {
        const binding = namespaceBinding(readPrefix(frame), readUri(frame));
        const name = binding.prefix === '' ? undefined : xmlName('', '', binding.prefix);
        return loneNode(NODE.namespace, name, binding.uri, NO_ORIGIN);
      }),
    );
  },
};
