/** The result of `fn:analyze-string`. */
import { NO_BINDINGS, xmlName } from '../../xml/model.ts';
import { NAMESPACE } from '../core/namespaces.ts';
import type { Run } from '../runtime/run.ts';
import { TreeBuilder } from '../tree/builder.ts';
import type { Origin, XNode } from '../tree/node.ts';
import type { Pattern } from './pattern.ts';

const RESULT = xmlName(NAMESPACE.fn, '', 'analyze-string-result');
const MATCH = xmlName(NAMESPACE.fn, '', 'match');
const NON_MATCH = xmlName(NAMESPACE.fn, '', 'non-match');
const GROUP = xmlName(NAMESPACE.fn, '', 'group');
const NUMBER = xmlName('', '', 'nr');

export function analyze(text: string, pattern: Pattern, origin: Origin, run: Run): XNode {
  const builder = new TreeBuilder(origin);
  const matcher = pattern.matcher(text, run);
  const children = pattern.parents.map((): number[] => []);
  for (let group = 1; group < children.length; group++) children[pattern.parents[group]].push(group);

  const addNonMatch = (start: number, end: number): void => {
    if (start === end) return;
    builder.startElement(NON_MATCH, NO_BINDINGS);
    builder.text(text.slice(start, end));
    builder.endElement();
  };
  const addGroup = (group: number, bounds: readonly number[]): void => {
    run.tick();
    builder.startElement(group === 0 ? MATCH : GROUP, NO_BINDINGS);
    if (group > 0) builder.attribute(NUMBER, String(group));
    let position = bounds[2 * group];
    const end = bounds[2 * group + 1];
    const inOrder = children[group].toSorted(
      (a, b) => bounds[2 * a] - bounds[2 * b] || bounds[2 * a + 1] - bounds[2 * b + 1],
    );
    for (const child of inOrder) {
      // It took no part, or only in an earlier round of this group.
      if (bounds[2 * child] < position) continue;
      builder.text(text.slice(position, bounds[2 * child]));
      addGroup(child, bounds);
      position = bounds[2 * child + 1];
    }
    builder.text(text.slice(position, end));
    builder.endElement();
  };

  builder.startElement(RESULT, [{ prefix: '', uri: NAMESPACE.fn }]);
  let position = 0;
  for (let bounds = matcher.search(0); bounds !== undefined; bounds = matcher.search(position)) {
    addNonMatch(position, bounds[0]);
    addGroup(0, bounds);
    position = bounds[1];
  }
  addNonMatch(position, text.length);
  builder.endElement();
  return builder.nodes[0];
}
