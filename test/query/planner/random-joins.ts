/** Random documents, and random queries that join them in every way of saying so. */

const NUMBERS = ['1', '2', '3', '4', '2.0', '03', ' 1 ', '1e0', '-0', '0', 'NaN', '2.5'];
const WORDS = ['x', 'y', 'z', 'X', '1', '2', '', 'a b'];
const DAYS = ['2024-01-01', '2024-01-02', '2024-01-02Z', '2024-01-02+01:00', '2024-01-03'];

/** Three lists. In a dirty document a few numbers are words, so that some comparisons fail. */
export function randomDocument({ below, chance, pick }, isDirty) {
  let serial = 0;
  const number = () => (isDirty && chance(0.04) ? 'oops' : pick(NUMBERS));
  const some = (most, make) => Array.from({ length: below(most + 1) }, make).join('');
  const attributes = () =>
    ` id="${++serial}"${chance(0.9) ? ` n="${number()}"` : ''}${chance(0.9) ? ` w="${pick(WORDS)}"` : ''} d="${pick(DAYS)}"`;
  const row = (name) => () =>
    `<${name}${attributes()}>${some(2, () => `<k>${number()}</k>`)}${some(2, () => `<m${attributes()}/>`)}<t>${pick(WORDS)}</t></${name}>`;
  const long = pick(['a', 'b', 'c', '', '']);
  const list = (name) =>
    `<${name}s>${some(12, row(name))}${name === long ? Array.from({ length: 66 }, row(name)).join('') : ''}</${name}s>`;
  return `<r>${list('a')}${list('b')}${list('c')}</r>`;
}

export const PROLOG = `
  declare variable $r := /r;
  declare variable $cs := /r/cs/c;
  declare function local:key($e) { $e/@w };
  declare function local:same($e as element(), $f as element()) as xs:boolean { $e/@w = $f/@w };
  declare function local:bs($n as xs:anyAtomicType*) { $r/bs/b[@n = $n] };
  declare function local:find($all, $w as xs:string?) { for $e in $all where $e/@w eq $w return $e };
  declare function local:sum($n as xs:integer) { if ($n le 0) then 0 else $n + local:sum($n - 1) };`;

export const VARIABLES = { word: 'x', number: 2, words: ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'x', 'y'] };

const CASELESS = 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive';
const COLLATIONS = [CASELESS, 'http://www.w3.org/2013/collation/UCA?strength=primary'];

/** What the keys of one comparison may be. `@` is the row. */
const KEYS = [
  ['@/@w', '@/@w', '@/t', '@/t/text()', '@/m/@w', 'string(@/@w)', 'local:key(@)', 'upper-case(@/t)', 'xs:anyURI(@/@w)'],
  ['@/@n', '@/k', '@/m/@n', '@/@id', 'data(@/k)'],
  [
    '@/@n',
    '@/k',
    'number(@/@n)',
    '@/@n * 1',
    'count(@/k)',
    'xs:float(@/@n)',
    'xs:integer(@/@id) mod 4',
    'xs:decimal(@/@id) div 2',
    '(@/k ! number(), 2)',
  ],
  ['@/@d', 'xs:date(@/@d)', 'xs:date(@/@d)'],
  ['xs:date(@/@d) - xs:date("2024-01-01")', 'xs:dayTimeDuration("P1D") * count(@/k)'],
  ['@/@w', 'count(@/k)', 'exists(@/k)', '(@/@n, count(@/m))', 'node-name(@)'],
];
const CONSTANTS = [
  ['"x"', '$word', '$words', '("y", "z")'],
  ['2', '$number', '"2"'],
  ['2', '$number', '1 + 1', '2.5', '(1 to 9)'],
  ['xs:date("2024-01-02")'],
  ['xs:dayTimeDuration("P1D")'],
  ['1', 'true()'],
];

class Writer {
  #serial = 0;

  constructor(random) {
    Object.assign(this, random);
  }

  name() {
    return `$v${++this.#serial}`;
  }

