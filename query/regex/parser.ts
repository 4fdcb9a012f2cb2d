/** Reads the regular expressions of XML Schema 1.1, with what Functions and Operators adds to them. */
import { limitError } from '../../base/limits.ts';
import { excerpt } from '../../xml/faults.ts';
import { isSpace } from '../../xml/strings.ts';
import { type QueryError, queryError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import type { Run } from '../runtime/run.ts';
import { indexAfter } from '../values/code-points.ts';
import { withCaseVariants } from './case-variants.ts';
import { CharacterSet, type Members, merge, type Range } from './character-set.ts';
import { findEscape, findProperty } from './escapes.ts';
import { FLAG, type Term, type Tree } from './tree.ts';

const END = '';
const LINE_ENDS: readonly Range[] = [
  [0x0a, 0x0a],
  [0x0d, 0x0d],
];

export function parsePattern(source: string, flags: number, run: Run): Tree {
  return new Parser(source, flags, run).parse();
}

class Parser {
  readonly #source: string;
  readonly #flags: number;
  readonly #run: Run;
  readonly #parents = [-1];
  readonly #closed = new Set<number>();
  /** By their text, since a long pattern repeats itself and a set can be large. */
  readonly #sets = new Map<string, CharacterSet>();
  #index = 0;
  #depth = 0;
  /** The innermost capturing group that is open. */
  #group = 0;
  #skipsSpaces: boolean;

  constructor(source: string, flags: number, run: Run) {
    this.#source = source;
    this.#flags = flags;
    this.#run = run;
    this.#skipsSpaces = this.#has(FLAG.x) && !this.#has(FLAG.q);
  }

  parse(): Tree {
    const root = this.#has(FLAG.q) ? this.#verbatim() : this.#choice();
    if (this.#next() !== END) throw this.#error('")" closes no group');
    return { root, parents: this.#parents };
  }

  #verbatim(): Term {
    const terms: Term[] = [];
    while (this.#peek() !== END) terms.push(this.#character(this.#index, this.#setOf(codeOf(this.#next()))));
    return { kind: 'sequence', terms };
  }

  #choice(): Term {
    const terms = [this.#sequence()];
    while (this.#take('|')) terms.push(this.#sequence());
    return terms.length === 1 ? terms[0] : { kind: 'choice', terms };
  }

  #sequence(): Term {
    const terms: Term[] = [];
    while (![END, '|', ')'].includes(this.#peek())) terms.push(this.#piece());
    return terms.length === 1 ? terms[0] : { kind: 'sequence', terms };
  }

  #piece(): Term {
    const body = this.#atom();
    const bounds = this.#quantifier();
    if (bounds === undefined) return body;
    return { kind: 'repeat', body, min: bounds[0], max: bounds[1], isGreedy: !this.#take('?') };
  }

  #quantifier(): readonly [min: number, max: number] | undefined {
    if (this.#take('?')) return [0, 1];
    if (this.#take('*')) return [0, Number.POSITIVE_INFINITY];
    if (this.#take('+')) return [1, Number.POSITIVE_INFINITY];
    if (!this.#take('{')) return undefined;
    const min = this.#number();
    const max = this.#take(',') ? (this.#number() ?? Number.POSITIVE_INFINITY) : min;
    if (min === undefined || max === undefined || !this.#take('}')) {
      throw this.#error('a quantifier must have the form {2}, {2,} or {2,5}');
    }
    if (min > max) throw this.#error('the bounds of a quantifier are in the wrong order');
    return [min, max];
  }

  #number(): number | undefined {
    let value: number | undefined;
    while (isDigit(this.#peek())) value = Math.min(10 * (value ?? 0) + Number(this.#next()), Number.MAX_SAFE_INTEGER);
    return value;
  }

  #atom(): Term {
    const start = this.#index;
    const character = this.#next();
    switch (character) {
      case '(':
        return this.#nested(() => this.#parenthesized());
      case '^':
        return { kind: 'anchor', anchor: this.#has(FLAG.m) ? 'lineStart' : 'start' };
      case '$':
        return { kind: 'anchor', anchor: this.#has(FLAG.m) ? 'lineEnd' : 'end' };
      case '.':
        return this.#character(
          start,
          new CharacterSet({ ranges: this.#has(FLAG.s) ? [] : LINE_ENDS, categories: [] }, true),
        );
      case '[':
        return this.#character(start, this.#bracketed());
      case '\\':
        return isDigit(this.#peek()) ? this.#reference() : this.#character(start, this.#setOf(this.#escape()));
      case '?':
      case '*':
      case '+':
      case '{':
        throw this.#error(`"${character}" has nothing to repeat. Write \\${character} for the character itself`);
      case '}':
      case ']':
        throw this.#error(`"${character}" closes nothing. Write \\${character} for the character itself`);
      default:
        return this.#character(start, this.#setOf(codeOf(character)));
    }
  }

  #parenthesized(): Term {
    const captures = !this.#take('?');
    if (!captures && !this.#take(':'))
      throw this.#error('"(?" must be followed by ":". XQuery has no look-around or inline flags');
    const outer = this.#group;
    const group = captures ? this.#parents.push(outer) - 1 : outer;
    this.#group = group;
    const body = this.#choice();
    this.#group = outer;
    if (!this.#take(')')) throw this.#error('a group is not closed');
    if (!captures) return body;
    this.#closed.add(group);
    return { kind: 'group', group, body };
  }

  /** A further digit belongs to it only if that many groups have been opened. */
  #reference(): Term {
    let group = Number(this.#next());
    while (group > 0 && isDigit(this.#peek()) && 10 * group + Number(this.#peek()) < this.#parents.length) {
      group = 10 * group + Number(this.#next());
    }
    if (!this.#closed.has(group)) throw this.#error(`\\${group} refers to no group that has ended before it`);
    return { kind: 'reference', group, ignoresCase: this.#has(FLAG.i) };
  }

  #escape(): number | Members {
    const letter = this.#next();
    if (letter === 'p' || letter === 'P') return this.#property(letter);
    const meaning = findEscape(letter);
    if (meaning !== undefined) return meaning;
    throw this.#error(
      letter === END ? 'it ends with a backslash' : `\\${letter} is not an escape that is allowed there`,
    );
  }

  #property(letter: string): Members {
    if (!this.#take('{')) throw this.#error(`\\${letter} must be followed by a name in braces`);
    let name = '';
    while (!this.#take('}')) {
      if (this.#peek() === END) throw this.#error(`"\\${letter}{" is not closed`);
      name += this.#next();
    }
    const members = findProperty(name, letter === 'P');
    if (members !== undefined) return members;
    throw this.#error(`"${excerpt(name)}" is neither a category, such as Lu, nor a block, such as IsBasicLatin`);
  }

  /** What follows a "[". Spaces count there, whatever the flags. */
  #bracketed(): CharacterSet {
    const skipsSpaces = this.#skipsSpaces;
    this.#skipsSpaces = false;
    const isNegated = this.#take('^');
    const members = this.#members();
    const without = this.#take('-') && this.#take('[') ? this.#nested(() => this.#bracketed()) : undefined;
    if (!this.#take(']')) throw this.#error('a subtraction must be the last part of its class');
    this.#skipsSpaces = skipsSpaces;
    return new CharacterSet(members, isNegated, without);
  }

  #members(): Members {
    const written: Range[] = [];
    const escapes = new Map<string, Members>();
    do {
      const start = this.#index;
      const first = this.#member();
      if (typeof first !== 'number') escapes.set(this.#source.slice(start, this.#index), first);
      else written.push([first, this.#peek() === '-' ? this.#rangeEnd(first, start) : first]);
    } while (!this.#isAtMembersEnd(this.#index));
    const classes = [...escapes.values()];
    return {
      ranges: [...this.#widened(written), ...classes.flatMap(({ ranges }) => ranges)],
      categories: classes.flatMap(({ categories }) => categories),
    };
  }

  #isAtMembersEnd(index: number): boolean {
    return this.#source[index] === ']' || this.#source.startsWith('-[', index);
  }

  #member(): number | Members {
    const character = this.#next();
    if (character === END) throw this.#error('a character class is not closed');
    if (character === '[' || character === ']')
      throw this.#error(`write \\${character} for "${character}" in a class, which cannot be empty`);
    return character === '\\' ? this.#escape() : codeOf(character);
  }

  /** The hyphen that comes next is itself a member if it is the last. */
  #rangeEnd(first: number, start: number): number {
    const hyphen = this.#index;
    if (this.#isAtMembersEnd(hyphen) || this.#isAtMembersEnd(hyphen + 1)) return first;
    this.#next();
    const last = this.#member();
    if (this.#source[start] === '-' || this.#source[hyphen + 1] === '-')
      throw this.#error('write \\- for "-" at either end of a range');
    if (typeof last !== 'number') throw this.#error('a range must end with one character');
    if (last < first) throw this.#error('the ends of a range are in the wrong order');
    return last;
  }

  #setOf(meaning: number | Members): CharacterSet {
    if (typeof meaning !== 'number') return new CharacterSet(meaning);
    return new CharacterSet({ ranges: this.#widened([[meaning, meaning]]), categories: [] });
  }

  /** The flag `i` applies to characters and ranges, and not to categories or blocks. */
  #widened(ranges: readonly Range[]): readonly Range[] {
    if (!this.#has(FLAG.i)) return ranges;
    const widened = withCaseVariants(merge(ranges));
    this.#run.tick(widened.length);
    return widened;
  }

  /** `fresh` has just been read, from `start` on. */
  #character(start: number, fresh: CharacterSet): Term {
    const text = this.#source.slice(start, this.#index);
    const set = this.#sets.get(text) ?? fresh;
    this.#sets.set(text, set);
    return { kind: 'character', set };
  }

  #nested<Value>(read: () => Value): Value {
    if (++this.#depth > queryLimits.nesting)
      throw limitError('the nesting of a regular expression', queryLimits.nesting);
    const value = read();
    this.#depth--;
    return value;
  }

  #has(flag: number): boolean {
    return (this.#flags & flag) !== 0;
  }

  #peek(): string {
    while (this.#skipsSpaces && isSpace(this.#source.charCodeAt(this.#index))) this.#index++;
    return this.#source.slice(this.#index, indexAfter(this.#source, this.#index));
  }

  #next(): string {
    this.#run.tick();
    const character = this.#peek();
    this.#index += character.length;
    return character;
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#index++;
    return true;
  }

  #error(reason: string): QueryError {
    const where = `at character ${Array.from(this.#source.slice(0, this.#index)).length}`;
    return queryError('FORX0002', `The regular expression "${excerpt(this.#source)}" is wrong ${where}: ${reason}.`);
  }
}

function isDigit(character: string): boolean {
  return character >= '0' && character <= '9';
}

function codeOf(character: string): number {
  return character.codePointAt(0) as number;
}
