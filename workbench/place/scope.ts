/** A scope is what the views work on: see `Route`. */

export function documentOf(scope: string): string | undefined {
  return scope === '' || scope.endsWith('/') ? undefined : scope;
}

/** A folder itself, or the one that holds a document. */
export function folderOf(scope: string): string {
  return scope.slice(0, scope.lastIndexOf('/') + 1);
}

/** As `search` and `paths` take it. */
export function scopeOptions(scope: string): { document?: string; collection?: string } {
  if (scope === '') return {};
  return scope.endsWith('/') ? { collection: scope } : { document: scope };
}

export function describeScope(scope: string): string {
  return scope === '' ? 'all documents' : scope;
}

function stringLiteral(text: string): string {
  return `"${text.replace(/["&\r]/g, (character) => `&#${character.charCodeAt(0)};`)}"`;
}

/** What a path from the root must begin with. A document needs nothing, since it is the context item. */
export function queryRoot(scope: string): string {
  if (documentOf(scope) !== undefined) return '';
  return `collection(${scope === '' ? '' : stringLiteral(scope.slice(0, -1))})`;
}
