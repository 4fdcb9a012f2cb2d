/** What differs between the xml, xhtml and html methods, given the parameters. */
import type { XmlName } from '../../xml/model.ts';
import { type QueryError, queryError } from '../errors.ts';
import { quote } from '../values/describe.ts';
import type { Language } from './escapes.ts';
import { INLINE, UNPREFIXED_NAMESPACES, VOID_IN_HTML_4, VOID_IN_HTML_5, XHTML_NAMESPACE } from './html-vocabulary.ts';
import { nameTest, type OutputParameters, readDecimal } from './settings.ts';

export class Dialect {
  readonly parameters: OutputParameters;
  readonly language: Language;
  /** The html method, whose output is not XML. */
  readonly isHtml: boolean;
  /** HTML 5, by the html or the xhtml method. */
  readonly isVersion5: boolean;
  readonly #isSuppressed: (name: XmlName) => boolean;
  readonly #suppressedHtmlNames: ReadonlySet<string>;

  constructor(parameters: OutputParameters) {
    this.parameters = parameters;
    this.isHtml = parameters.method === 'html';
    this.isVersion5 = htmlVersionOf(parameters) === 5;
    if (this.isHtml) this.language = this.isVersion5 ? 'HTML 5' : 'HTML 4';
    else this.language = xmlLanguageOf(parameters);
    const suppressed = parameters['suppress-indentation'];
    this.#isSuppressed = nameTest(suppressed);
    this.#suppressedHtmlNames = new Set(suppressed.map((name) => this.htmlName(name)).filter((name) => name !== ''));
  }

  /** The name by which HTML knows an element, or '' if this method does not treat it as HTML. */
  htmlName({ uri, local }: Pick<XmlName, 'uri' | 'local'>): string {
    if (this.parameters.method === 'xml') return '';
    if (this.isVersion5) return uri === '' || uri === XHTML_NAMESPACE ? local.toLowerCase() : '';
    if (this.isHtml) return uri === '' ? local.toLowerCase() : '';
    return uri === XHTML_NAMESPACE ? local : '';
  }

  isVoid(htmlName: string): boolean {
    return (this.isVersion5 ? VOID_IN_HTML_5 : VOID_IN_HTML_4).has(htmlName);
  }

  isInline({ uri, local }: XmlName): boolean {
    if (this.parameters.method === 'xml') return false;
    return (uri === '' || UNPREFIXED_NAMESPACES.includes(uri)) && INLINE.has(local.toLowerCase());
  }

  suppressesIndentation(name: XmlName): boolean {
    return this.#isSuppressed(name) || this.#suppressedHtmlNames.has(this.htmlName(name));
  }

  xmlDeclaration(encoding: string): string {
    const { version = '1.0', standalone, 'omit-xml-declaration': isOmitted } = this.parameters;
    if (this.isHtml || isOmitted) return '';
    const rest = standalone === 'omit' ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
    return `<?xml version="${version}" encoding="${encoding}"${rest}?>`;
  }

  /** What stands before the first element, or ''. */
  doctype(root: XmlName, followsText: boolean): string {
    const { 'doctype-public': publicId, 'doctype-system': systemId } = this.parameters;
    const start = `<!DOCTYPE ${this.isHtml ? 'html' : root.qualified}`;
    const system = systemId === undefined ? '' : systemId.includes('"') ? ` '${systemId}'` : ` "${systemId}"`;
    if (publicId !== undefined && (this.isHtml || system !== '')) return `${start} PUBLIC "${publicId}"${system}>`;
    if (system !== '') return `${start} SYSTEM${system}>`;
    return this.isVersion5 && this.htmlName(root) === 'html' && !followsText ? `${start}>` : '';
  }

  /** Whether the result must have one element at the top, and no text there. */
  get needsDocument(): boolean {
    return !this.isHtml && (this.parameters.standalone !== 'omit' || this.parameters['doctype-system'] !== undefined);
  }
}

function unsupportedVersion(language: string, version: string, supported: string): QueryError {
  return queryError('SESU0013', `Version ${quote(version)} of ${language} is not supported. Use ${supported}.`);
}

function htmlVersionOf({ method, version, 'html-version': htmlVersion }: OutputParameters): number | undefined {
  if (method === 'xml' || (method === 'xhtml' && htmlVersion === undefined)) return undefined;
  const requested = htmlVersion ?? readDecimal(version ?? '5');
  if (requested !== undefined && requested >= 1 && requested <= 5) return requested;
  throw unsupportedVersion('HTML', String(htmlVersion ?? version), '4.0, 4.01 or 5.0');
}

function xmlLanguageOf(parameters: OutputParameters): Language {
  const { version = '1.0', standalone } = parameters;
  const needsDeclaration = standalone !== 'omit' || (version !== '1.0' && parameters['doctype-system'] !== undefined);
  if (needsDeclaration && parameters['omit-xml-declaration']) {
    const cause = standalone === 'omit' ? 'doctype-system with this version' : 'standalone';
    throw queryError('SEPM0009', `${cause} needs an XML declaration. Set omit-xml-declaration to no.`);
  }
  if (version !== '1.0' && version !== '1.1') throw unsupportedVersion('XML', version, '1.0 or 1.1');
  if (version === '1.0' && parameters['undeclare-prefixes']) {
    throw queryError('SEPM0010', 'XML 1.0 cannot undeclare prefixes. Set version to 1.1.');
  }
  return `XML ${version}`;
}
