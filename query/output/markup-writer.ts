import type { Escape } from '../../xml/escape.ts';
import type { Binding, XmlName } from '../../xml/model.ts';
import { isBlank } from '../../xml/strings.ts';
import { queryError } from '../errors.ts';
import type { Run } from '../runtime/run.ts';
import type { NodeSink, XNode } from '../tree/node.ts';
import { quote } from '../values/describe.ts';
import { Characters, normalized } from './characters.ts';
import { Dialect } from './dialect.ts';
import { attributeEscape, checkControls, htmlAttributeEscape, referenceControls, textEscape } from './escapes.ts';
import { withHtmlFilters } from './html-filters.ts';
import { BOOLEAN_ATTRIBUTES, RAW_TEXT, URI_ATTRIBUTES } from './html-vocabulary.ts';
import { Layout, SPACING, type Spacing } from './layout.ts';
import { SequenceWriter } from './sequence-writer.ts';
import { nameTest, type OutputParameters } from './settings.ts';
import type { TextOutput } from './text-output.ts';

interface OpenElement {
  readonly name: XmlName;
  readonly htmlName: string;
  readonly spacing: Spacing;
  /** It is an HTML script or style, or is within one. */
  readonly isRaw: boolean;
}

/** What a CDATA section may be unable to hold. */
const DOUBTFUL_IN_CDATA = /[^\t\n\x20-\x7e]/gu;

/** The xml, xhtml and html methods, with every parameter. */
export class MarkupWriter extends SequenceWriter implements NodeSink {
  readonly #output: TextOutput;
  readonly #dialect: Dialect;
  readonly #characters: Characters;
  readonly #escapeText: Escape;
  readonly #escapeAttribute: Escape;
  readonly #escapeHtmlAttribute: Escape;
  readonly #hasCdata: (name: XmlName) => boolean;
  readonly #open: OpenElement[] = [];
  /** Those of the tree being written, and how many of its elements have started. */
  #spacings: readonly Spacing[] = [];
  #elementCount = 0;
  /** The last start tag still lacks its `>`. */
  #isTagOpen = false;
  #hasRoot = false;
  #hasTopText = false;
  /** At the top, a line may be broken after what was written last. */
  #mayBreak = false;

  constructor(parameters: OutputParameters, output: TextOutput, run: Run) {
    super(parameters['item-separator'], run);
    const characters = new Characters(parameters, output, run);
    const dialect = new Dialect(parameters);
    this.#output = output;
    this.#dialect = dialect;
    this.#characters = characters;
    this.#escapeText = characters.referencing(textEscape(dialect.language));
    this.#escapeAttribute = characters.referencing(attributeEscape(dialect.language));
    this.#escapeHtmlAttribute = characters.referencing(htmlAttributeEscape(dialect.language));
    this.#hasCdata = nameTest(parameters['cdata-section-elements']);
    const declaration = dialect.xmlDeclaration(characters.encoding.declared);
    output.write(declaration);
    this.#mayBreak = declaration !== '';
  }

  startDocument(): void {}

  startElement(name: XmlName, bindings: readonly Binding[]): void {
    const dialect = this.#dialect;
    const parent = this.#open.at(-1);
    if (parent === undefined) this.#beginRoot(name);
    this.#beginNode(parent === undefined && dialect.isInline(name));
    const htmlName = dialect.htmlName(name);
    const own = this.#spacings[this.#elementCount++] ?? SPACING.verbatim;
    const spacing = parent?.spacing === SPACING.verbatim ? SPACING.verbatim : own;
    this.#open.push({ name, htmlName, spacing, isRaw: parent?.isRaw || (dialect.isHtml && RAW_TEXT.has(htmlName)) });
    this.#output.write(`<${this.#literal(name.qualified)}`);
    this.#isTagOpen = true;
    const undeclares = dialect.parameters['undeclare-prefixes'] && !dialect.isHtml;
    for (const { prefix, uri } of bindings) {
      if (prefix === 'xml' || (uri === '' && prefix !== '' && !undeclares)) continue;
      this.#output.write(prefix === '' ? ' xmlns="' : ` xmlns:${this.#literal(prefix)}="`);
      this.#output.writeEscaped(uri, this.#escapeAttribute);
      this.#output.write('"');
    }
  }

