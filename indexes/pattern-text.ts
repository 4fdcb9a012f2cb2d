/** Path patterns as users write them, where there is no query to declare prefixes. */
import { invalidArgument } from '../base/errors.ts';
import { KIND } from '../records/record.ts';
import { isNcName } from '../xml/names.ts';
import { PATTERN_STEPS_MAX, PathPattern, type PatternStep } from './path-pattern.ts';
import type { Path } from './summary.ts';

const STEP = /(\/\/?)(@?)(?:Q\{([^{}]*)\}|([^/:@{}]+):)?([^/:@{}]+)/y;

/** A bare name stands for that local name in any namespace, and a prefix is as the documents write it. */
export function parsePattern(text: string): PathPattern {
  const refuse = (why: string): Error =>
    invalidArgument(
      `${JSON.stringify(text.slice(0, 200))} is no path pattern: ${why}. ` +
        'Write one such as /site/regions//description, //@note, //body//* or //Q{uri}name.',
    );
  if (!text.startsWith('/')) throw refuse('it does not begin with /');
  const steps: PatternStep[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < text.length; ) {
    const match = STEP.exec(text);
    if (match === null) throw refuse('a step has no name');
    const [, slashes, at, uri, prefix = '*', local] = match;
    if (steps.at(-1)?.kind === KIND.attribute) throw refuse('nothing is below an attribute');
    const bad = [prefix, local].find((name) => name !== '*' && !isNcName(name));
    if (bad !== undefined) throw refuse(`${JSON.stringify(bad.slice(0, 60))} is no name`);
    if (slashes === '//' && at === '@') steps.push({ axis: 'descendant-or-self', kind: undefined });
    steps.push({
      axis: slashes === '//' && at === '' ? 'descendant' : 'child',
      kind: at === '' ? KIND.element : KIND.attribute,
      uri,
      prefix: prefix === '*' ? undefined : prefix,
      local: local === '*' ? undefined : local,
    });
  }
  if (steps.length > PATTERN_STEPS_MAX) throw refuse(`it has more than ${PATTERN_STEPS_MAX} steps`);
  return new PathPattern(steps);
}

/** Such as /site/people/person/@id, with names as the documents write them. */
export function formatPath(path: Path): string {
  let text = '';
  for (let step = path; step.parent !== undefined; step = step.parent) {
    text = `/${step.kind === KIND.attribute ? '@' : ''}${step.name.qualified}${text}`;
  }
  return text || '/';
}
