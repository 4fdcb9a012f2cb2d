/** A library like that of XTC's TaMix: 2,500 books make about 19.5 MB and 144,000 elements. */
import { cachedText } from './cache.ts';
import { Random } from './random.ts';

export const LENDS_PER_BOOK = 9;
const CHAPTERS_PER_BOOK = 13;
const BOOKS_PER_TOPIC = 25;

function fields(random: Random, names: readonly string[]): string {
  return names.map((name) => `<${name}>${random.text(12)}</${name}>`).join('');
}

function repeat(count: number, make: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => make(index)).join('');
}

export function libraryFile(books: number): string {
  const persons = books * 0.4;
  const authors = books * 0.2;
  const random = new Random(1);
  const person = (id: number): string =>
    `<person id="p${id}">${fields(random, ['first', 'last', 'phone'])}` +
    `<address>${fields(random, ['street', 'city', 'country'])}</address></person>`;
  const author = (id: number): string => `<author id="a${id}">${fields(random, ['first', 'last'])}</author>`;
  const chapter = (): string =>
    `<chapter><title>${random.text(24)}</title><summary>${random.text(475)}</summary></chapter>`;
  const lend = (): string => `<lend person="p${random.below(persons)}" return="2005-0${1 + random.below(9)}-15"/>`;
  const book = (id: number): string =>
    `<book id="b${id}" year="${1950 + random.below(55)}"><title>${random.text(32)}</title>` +
    `<author>a${random.below(authors)}</author><price>${10 + random.below(90)}</price>` +
    `<chapters>${repeat(CHAPTERS_PER_BOOK, chapter)}</chapters><history>${repeat(LENDS_PER_BOOK, lend)}</history></book>`;
  return cachedText(`library-${books}.xml`, function* () {
    yield `<bib><persons>${repeat(persons, person)}</persons><authors>${repeat(authors, author)}</authors><topics>`;
    for (let topic = 0; topic < books / BOOKS_PER_TOPIC; topic++) {
      yield `<topic id="t${topic}">${repeat(BOOKS_PER_TOPIC, (index) => book(topic * BOOKS_PER_TOPIC + index))}</topic>`;
    }
    yield '</topics></bib>';
  });
}
