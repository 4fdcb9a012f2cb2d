const BLANK_START = 'white space before the XML declaration is accepted, because templates produce it';
const MARK_WINS = 'a byte-order mark overrides a declaration that contradicts it, because editors re-save files so';

/** The cases that deweydb misses, each with its reason. A listed case that passes fails the run until it is removed. */
export const knownFailures: ReadonlyMap<string, string> = new Map([
  ['sgml02', BLANK_START],
  ['o-p01fail1', BLANK_START],
  ['o-p22fail1', BLANK_START],
  ['hst-lhs-007', MARK_WINS],
  ['hst-lhs-008', MARK_WINS],
  ['rmt-e3e-13', 'an undefined entity is always an error, because skipping it would silently lose content'],
  ['ext02', "its entities are outside the document's folder, and nothing there is read without a resolver function"],
]);
