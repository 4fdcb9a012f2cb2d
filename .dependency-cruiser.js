/** The tier check: `npm run tiers`. Imports point down only, type imports too. */

/** From the top down. A folder may use those in later rows, and none in its own row. */
const ROWS = [
  ['cli'],
  ['client', 'server', 'workbench'],
  ['api'],
  ['query', 'cluster'],
  ['search'],
  ['txn'],
  ['nodes'],
  ['locking'],
  ['indexes'],
  ['records'],
  ['btree'],
  ['buffer', 'wal'],
  ['disk'],
  ['dewey', 'xml'],
  ['base'],
];

/** Folders that must know less than their place would allow. */
const USES_ONLY = {
  cli: ['client', 'server', 'api', 'base'],
  // It knows labels, and nothing of pages.
  locking: ['dewey', 'base'],
  // It knows byte keys, and nothing of XML.
  btree: ['buffer', 'disk', 'base'],
};

/** The same order for the folders within one. The files beside them may use any, and be used by any. */
const INNER_ROWS = {
  workbench: [
    ['shell'],
    ['collections', 'document', 'live', 'query', 'search'],
    ['map'],
    ['place'],
    ['parts'],
    ['remote'],
  ],
  api: [['advice', 'search'], ['query', 'wire', 'workers'], ['dom']],
  xml: [['dtd'], ['encoding']],
};

/** A query's forms, its values on the wire and its move to a worker use each other. */
const MUTUAL = ['api/query', 'api/wire', 'api/workers'];

/** @param {string[]} folders */
const inside = (folders) => `^(${folders.join('|')})/`;
const SOURCE = inside(ROWS.flat());

const tierRules = ROWS.flatMap((row, index) =>
  row.map((folder) => ({
    name: `tier-of-${folder}`,
    severity: 'error',
    from: { path: inside([folder]) },
    to: {
      pathNot: inside([folder, 'node_modules', ...(USES_ONLY[folder] ?? ROWS.slice(index + 1).flat())]),
      dependencyTypesNot: ['core'],
    },
  })),
);

const innerRules = Object.entries(INNER_ROWS).flatMap(([top, names]) => {
  const rows = names.map((row) => row.map((name) => `${top}/${name}`));
  return rows.flatMap((row, index) =>
    row.map((folder) => ({
      name: `place-of-${folder}`,
      severity: 'error',
      from: { path: inside([folder]) },
      to: {
        path: `^${top}/[^/]+/`,
        pathNot: inside([...(MUTUAL.includes(folder) ? MUTUAL : [folder]), ...rows.slice(index + 1).flat()]),
      },
    })),
  );
});

/** @type {import('dependency-cruiser').IConfiguration} */
export default {
  forbidden: [
    ...tierRules,
    ...innerRules,
    {
      name: 'no-cycle-at-run-time',
      severity: 'error',
      from: { path: SOURCE },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'type-import'] } },
    },
    {
      name: 'only-declared-libraries',
      severity: 'error',
      // Those among the devDependencies are bundled.
      from: { path: SOURCE },
      to: { dependencyTypes: ['npm-no-pkg', 'npm-unknown'], pathNot: '^node_modules/@types/' },
    },
    {
      name: 'the-page-takes-only-types',
      severity: 'error',
      from: { path: inside(['workbench']) },
      to: { pathNot: inside(['workbench', 'node_modules']), dependencyTypesNot: ['type-only'] },
    },
    { name: 'resolvable', severity: 'error', from: { path: SOURCE }, to: { couldNotResolve: true } },
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^(dist|build)/' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
