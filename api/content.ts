/** Turns what a caller gives as content into something that the node manager can insert. */
import { invalidArgument } from '../base/errors.ts';
import { wrongArgument } from '../base/options.ts';
import { attributeAsChild, type Content } from '../nodes/drafts.ts';
import { checkComment, instructionData } from '../nodes/editing.ts';
import { parseName } from '../nodes/namespaces.ts';
import { checkInstructionTarget } from '../nodes/renaming.ts';
import { XmlFragment } from '../xml/fragment.ts';
import { type Binding, XMLNS_NAMESPACE, type XmlName, type XmlSink, xmlName } from '../xml/model.ts';
import { checkBinding, checkCharacters } from '../xml/names.ts';
import { DetachedNode } from './query/detached-node.ts';

/** The part of the W3C DOM that copying needs. Snapshot nodes have it, and so do those of other DOM libraries. */
export interface DomLike {
  readonly nodeType: number;
  readonly nodeName: string;
  readonly nodeValue: string | null;
  readonly namespaceURI?: string | null;
  readonly parentNode: DomLike | null;
  readonly firstChild: DomLike | null;
  readonly nextSibling: DomLike | null;
  readonly attributes?: { readonly length: number; item(index: number): DomLike | null } | null;
}

const NODE_TYPE = { element: 1, attribute: 2, text: 3, cdata: 4, instruction: 7, comment: 8 } as const;

/** For all content but handles and arrays. */
export function contentOf(value: unknown): Content {
  if (typeof value === 'string') {
    checkCharacters(value, 'the text');
    return (_, sink) => sink.text(value);
  }
  if (value instanceof XmlFragment) return (scope, sink) => value.emit(scope, sink);
  if (value instanceof DetachedNode) {
    if (value.kind === 'attribute' || value.kind === 'namespace') throw attributeAsChild();
    return (_, sink) => value.emit(sink);
  }
  if (typeof value !== 'object' || value === null || !('nodeType' in value && 'nodeName' in value)) {
    const expected = 'a string (which is text), markup from the xml tag or xml.parse, a node, or an array of those';
    throw wrongArgument('Content', expected, value);
  }
  if (value.nodeType === NODE_TYPE.attribute) throw attributeAsChild();
  return (_, sink) => emitDom(value as DomLike, sink);
}

/** Runs `emit` now, and gives content that repeats what it said. */
export function recorded(emit: (sink: XmlSink) => void): Content {
  const events: ((sink: XmlSink) => void)[] = [];
  emit({
    startDocument: () => {},
    startElement: (name, bindings) => events.push((sink) => sink.startElement(name, bindings)),
    attribute: (name, value) => events.push((sink) => sink.attribute(name, value)),
    endElement: () => events.push((sink) => sink.endElement()),
    text: (value) => events.push((sink) => sink.text(value)),
    comment: (value) => events.push((sink) => sink.comment(value)),
    processingInstruction: (target, data) => events.push((sink) => sink.processingInstruction(target, data)),
  });
  return (_, sink) => {
    for (const event of events) event(sink);
  };
}

/** A document or fragment stands for its children. Another library's nodes are checked as any input is. */
function emitDom(top: DomLike, sink: XmlSink): void {
  for (let node: DomLike | null = top; node !== null; ) {
    emitStart(node, node === top, sink);
    let next: DomLike | null = node.firstChild ?? null;
    for (let ended: DomLike | null = node; next === null && ended !== null; ended = ended.parentNode) {
      if (ended.nodeType === NODE_TYPE.element) sink.endElement();
      if (ended === top) return;
      next = ended.nextSibling;
    }
    node = next;
  }
}

function emitStart(node: DomLike, isTop: boolean, sink: XmlSink): void {
  const { nodeType } = node;
  if (nodeType === NODE_TYPE.element) {
    sink.startElement(nameOf(node), bindingsOf(node, isTop));
    for (const attribute of attributesOf(node)) {
      if (!isDeclaration(attribute)) sink.attribute(nameOf(attribute), textOf(attribute));
    }
  } else if (nodeType === NODE_TYPE.text || nodeType === NODE_TYPE.cdata) sink.text(textOf(node));
  else if (nodeType === NODE_TYPE.comment) {
    checkComment(textOf(node));
    sink.comment(textOf(node));
  } else if (nodeType === NODE_TYPE.instruction && node.nodeName !== 'xml') {
    checkInstructionTarget(parseName(node.nodeName));
    sink.processingInstruction(node.nodeName, instructionData(textOf(node)));
  }
}

export function textOf(node: DomLike): string {
  checkCharacters(node.nodeValue ?? '', `the value of ${node.nodeName}`);
  return node.nodeValue ?? '';
}

export function nameOf(node: DomLike): XmlName {
  const { prefix, local } = parseName(node.nodeName);
  const uri = node.namespaceURI ?? '';
  if (prefix !== '' || node.nodeType === NODE_TYPE.element) requireBinding({ prefix, uri });
  return xmlName(uri, prefix, local);
}

function attributesOf({ attributes }: DomLike): DomLike[] {
  return Array.from({ length: attributes?.length ?? 0 }, (_, index) => attributes?.item(index) as DomLike);
}

function isDeclaration({ nodeName, namespaceURI }: DomLike): boolean {
  return namespaceURI === XMLNS_NAMESPACE || nodeName === 'xmlns' || nodeName.startsWith('xmlns:');
}

/** The top of a copy takes along all that is in scope, since values such as `xsi:type` may rely on it. */
function bindingsOf(element: DomLike, withInherited: boolean): Binding[] {
  const bindings = new Map<string, Binding>();
  for (let node: DomLike | null = element; node !== null; node = withInherited ? node.parentNode : null) {
    for (const declaration of attributesOf(node).filter(isDeclaration)) {
      const prefix = declaration.nodeName.slice('xmlns:'.length);
      if (!bindings.has(prefix)) bindings.set(prefix, requireBinding({ prefix, uri: textOf(declaration) }));
    }
  }
  return [...bindings.values()];
}

function requireBinding(binding: Binding): Binding {
  checkCharacters(binding.uri, 'a namespace');
  const fault = checkBinding(binding.prefix, binding.uri);
  if (fault !== undefined) throw invalidArgument(`That node cannot be copied: ${fault}.`);
  return binding;
}
