import { randomSource, seed } from './seeds.ts';

export const ENGLISH = 'the order was sent to a customer in Lisbon and paid for within thirty days & more <late>'.split(
  ' ',
);
export const MIXED = 'заказ отправлен 注文 発送 größer façade 😀 παραγγελία'.split(' ');

/** Notes of every length, from a few words to several pages, and the document that holds them. */
export function notesIn(words, count) {
  const random = randomSource(seed + count);
  const sentence = (length) => Array.from({ length }, () => random.pick(words)).join(' ');
  const notes = Array.from({ length: count }, (_, index) => ({
    id: `n${index}`,
    title: sentence(1 + random.below(12)),
    text: `${sentence(index % 100 === 7 ? 3000 : 1 + random.below(60))} word${index}`,
  }));
  const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const markup = ({ id, title, text }) =>
    `\n  <note id="${id}" title="${escaped(title)}"><!--${title}--><p>${escaped(text)}</p></note>`;
  return { notes, source: `<notes>${notes.map(markup).join('')}\n</notes>` };
}
