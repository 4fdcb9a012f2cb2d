/** Says which file of dist/chunks/ each module goes in. What no row names is left for rolldown to place. */
import { relative, sep } from 'node:path';
import { ROOT } from './project.js';

/**
 * What most runs never need. A late file loads when one of its names is first read, which must be within a function:
 * check-chunks.js sees to that.
 */
const LATE = {
  parser:
    /^(?:node_modules\/(?:saxes|xmlchars)\/|xml\/(?:dtd\/|saxes-|tokenizer|document-reader|node-builder|parse|template))/,
  decimals: /^(?:node_modules\/decimal\.js\/|query\/values\/(?:numeric|decimals)\.)/,
  search: /^(?:search\/(?!limits|results)|query\/completion\/|indexes\/word-(?!char))/,
  explain: /^query\/explain\/(?!recorder)/,
  format: /^query\/format\//,
  json: /^query\/json\//,
  regex: /^query\/regex\//,
  update: /^query\/update\//,
  joins: /^query\/(?:joins\/(?!attempt)|compile\/join-|plan\/join-(?:graphs|steps))/,
  output: /^query\/output\/(?:markup-writer|html-|dialect|json-writer|parameter-element)/,
  collations: /^query\/values\/uca-/,
  views: /^api\/(?:browse|to-object|events|query\/preview|search\/(?!options))/,
  commands: /^cli\/(?:advise|cluster|documents|export|import|indexes|inputs|maintenance|search|serve|query\/workload)/,
  advice: /^api\/advice\/(?!types)/,
  dom: /^api\/dom\//,
  files: /^api\/(?:find-files|put-folder|export-files|target-folder|write-file)\./,
  transactions:
    /^(?:api\/(?:transaction|node-handle|content)|txn\/(?:transaction|call-queue)|locking\/locker|nodes\/(?:documents|write-set|workspace|reading|drafts|namespaces|placing|attributes|editing|renaming|relabelling))\./,
  threads: /^txn\/import-thread\//,
  upkeep: /^(?:txn\/(?:check|backup|compaction|activity|change-feed|following)|nodes\/verify)\./,
};

/** From the bottom up, so that a thread loads no tier above its work. */
const EARLY = {
  basics: /^(?:base|dewey|xml|node_modules\/leven)\//,
  storage: /^(?:disk|buffer|wal|btree|records|indexes|locking|nodes|txn|search|node_modules\/async-mutex)\//,
  query: /^query\//,
  api: /^(?:api\/(?!workers)|cluster\/options)/,
  commands: /^(?:cli\/(?!loader|code-cache|query\/(?:shell|connection|history))|node_modules\/commander\/)/,
};

/** Node's own modules that take milliseconds to load. */
const LATE_BUILT_INS = [
  'node:child_process',
  'node:fs/promises',
  'node:crypto',
  'node:stream/consumers',
  'node:worker_threads',
];

const CHUNKS = [...Object.entries(LATE).map(([name, pattern]) => [`late-${name}`, pattern]), ...Object.entries(EARLY)];

/** @type {import('rolldown').CodeSplittingNameFunction} */
export function chunkOf(path, modules) {
  if (modules.getModuleInfo(path)?.isEntry) return null;
  if (path.startsWith('\0')) return 'basics';
  const place = relative(ROOT, path).replaceAll(sep, '/');
  return CHUNKS.find(([, pattern]) => pattern.test(place))?.[0] ?? null;
}

/** @param {string} source What is given to `require`. */
export function isLate(source) {
  return source.includes('/late-') || LATE_BUILT_INS.includes(source);
}
