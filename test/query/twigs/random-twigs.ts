/** Small documents with few names and values, so that random twigs and updates find something in them. */
const NAMES = ['a', 'b', 'c', 'a', 'b', 'p:a'];
const LONG = 'twenty bytes of text';
const VALUES = {
  numbers: ['1', '2', '3', '1.0', ' 2 ', '-1', '0', '-0', '2.5', '1e1', '10', '+3', 'INF', 'NaN', `${'0'.repeat(70)}2`],
  dates: [
    '2026-01-01',
    '2026-01-02',
    '2026-01-01+14:00',
    '2025-12-31-12:00',
    '2026-03-05',
    '-0044-03-15',
    ' 2026-01-02',
  ],
  texts: [
    '',
    'x',
    'y',
    'xy',
    '1',
    '1.0',
    'é',
    '😀',
    '\uffee',
    LONG,
    `${LONG}!`,
    `${LONG}?`,
    '2026-01-01',
    'y'.repeat(300),
  ],
};
const ORDERS = ['=', '=', '=', '<', '<=', '>', '>=', '!='];
const VALUE_ORDERS = ['eq', 'eq', 'lt', 'ge', 'ne'];

export const PROLOG = 'declare namespace p = "urn:p"; ';

export class RandomTwigs {
  /** Values are mostly of one kind, so that most comparisons succeed and some fail. */
  constructor(random) {
    this.random = random;
    this.kind = random.pick(['numbers', 'numbers', 'dates', 'texts', 'texts']);
    this.impurity = random.pick([0, 0, 0.03]);
  }

  value() {
    const { chance, pick } = this.random;
    return pick(chance(this.impurity) ? VALUES.texts : VALUES[this.kind]);
  }

  document(size) {
    return `<a xmlns:p="urn:p">${this.#content(size, 0)}</a>`;
  }

  /** Few paths with many nodes, nested deeply. */
  chains(count, depth) {
    const chain = (level) => {
      if (level === depth) return this.element(1, 8);
      const leaf = this.random.chance(0.3) ? `<b y="${this.value()}">${this.value()}</b>` : '';
      const parts = this.random.chance(0.5) ? [leaf, chain(level + 1)] : [chain(level + 1), leaf];
      return `<a x="${this.value()}">${parts.join('')}</a>`;
    };
    return `<a xmlns:p="urn:p">${Array.from({ length: count }, () => chain(0)).join('')}</a>`;
  }

  element(size, depth = 3) {
    const { chance, pick } = this.random;
    const name = pick(NAMES);
    const attributes = ['x', 'y', 'p:x'].filter(() => chance(0.45)).map((each) => ` ${each}="${this.value()}"`);
    return `<${name}${attributes.join('')}>${this.#content(size - 1, depth + 1)}</${name}>`;
  }

