import { readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ioError } from '../../base/errors.ts';
import { ABSENT, isInside, unescapePath } from '../../xml/dtd/resolver.ts';
import { realPathOf } from '../put-file.ts';
import type { QueryResolver } from './options.ts';

/** Gives a query the regular files in `folder` and below it, symbolic links resolved, by their paths from there. */
export function folderResolver(folder: string): QueryResolver {
  const top = realPathOf(folder);
  return ({ kind, uri }) => {
    const named = resolve(top, unescapePath(uri));
    if (kind === 'environment' || kind === 'collection' || named.includes('\0') || !isInside(top, named))
      return undefined;
    try {
      const path = realpathSync.native(named);
      return isInside(top, path) && statSync(path).isFile() ? readFileSync(path) : undefined;
    } catch (cause) {
      if (ABSENT.has((cause as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw ioError(`read ${named}`, cause);
    }
  };
}
