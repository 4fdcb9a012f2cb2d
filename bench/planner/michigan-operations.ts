/** The Michigan benchmark's 31 operations in XQuery. Its authors give them in words, and both systems get these texts. */
import type { Operation } from './suite.ts';

/** Most queries give only the keys of the elements that they select. */
const keysOf = (path: string): string => `data(${path}/@aUnique1)`;

const nearTwenty = (word: string): string =>
  keysOf(`//eNest[text()[contains(., "${word}")][
    let $words := tokenize(., "[^A-Za-z0-9]+")
    return some $at in index-of($words, "${word}"), $twenty in index-of($words, "twenty")
      satisfies abs($at - $twenty) <= 4]]`);

const selfJoin = (condition: string): string =>
  `for $left in //eNest[${condition}], $right in //eNest[${condition}]
   where $left/@aUnique1 = $right/@aUnique1
   return <pair left="{$left/@aUnique1}" right="{$right/@aUnique1}"/>`;

const pointerJoin = (condition: string): string =>
  `for $occasional in //eOccasional, $target in //eNest[${condition}]
   where $occasional/@aRef = $target/@aUnique1
   return data($occasional/@aRef)`;

const QUERIES: Readonly<Record<string, string>> = {
  QR1: 'for $nest in //eNest[@aSixtyFour = 2] return <eNest>{$nest/@*, $nest/text()}</eNest>',
  QR2: '//eNest[@aSixtyFour = 2]',
  QS1: keysOf('//eNest[@aString = "Sing a song of oneB4"]'),
  QS2: keysOf('//eNest[@aString = "Sing a song of oneB1"]'),
  QS3: keysOf('//eNest[@aSixtyFour >= 5 and @aSixtyFour <= 8]'),
  QS4: nearTwenty('oneB5'),
  QS5: nearTwenty('oneB2'),
  QS6: keysOf('//eNest[@aFour = 1]/eNest[2][@aFour = 1]'),
  QS7: keysOf('(//eNest[@aSixtyFour = 1]/eNest[@aFour = 1])[2]'),
  QS8: keysOf('//eNest[@aLevel = 15][eNest/@aSixtyFour = 3]'),
  QS9: keysOf('//eNest[@aLevel = 11][eNest/@aFour = 3]'),
  QS10: keysOf('//eNest[@aLevel = 15][.//eNest/@aSixtyFour = 3]'),
  QS11: keysOf('//eNest[@aLevel = 11][.//eNest/@aFour = 3]'),
  QS12: keysOf('//eNest[@aFour = 3][.//eNest/@aSixtyFour = 3]'),
  QS13: keysOf('//eNest[@aSixtyFour = 9][.//eNest/@aFour = 3]'),
  QS14: keysOf('//eNest[@aFour = 3][eNest[@aSixteen = 3]/eNest[@aSixteen = 5]/eNest[@aLevel = 16]]'),
  // As in any twig, one child may satisfy both branches.
  QS15: keysOf('//eNest[@aLevel = 11][eNest/@aFour = 3][eNest/@aSixtyFour = 3]'),
  QS16: keysOf('//eNest[@aFour = 1][eNest/@aLevel = 11][eNest/@aSixtyFour = 3]'),
  QS17: keysOf('//eNest[not(.//eOccasional)]'),
  QJ1: selfJoin('@aSixtyFour = 2'),
  QJ2: selfJoin('@aSixteen = 2'),
  QJ3: pointerJoin('@aSixtyFour = 3'),
  QJ4: pointerJoin('@aFour = 3'),
  QA1: `<levels>{
      for $nest in //eNest
      group by $level := xs:integer($nest/@aLevel)
      order by $level
      return <level number="{$level}" mean="{avg($nest/@aSixtyFour)}"/>
    }</levels>`,
  QA2: keysOf('//eNest[count(eNest[@aFour = 1]) >= 2]'),
  QA3: `declare function local:height($nest) { 1 + max((0, $nest/eNest ! local:height(.))) };
    <heights>{
      for $nest in //eNest[@aLevel = 7] return <node key="{$nest/@aUnique1}" height="{local:height($nest)}"/>
    }</heights>`,
  QC1: 'for $nest in //eNest[@aLevel = 11][eOccasional] return document { $nest }',
  QC2: `declare function local:lift($nest) {
      let $rest := <eNest>{$nest/@*, $nest/text(), $nest/eNest ! local:lift(.)}</eNest>
      return if ($nest/eOccasional) then <eOccasional>{$nest/eOccasional/(@*, text()), $rest}</eOccasional> else $rest
    };
    for $occasional in //eOccasional return document { local:lift($occasional/..) }`,
};

/** Above every generated key. */
const NEW_KEYS = 100_000_000;
const CENSUS = 'count(//eNest), count(//eOccasional), sum(//eNest/@aUnique1 ! xs:integer(.))';

/** The updates come last, so that every query sees the document as it was generated. */
export const MICHIGAN_OPERATIONS: readonly Operation[] = [
  { kind: 'load', name: 'QU3', check: `count(//eNest) = max(//eNest/@aUnique1), ${CENSUS}` },
  ...Object.entries(QUERIES).map(([name, text]): Operation => ({ kind: 'query', name, text })),
  {
    kind: 'update',
    name: 'QU1',
    text: `for $nest in //eNest[@aSixtyFour = 1]
      let $copy := <eNest aUnique1="{xs:integer($nest/@aUnique1) + ${NEW_KEYS}}">{$nest/(@* except @aUnique1)}</eNest>
      return insert node $copy as last into $nest`,
    check: `every $nest in //eNest[@aSixtyFour = 1][@aUnique1 < ${NEW_KEYS}]
      satisfies $nest/eNest[last()]/@aUnique2 = $nest/@aUnique2, ${CENSUS}`,
  },
  {
    kind: 'update',
    name: 'QU2',
    text: 'delete nodes //eNest[@aSixteen = 3][not(eNest)]',
    // On the last level, only those that QU1 gave a child were not leaves.
    check: `empty(//eNest[@aLevel = 16][@aSixteen = 3][@aSixtyFour != 1]), ${CENSUS}`,
  },
];
