import { XML_NAMESPACE, type XmlName } from '../../xml/model.ts';
import { isBlank } from '../../xml/strings.ts';
import type { Run } from '../runtime/run.ts';
import type { NodeSink } from '../tree/node.ts';
import type { Dialect } from './dialect.ts';
import { PREFORMATTED } from './html-vocabulary.ts';

/** Where white space may be added in an element. */
export const SPACING = {
  /** Each child goes on a line of its own. */
  indented: 0,
  /** Not between its children, though perhaps within them. */
  tight: 1,
  /** Nowhere within it. */
  verbatim: 2,
} as const;
export type Spacing = (typeof SPACING)[keyof typeof SPACING];

interface OpenElement {
  readonly index: number;
  readonly isHead: boolean;
  isPreserved: boolean;
  isVerbatim: boolean;
  hasElement: boolean;
  hasInlineContent: boolean;
}

/** A first pass over a tree that is to be indented, since an element's last child can show that its content is mixed. */
export class Layout implements NodeSink {
  /** For each element, in document order. */
  readonly spacings: Spacing[] = [];
  readonly #dialect: Dialect;
  readonly #run: Run;
  readonly #open: OpenElement[] = [];

  constructor(dialect: Dialect, run: Run) {
    this.#dialect = dialect;
    this.#run = run;
  }

  startDocument(): void {}

  startElement(name: XmlName): void {
    this.#run.tick();
    const dialect = this.#dialect;
    const parent = this.#open.at(-1);
    const htmlName = dialect.htmlName(name);
    // Nothing in the head is shown, so a script there is not inline.
    const isInline = dialect.isInline(name) && !parent?.isHead;
    if (parent !== undefined) {
      parent.hasElement = true;
      parent.hasInlineContent ||= isInline;
    }
    this.#open.push({
      index: this.spacings.push(SPACING.tight) - 1,
      isHead: htmlName === 'head',
      isPreserved: parent?.isPreserved ?? false,
      isVerbatim: isInline || PREFORMATTED.has(htmlName) || dialect.suppressesIndentation(name),
      hasElement: false,
      hasInlineContent: false,
    });
  }

  attribute({ uri, local }: XmlName, value: string): void {
    if (local !== 'space' || uri !== XML_NAMESPACE) return;
    (this.#open.at(-1) as OpenElement).isPreserved = value.trim() === 'preserve';
  }

  endElement(): void {
    const { index, isPreserved, isVerbatim, hasElement, hasInlineContent } = this.#open.pop() as OpenElement;
    // Only HTML says which elements within mixed content are blocks.
    if (isVerbatim || (hasInlineContent && this.#dialect.parameters.method === 'xml')) {
      this.spacings[index] = SPACING.verbatim;
    } else if (hasElement && !hasInlineContent && !isPreserved) this.spacings[index] = SPACING.indented;
  }

  text(value: string): void {
    const parent = this.#open.at(-1);
    if (parent !== undefined) parent.hasInlineContent ||= !isBlank(value);
  }

  comment(): void {}
  processingInstruction(): void {}
}