  /** A sequence of rows. `rows` are the variables in scope that hold one, and `lists` those that hold several. */
  source(scope, depth) {
    const { pick, chance } = this;
    const name = pick(['a', 'b', 'c']);
    const plain = pick([
      `/r/${name}s/${name}`,
      `/r/${name}s/${name}`,
      `//${name}`,
      `doc("e.xml")//${name}`,
      `$r/${name}s/*`,
      '$cs',
      `collection()/r/${name}s/${name}[position() < 6]`,
    ]);
    if (scope.rows.length > 0 && chance(0.04)) return `(${pick(scope.rows)}/k, 0, "") ! <z w="{.}" id="0"/>`;
    if (scope.lists.length > 0 && chance(0.3)) return pick(scope.lists);
    if (scope.rows.length > 0 && chance(0.15)) return `${pick(scope.rows)}/m`;
    if (scope.rows.length > 0 && chance(0.08)) {
      const row = pick(scope.rows);
      return pick([
        `local:bs(${row}/@n)`,
        `local:bs(count(${row}/k))`,
        `local:find($cs, ${row}/@w)`,
        `local:find(${plain}, ${row}/t)`,
      ]);
    }
    if (depth > 0 && chance(0.08)) return `(${this.flwor(scope, depth - 1, true)})`;
    if (chance(0.08)) return pick([`reverse(${plain})`, `(${plain}[position() < 4], ${plain}[2])`, `$copy//${name}`]);
    if (chance(0.7)) return plain;
    const predicates = `[${this.condition('.', scope, 0)}]${pick(['', '', '', '[1]', '[last()]', `[${this.condition('.', scope, 0)}]`])}`;
    return (chance(0.3) ? `(${plain})` : plain) + predicates + pick(['', '', '', '/m']);
  }

  comparison(row, scope) {
    const { pick, chance, below } = this;
    const family = pick([0, 0, 0, 1, 1, 2, 2, 2, 3, 4, chance(0.3) ? 5 : 0]);
    const key = (of) => pick(KEYS[family]).replaceAll(/@(?![a-z])/g, of);
    const others = scope.rows.filter((other) => other !== row);
    let other = others.length > 0 && chance(0.8) ? key(pick(others)) : pick(CONSTANTS[family]);
    if (scope.values.length > 0 && chance(0.3)) other = pick(scope.values);
    else if (chance(0.06)) other = `(//${pick(['a', 'b', 'c'])} ! (${key('.')}))`;
    const operator = pick(
      chance(0.2) ? ['eq', 'eq', 'lt', 'ge'] : ['=', '=', '=', '=', '=', '<', '>=', '>', '<=', '!='],
    );
    return below(2) === 0 ? `${key(row)} ${operator} ${other}` : `${other} ${operator} ${key(row)}`;
  }

  condition(row, scope, depth) {
    const { pick, chance } = this;
    if (chance(0.65)) return this.comparison(row, scope);
    const name = this.name();
    const other = pick([row, ...scope.rows]);
    const inner = { ...scope, rows: [...scope.rows, name] };
    return pick([
      () => `(${this.condition(row, scope, depth)} ${pick(['and', 'and', 'or'])} ${this.condition(row, scope, depth)})`,
      () => `not(${this.condition(row, scope, depth)})`,
      () =>
        pick([
          `${row}/k`,
          `exists(${row}/m)`,
          `empty(${row}/@n)`,
          `count(${row}/k) > 0`,
          `count(${row}/m) = 0`,
          `boolean(count(${row}/k))`,
          'true()',
          '1 = 2',
        ]),
      () => `${row}/@n castable as xs:integer and xs:integer(${row}/@n) = count(${other}/k)`,
      () => `local:same(${row}, ${other})`,
      () => `${row}/m[${this.comparison('.', scope)}]`,
      () => `${row}/@n >= ${other}/@n and ${row}/@n < ${other}/@n + 2`,
      () =>
        `(${pick(['some', 'some', 'every'])} ${name} in ${depth > 0 ? this.source(scope, 0) : `${row}/m`} satisfies ${this.comparison(name, inner)})`,
      () =>
        depth > 0
          ? `${pick(['exists', 'empty', 'boolean', 'not'])}(${this.flwor(scope, depth - 1, chance(0.7))})`
          : `${row} << ${other}`,
      () => `(try { ${this.comparison(row, scope)} } catch * { false() })`,
    ])();
  }

  /** Adds a clause or two to `scope`, and gives their text. */
  clause(scope, depth, isFirst) {
    const { pick, chance } = this;
    const name = this.name();
    const row = scope.rows.at(-1);
    const loop = () => {
      const position = chance(0.12) ? this.name() : undefined;
      const text = `for ${name}${chance(0.05) ? ' as element()' : ''}${position ? ` at ${position}` : ''} in ${this.source(scope, depth)}`;
      scope.rows.push(name);
      scope.loops++;
      if (position) scope.shown.push(position);
      const where = position && chance(0.3) ? `${position} <= 3` : this.condition(name, scope, depth);
      return chance(isFirst ? 0.3 : 0.6) ? `${text} where ${where}` : text;
    };
    const bind = (value, ...lists) => {
      for (const list of lists) list.push(name);
      return `let ${name} := ${value}`;
    };
    if (isFirst)
      return chance(0.2) ? `${bind(this.source(scope, 0), scope.lists)} ${this.clause(scope, depth, true)}` : loop();
    if (scope.loops < 3 && chance(0.45)) return loop();
    return pick([
      () => `where ${this.condition(pick(scope.rows), scope, depth)}`,
      () => `where ${this.condition(row, scope, depth)}`,
      () => bind(`${row}/${pick(['@w', '@n', 'k', 't'])}`, scope.values),
      () => bind(this.source(scope, scope.loops < 3 ? depth : 0), scope.lists),
      () =>
        bind(
          pick([`<n>{${row}/@id}</n>`, `local:sum(count(${row}/k))`, `count(${this.source(scope, 0)})`]),
          scope.shown,
        ),
      () =>
        `order by ${pick([`${row}/@w`, `number(${row}/@n)`, `count(${row}/k)`])} ${pick(['', 'descending', 'empty greatest'])}`,
      () => `count ${name} where ${name} ${pick(['<= 4', '< $number', '= 3', 'mod 2 = 0'])}`,
      () => `for ${name} allowing empty in ${row}/m[@w = "x"]`,
    ])();
  }

