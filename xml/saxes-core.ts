/**
 * The members of saxes 6 that the tokenizer builds on. saxes declares most of them private, but its public events
 * cannot bound an unfinished token, tell an entity in text from one in an attribute, or say where a template's
 * hole stands. The tests of limits, entities and fragments fail if a release changes any of them.
 */

import { SaxesParser } from 'saxes';

export interface XmlDeclaration {
  readonly version?: string;
  readonly standalone?: string;
}

interface Tag {
  name: string;
}

declare class SaxesMembers {
  constructor(options: { xmlns: false; fragment: boolean });
  line: number;
  /** The characters read so far on this line. */
  column: number;
  protected state: number;
  protected entityReturnState: number | undefined;
  protected chunk: string;
  protected i: number;
  /** A last CR waits here to see whether LF follows. */
  protected carriedFromPrevious: string | undefined;
  /** The parts of the token being read. */
  protected text: string;
  protected name: string;
  protected entity: string;
  protected piTarget: string;
  protected tag: Tag;
  protected tags: Tag[];
  protected sawRoot: boolean;
  protected closedRoot: boolean;
  protected xmlDeclPossible: boolean;
  /** How many `]` were just read in text. */
  protected forbiddenState: number;
  protected textHandler: ((text: string) => void) | undefined;

  write(chunk: string): void;
  protected fail(message: string): void;
  protected setXMLVersion(version: string): void;
  protected parseEntity(reference: string): string;
  protected pushAttribPlain(name: string, value: string): void;
  protected openTag(): void;
  protected openSelfClosingTag(): void;
  protected closeTag(): void;
  protected handleTextInRoot(): void;
  /** Adds to `name`, and gives the character after it. */
  protected captureNameChars(): number;
  protected sBegin(): void;
  protected sBeginWhitespace(): void;
  protected sEntity(): void;
  protected sOpenWakaBang(): void;
  protected sDTDPIEnding(): void;
}

export const SaxesCore = SaxesParser as unknown as typeof SaxesMembers;

/** The states of saxes, by number. A `first` and `last` pair spans those of one construct. */
export const State = {
  begin: 0,
  beginWhitespace: 1,
  doctypeFirst: 2,
  doctypeInstruction: 11,
  doctypeInstructionEnding: 12,
  doctypeLast: 12,
  text: 13,
  reference: 14,
  markupStart: 15,
  commentFirst: 17,
  commentLast: 19,
  cdataFirst: 20,
  cdataLast: 22,
  instructionFirst: 23,
  instructionBody: 25,
  instructionLast: 26,
  declarationFirst: 27,
  declarationLast: 33,
  tagFirst: 34,
  beforeAttributeValue: 39,
  attributeValue: 40,
} as const;

const FINDINGS = new Map([
  ['disallowed character', 'this character is not allowed here; in an attribute value, write "<" as &lt;'],
  ['disallowed character in tag name', 'this character cannot be in an element name; in text, write "<" as &lt;'],
  ['text data outside of root node', 'there is text outside the root element'],
  ['documents may contain only one root', 'a document may have only one root element'],
  ['malformed character entity', 'this character reference does not name a character that XML allows'],
  ['malformed comment', 'a comment cannot contain "--"'],
  ['incorrect syntax', '"<!" must begin a comment, a CDATA section or the DOCTYPE'],
  ['inappropriately located doctype declaration', 'there may be only one DOCTYPE, before the root element'],
  ['unquoted attribute value', 'an attribute value must be in quotes'],
]);

/** Puts the most common messages of saxes in words that suggest the remedy. */
export function reword(message: string): string {
  const finding = message.replace(/\.$/, '');
  return FINDINGS.get(finding) ?? finding;
}