  #content(size, depth) {
    const { below, chance } = this.random;
    if (size <= 0 || depth > 7) return chance(0.08) ? `${this.value()}<!--c-->` : this.value();
    let content = '';
    for (let left = size; left > 0; ) {
      const share = 1 + below(Math.min(left, chance(0.5) ? 2 : 40));
      content += (this.kind === 'texts' && chance(0.15) ? this.value() : '') + this.element(share, depth);
      left -= share;
    }
    return content;
  }

  /** One that has a condition early, and so reaches many paths. */
  path() {
    return `//${this.random.pick(['*', 'a'])}[${this.#condition(1)}]${this.#steps(this.random.below(3), 1)}`;
  }

  query() {
    const { chance, pick } = this.random;
    const start = pick(['', '', '', '', 'collection()', 'collection("f")', '(//b)', '(//a)[2]']);
    const path = `${start}${start === '' && chance(0.2) ? '/a' : ''}${this.#steps(1 + this.random.below(3), 2, true)}`;
    const places = (nodes) => `${nodes} ! concat(document-uri(root()), path())`;
    return pick([
      () => places(path),
      () => places(path),
      () => places(path),
      () => `count(${path})`,
      () => `exists(${path})`,
      () => places(`(${path})[${pick(['1', '2', '20', 'last()'])}]`),
      () => places(`(${path})[${this.#condition(1)}]`),
      () => `for $node in ${path} return count($node${this.#steps(1, 1)})`,
      () => `for $node in reverse(//*) return count($node${this.#steps(2, 1)})`,
      () => `for $value in (//@x)[position() < 6] return count(//*[${this.#subject()} = $value])`,
    ])();
  }

  update() {
    const { below, pick } = this.random;
    const nth = (nodes) =>
      `for $node in (let $all := ${nodes} return $all[1 + ${below(999)} mod max((count($all), 1))]) return`;
    const text = `"${this.value()}"`;
    return pick([
      () => `${nth('//*')} insert node ${this.element(1 + below(3))} into $node`,
      () => `${nth('/*//*')} insert node ${this.element(1)} after $node`,
      () => `${nth('//*')} insert node ${pick([text, '<!--c-->'])} as first into $node`,
      () => `${nth('//*[not(@x)]')} insert node attribute x { ${text} } into $node`,
      () => `${nth('/*//*')} replace value of node $node with ${text}`,
      () => `${nth('//@*')} replace value of node $node with ${text}`,
      () => `${nth('//text()')} replace value of node $node with ${text}`,
      () => `${nth('/*//(node(), @*)')} delete node $node`,
      () => `${nth('//*')} rename node $node as "${pick(['a', 'b', 'c', 'new'])}"`,
      () => `${nth('//*[not(@x)]/@y')} rename node $node as "x"`,
    ])();
  }

  #steps(count, depth, descends = false) {
    const { chance, pick } = this.random;
    let text = '';
    for (let index = 0; index < count; index++) {
      const isAttribute = index === count - 1 && chance(0.15);
      const axis = chance(0.12) ? pick(['self::', 'descendant-or-self::', 'descendant::']) : '';
      text += chance(descends && index === 0 ? 0.85 : 0.35) ? '//' : '/';
      text += isAttribute ? pick(['@x', '@*', '@*:x']) : axis + this.#name();
      while (depth > 0 && chance(0.4))
        text += `[${chance(0.1) ? pick(['1', '2', 'last()']) : this.#condition(depth - 1)}]`;
    }
    return text;
  }

  #name() {
    return this.random.pick([...NAMES, '*', '*', '*:a', 'p:*', 'new']);
  }

  #subject(depth = 0) {
    const { pick } = this.random;
    const usual = ['@x', '@x', '@x', '@y', '.', '.', 'a', 'b', 'b/@x', './/@y', 'text()', 'b/text()', '@*', '(@x | b)'];
    return depth > 0 && this.random.chance(0.4) ? `.${this.#steps(1 + this.random.below(2), depth)}` : pick(usual);
  }

  #operand() {
    const { chance, pick } = this.random;
    const text = `"${this.value()}"`;
    if (this.kind === 'texts' || chance(0.25)) return pick([text, text, text, `xs:untypedAtomic(${text})`, '()']);
    if (this.kind === 'dates')
      return pick(['xs:date("2026-01-01")', 'xs:date("2026-01-02Z")', 'xs:date("2026-02-01")']);
    return pick(['1', '2', '2.5', '0', '-1', '1e1', 'xs:float(2.5)', 'xs:double("INF")', 'xs:double("NaN")']);
  }

  #condition(depth) {
    const { pick } = this.random;
    const subject = this.#subject(depth);
    const compare = () => `${subject} ${pick(ORDERS)} ${this.#operand()}`;
    const inner = () => this.#condition(Math.max(0, depth - 1));
    const conversion = this.kind === 'dates' ? 'xs:date' : pick(['number', 'xs:double', 'xs:decimal', 'data']);
    const beside = pick(['parent', 'ancestor', 'following-sibling', 'preceding-sibling']);
    return pick([
      compare,
      compare,
      compare,
      compare,
      () => subject,
      () => `${this.#operand()} ${pick(ORDERS)} ${subject}`,
      () => `${subject} = (${this.#operand()}, ${this.#operand()})`,
      () => `${pick(['@x', '.', subject])} ${pick(VALUE_ORDERS)} "${this.value()}"`,
      () => `${conversion}(${pick(['@x', '@y', subject])}) ${pick(ORDERS)} ${this.#operand()}`,
      () =>
        `starts-with(${pick(['@x', '.', subject])}, "${[...this.value()].slice(0, pick([1, 2, 20, 21])).join('')}")`,
      () => `${subject} >= ${this.#operand()} and ${subject} <= ${this.#operand()}`,
      () => `contains(@y, "${this.value()}")`,
      () => `${pick(['not', 'empty', 'exists'])}(${subject})`,
      () => `count(${subject}) ${pick(ORDERS)} ${pick([0, 1, 2])}`,
      () => `not(${inner()})`,
      () => `(${inner()}) ${pick(['and', 'or'])} (${inner()})`,
      () => `${beside}::${this.#name()}${pick(['', `[${inner()}]`, '/@x'])}`,
      () => `../${subject} = ${this.#operand()}`,
    ])();
  }
}