  attribute(name: XmlName, value: string): void {
    const { htmlName } = this.#open.at(-1) as OpenElement;
    const { isHtml, parameters } = this.#dialect;
    const known = htmlName !== '' && name.uri === '' ? name.local.toLowerCase() : '';
    this.#output.write(` ${this.#literal(name.qualified)}`);
    if (isHtml && BOOLEAN_ATTRIBUTES.has(known) && value.toLowerCase() === known) return;
    let escaper = isHtml && htmlName !== '' ? this.#escapeHtmlAttribute : this.#escapeAttribute;
    if (this.#open.at(-2)?.isRaw) escaper = (text) => this.#literal(text).replaceAll('"', '&quot;');
    this.#output.write('="');
    if (parameters['escape-uri-attributes'] && URI_ATTRIBUTES.get(known)?.has(htmlName)) {
      this.#output.writeEscaped(normalized(value, 'NFC', this.run), (text) => escaper(escapeUri(text)));
    } else this.#characters.write(value, escaper);
    this.#output.write('"');
  }

  endElement(): void {
    const { name, htmlName, spacing } = this.#open.pop() as OpenElement;
    const endTag = `</${this.#literal(name.qualified)}>`;
    if (spacing === SPACING.indented) this.#breakLine();
    this.#output.write(this.#isTagOpen ? this.#emptyEnding(htmlName, endTag) : endTag);
    this.#isTagOpen = false;
  }

  text(value: string): void {
    if (value === '') return;
    const parent = this.#open.at(-1);
    if (parent === undefined) {
      if (this.#dialect.needsDocument) throw notDocument('text outside its element');
      this.#hasTopText ||= !isBlank(value);
      this.#mayBreak = false;
    } else if (parent.spacing === SPACING.indented) return;
    this.#closeTag();
    const isCdata = parent !== undefined && this.#hasCdata(parent.name);
    if (parent?.isRaw) this.#characters.write(value, (text) => this.#checked(text));
    else if (isCdata && !(this.#dialect.isHtml && parent.htmlName !== '')) this.#writeCdata(value);
    else this.#characters.write(value, this.#escapeText);
  }

  comment(value: string): void {
    this.#beginNode(false);
    this.#output.write(`<!--${this.#literal(value)}-->`);
  }

  processingInstruction(target: string, data: string): void {
    const { isHtml } = this.#dialect;
    if (isHtml && data.includes('>')) {
      throw queryError('SERE0015', `In HTML a processing instruction cannot hold ">", as ${quote(data)} does.`);
    }
    this.#beginNode(false);
    this.#output.write(`<?${this.#literal(data === '' ? target : `${target} ${data}`)}${isHtml ? '>' : '?>'}`);
  }

  protected node(node: XNode): void {
    const dialect = this.#dialect;
    const { declared } = this.#characters.encoding;
    if (dialect.parameters.indent) {
      const layout = new Layout(dialect, this.run);
      node.emit(withHtmlFilters(layout, dialect, declared));
      this.#spacings = layout.spacings;
      this.#elementCount = 0;
    }
    node.emit(withHtmlFilters(this, dialect, declared));
  }

  #beginRoot(name: XmlName): void {
    if (this.#hasRoot && this.#dialect.needsDocument) throw notDocument('several elements at the top');
    const doctype = this.#hasRoot ? '' : this.#dialect.doctype(name, this.#hasTopText);
    this.#hasRoot = true;
    if (doctype === '') return;
    this.#beginNode(false);
    this.#output.write(this.#literal(doctype));
  }

  #beginNode(isInline: boolean): void {
    const parent = this.#open.at(-1);
    this.#closeTag();
    if (parent === undefined) {
      if (this.#mayBreak && !isInline && this.#dialect.parameters.indent) this.#breakLine();
      this.#mayBreak = !isInline;
    } else if (parent.spacing === SPACING.indented) this.#breakLine();
  }

  /** What ends an element whose start tag is still open. */
  #emptyEnding(htmlName: string, endTag: string): string {
    const { isHtml, parameters } = this.#dialect;
    if (this.#dialect.isVoid(htmlName)) return isHtml ? '>' : ' />';
    return htmlName !== '' || parameters.method === 'xhtml' ? `>${endTag}` : '/>';
  }

  #writeCdata(value: string): void {
    const { language } = this.#dialect;
    const { has } = this.#characters.encoding;
    const text = this.#characters.normalize(value);
    let start = 0;
    for (const { 0: character, index } of text.matchAll(DOUBTFUL_IN_CDATA)) {
      this.run.tick();
      if (character !== '\r' && referenceControls(character, language) === character && has?.(character) !== false) {
        continue;
      }
      this.#writeSection(text.slice(start, index));
      this.#output.write(`&#${character.codePointAt(0)};`);
      start = index + character.length;
    }
    this.#writeSection(text.slice(start));
  }

  #writeSection(text: string): void {
    if (text === '') return;
    this.#output.write('<![CDATA[');
    let start = 0;
    for (let end = text.indexOf(']]>'); end !== -1; end = text.indexOf(']]>', start)) {
      this.#output.write(`${text.slice(start, end + 2)}]]><![CDATA[`);
      start = end + 2;
    }
    this.#output.write(`${text.slice(start)}]]>`);
  }

  #closeTag(): void {
    if (this.#isTagOpen) this.#output.write('>');
    this.#isTagOpen = false;
  }

  #breakLine(): void {
    this.#output.write(`\n${'  '.repeat(this.#open.length)}`);
  }

  #literal(text: string): string {
    return this.#checked(this.#characters.normalize(text));
  }

  #checked(text: string): string {
    return this.#characters.literal(checkControls(text, this.#dialect.language));
  }
}

function escapeUri(text: string): string {
  return text.replace(/[^ -~]+/g, (run) => encodeURIComponent(run.toWellFormed()));
}

function notDocument(fault: string): Error {
  return queryError('SEPM0004', `doctype-system and standalone need a well-formed document, but this has ${fault}.`);
}
