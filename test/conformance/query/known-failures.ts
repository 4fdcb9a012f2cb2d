const REASONS: readonly (readonly [reason: string, cases: string])[] = [
  [
    'needs the types that a schema gives, without declaring that dependency',
    `fn-element-with-id-1 fn-element-with-id-2 fn-element-with-id-3 fn-element-with-id-4 Constr-cont-constrmod-10
     Constr-cont-nsmode-7 Constr-cont-nsmode-8 Constr-cont-nsmode-10 ForExprType009`,
  ],
  [
    'imports a schema, validates or revalidates, without declaring that dependency',
    `XQST0046_09 fo-test-fn-id-001 fo-test-fn-element-with-id-001 fo-test-fn-element-with-id-002 fo-test-fn-idref-001
     fo-test-fn-idref-002 revalidation-declaration-001 revalidation-declaration-003`,
  ],
  [
    'needs a collection of values or maps; ours hold documents',
    'cbcl-collection-002 cbcl-collection-004 UseCaseR31-026 UseCaseR31-027',
  ],
  ['counts the cases of the whole suite, of which the public test data has only a part', 'Catalog011'],
  ['expects fn:parse-xml to read an external entity, which is implementation-defined', 'parse-xml-010'],
  ['expects an XML declaration by default, which is implementation-defined', 'Serialization-xml-01'],
  ['expects an error from a variable that is never used, and so need not be evaluated', 'K-InternalVariablesWith-17a'],
  ['expects XPTY0019 where the inner path has already raised XPTY0018', 'XPTY0019_3'],
  [
    'expects line breaks where its query has spaces; all else in the result agrees',
    `propagateNamespaces01 propagateNamespaces02 propagateNamespaces03 propagateNamespaces04 propagateNamespaces05
     propagateNamespaces06`,
  ],
];

/** The cases that deweydb misses, each with its reason. A listed case that passes fails the run until it is removed. */
export const knownFailures: ReadonlyMap<string, string> = new Map(
  REASONS.flatMap(([reason, cases]) => cases.split(/\s+/).map((name) => [name, reason] as const)),
);