  flwor(outer, depth, givesRows) {
    const { pick, chance, below } = this;
    const scope = structuredClone(outer);
    const clauses = Array.from({ length: 1 + below(4) }, (_, index) => this.clause(scope, depth, index === 0)).join(
      ' ',
    );
    const row = pick(scope.rows.slice(outer.rows.length));
    const nests = depth > 0 && scope.loops < 3;
    if (givesRows)
      return `${clauses} return ${pick([row, row, `${row}/m`, scope.loops < 3 ? this.source(scope, 0) : row])}`;
    const all = [
      ...scope.rows.map((each) => `string(${each}/@id)`),
      ...scope.shown,
      ...scope.lists.map((each) => `count(${each})`),
    ];
    const result = pick([
      () => `(${all})`,
      () => `<x>{${all}}</x>`,
      () => `${row}/@id`,
      () => `if (${this.condition(row, scope, 0)}) then (${all}) else ()`,
      () => (nests ? this.flwor(scope, depth - 1, false) : `string-join((${all}), "/")`),
      () => (nests ? `<y>{${row}/@id, ${this.consumed(scope, depth - 1)}}</y>` : row),
      () => `${this.source(scope, 0)} ! (if (${this.comparison('.', scope)}) then @id else ())`,
    ])();
    return chance(0.05)
      ? `${clauses} group by $g := string(${row}/t) return ($g, count(${row}))`
      : `${clauses} return ${result}`;
  }

  /** Loops first and equalities last, so that the order is the planner's to choose. */
  graph() {
    const { pick, chance } = this;
    const scope = { rows: [], lists: [], values: [], shown: [], loops: 0 };
    const conditions = [];
    const loops = ['a', 'b', 'c', 'm'].slice(chance(0.5) ? 1 : 0, chance(0.3) ? 4 : 3).map((list) => {
      const [name, key] = [this.name(), pick(['@w', '@n', 'k', 'm/@w', '@d'])];
      const other = scope.rows.length > 0 ? pick(scope.rows) : undefined;
      const input = list === 'm' ? `${other}/m` : pick([`//${list}`, `//${list}`, `reverse(//${list})`]);
      if (other) conditions.push(`${name}/${key} = ${pick(scope.rows)}/${key}`);
      if (chance(0.4)) conditions[pick(['push', 'unshift'])](this.comparison(name, scope));
      scope.rows.push(name);
      return `${name} in ${input}`;
    });
    const flwor = `for ${loops} where ${conditions.join(' and ')} return ${pick([...scope.rows, `(${scope.rows})`])}/@id`;
    return pick([`(${flwor}) ! string()`, `(${flwor}) ! string()`, `count(${flwor})`, `exists(${flwor})`]);
  }

  consumed(scope, depth) {
    const { pick, chance } = this;
    if (chance(0.5)) return `(${this.flwor(scope, depth, false)}) ! string()`;
    const [before, after] = pick([
      ['count(', ')'],
      ['count(', ')'],
      ['exists(', ')'],
      ['(', ')[1]'],
      ['(', ')[position() <= 3]'],
      ['subsequence(', ', 2, 2)'],
      ['head(', ')'],
      ['count(reverse(', '))'],
    ]);
    const text = this.flwor(scope, depth, chance(0.5));
    return `${before}${text}${after} ! (if (. instance of node()) then string-join((@id, .), ":") else .)`;
  }
}

/** Its result is one string, which tells the types of values apart. */
export function randomQuery(random) {
  const writer = new Writer(random);
  const body = random.chance(0.2)
    ? writer.graph()
    : writer.consumed({ rows: [], lists: [], values: [], shown: [], loops: 0 }, 2);
  const collation = random.chance(0.1) ? `declare default collation "${random.pick(COLLATIONS)}";` : '';
  const copy = body.includes('$copy') ? 'declare variable $copy := <copy>{/r}</copy>;' : '';
  return `${collation}${PROLOG}${copy}\nserialize((${body}), map { "method": "adaptive" })`;
}
