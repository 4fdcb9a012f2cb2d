/** Run by limits.test.ts with a heap far smaller than what it reads. */

import { limits } from '../../base/limits.ts';
import type { XmlName, XmlSink } from '../../xml/model.ts';
import { parseXml } from '../../xml/parse.ts';
import { faultOf, NO_SINK, repeating } from './helpers.ts';

const names: XmlName[] = [];
let longestValue = 0;
const sink: XmlSink = {
  ...NO_SINK,
  startElement: (name) => names.push(name),
  attribute: (_, value) => {
    longestValue = value.length;
  },
};

/** Every chunk has a new name, long enough that V8 would make it a slice of that chunk. */
function* newNames(): Iterable<Buffer> {
  yield Buffer.from('<r>');
  const padding = 'x'.repeat(60_000);
  for (let at = 0; at < 2000; at++)
    yield Buffer.from(`<a-long-element-name-${at} xmlns="urn:namespace:${at}"/>${padding}`);
  yield Buffer.from('</r>');
}

await parseXml(newNames(), sink);
await parseXml(repeating('<a b="', 'x', limits.valueBytes / 65_536, '"/>'), sink);
const endlessText = (await faultOf(repeating('<a>', 'x'))).code;
console.log(JSON.stringify({ longestValue, endlessText, elements: names.length }));
