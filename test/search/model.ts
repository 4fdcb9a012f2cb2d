/** Search by brute force over a DOM, and random documents and searches for it. It shares no code with the product. */

const ELEMENT = 1;
const TEXT = 3;

const WORDS = ['red', 'Red', 'RÉD', 'redo', 'fox', 'fox', 'the', 'the', 'the', 'den', 'item', 'rare', '中', '文', '7'];
const NAMES = ['a', 'b', 'item', 'red_fox', 'den'];
const TYPED = ['red', 'fox', 'the', 'den', 'item', 'rare', 'redo', '中', '文', '7', 'a'];

function wordsOf(text) {
  return (
    text
      .toLowerCase()
      .replaceAll('é', 'e')
      .match(/[a-z\d]+|\p{sc=Han}/gu) ?? []
  );
}

export function randomText(random) {
  const length = random.chance(0.04) ? 150 + random.below(100) : random.below(4);
  const words = Array.from({ length }, () => random.pick(WORDS));
  return words.map((word) => word + random.pick([' ', ' ', ', ', '\n'])).join('') || random.pick(['', ' ', '-']);
}

export function randomElement(random, depth) {
  const name = random.pick(NAMES);
  const attribute = random.chance(0.25) ? ` k="${randomText(random)}"` : '';
  const content = Array.from({ length: depth === 0 ? 1 : random.below(5) }, () => {
    if (random.chance(0.05)) return '<!-- rare fox -->';
    return depth > 0 && random.chance(0.6) ? randomElement(random, depth - 1) : randomText(random);
  });
  return `<${name}${attribute}>${content.join('')}</${name}>`;
}

export function randomSearch(random) {
  const terms = Array.from({ length: 1 + random.below(3) }, () => {
    const words = Array.from({ length: random.chance(0.65) ? 1 : 2 + random.below(3) }, () => random.pick(TYPED));
    const isPrefix = random.chance(0.15);
    if (isPrefix) words.push(words.pop().slice(0, 1 + random.below(3)));
    return { words, isPrefix, isQuoted: random.chance(words.length === 1 ? 0.1 : 0.7) };
  });
  const typed = terms.map(({ words, isPrefix, isQuoted }) => {
    const text = words.join(isQuoted ? ' ' : '-') + (isPrefix ? '*' : '');
    return isQuoted ? `"${text}"` : text;
  });
  return { terms, text: typed.join(' ') };
}

/** Where a term starts among some words. */
function startsOf({ words, isPrefix }, among) {
  const fits = (word, at, found) => (isPrefix && at === words.length - 1 ? found?.startsWith(word) : found === word);
  return [...among.keys()].filter((start) => words.every((word, at) => fits(word, at, among[start + at])));
}

/** An element as plain data, with the words of all the text below it and the element that each is directly in. */
export function modelOf(node, parent = undefined) {
  const element = { nodeId: node.nodeId, name: node.localName, parent, children: [], texts: [], words: [], owners: [] };
  element.attributes = Array.from(node.attributes, ({ value }) => wordsOf(value));
  for (const child of node.childNodes) {
    const below = child.nodeType === ELEMENT ? modelOf(child, element) : undefined;
    const words = below?.words ?? (child.nodeType === TEXT ? wordsOf(child.data) : []);
    element.words.push(...words);
    element.owners.push(...(below?.owners ?? words.map(() => element)));
    if (below === undefined) element.texts.push(words);
    else element.children.push(below);
  }
  return element;
}

export function elementsOf(element) {
  return [element, ...element.children.flatMap(elementsOf)];
}

export function lineOf(element) {
  return element === undefined ? [] : [element, ...lineOf(element.parent)];
}

/** The smallest elements around each match of a term. */
function placesOf(root, term) {
  const inText = startsOf(term, root.words).map((start) => {
    const above = lineOf(root.owners[start + term.words.length - 1]);
    return lineOf(root.owners[start]).find((element) => above.includes(element));
  });
  const has = (words) => startsOf(term, words).length > 0;
  const others = elementsOf(root).filter(
    ({ name, attributes }) => attributes.some(has) || (!term.isQuoted && has(wordsOf(name))),
  );
  return [...inText, ...others];
}

export function bruteForce(root, terms, semantics) {
  const places = terms.map((term) => placesOf(root, term).map(lineOf));
  const holdsAll = (element) => places.every((lines) => lines.some((line) => line.includes(element)));
  const holders = new Set(elementsOf(root).filter(holdsAll));
  const lowestHolder = (line) => line.find((element) => holders.has(element));
  return [...holders].filter((element) =>
    semantics === 'slca'
      ? !element.children.some((child) => holders.has(child))
      : places.every((lines) => lines.some((line) => lowestHolder(line) === element)),
  );
}

/** What `ft:near` says of an element's text. With no limit on the distance it is `ft:contains`. */
export function isNear({ words }, terms, distance) {
  const distinct = [...new Map(terms.map((term) => [JSON.stringify(term), term])).values()];
  const own = distinct.reduce((sum, term) => sum + term.words.length, 0);
  const matches = distinct.map((term) => startsOf(term, words).map((start) => [start, start + term.words.length]));
  return matches
    .flat()
    .some(([first]) =>
      matches.every((each) => each.some(([start, end]) => start >= first && end - first - own <= distance)),
    );
}
