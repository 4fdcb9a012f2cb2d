import { readFile, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { ioError } from '../../base/errors.ts';
import { entityTooLarge, inputLimits } from '../limits.ts';

export interface DtdRequest {
  /** Resolved against the entity that names it; if still relative, it is relative to the document. */
  readonly systemId: string;
  readonly publicId?: string;
}

export type DtdContent = string | Uint8Array | undefined;

/** Supplies an external DTD or entity, or gives undefined to leave it unread. */
export type DtdResolver = (request: DtdRequest) => DtdContent | Promise<DtdContent>;

const URL_START = /^(?:[A-Za-z][A-Za-z0-9+.-]+:|[/\\]{2})/;
export const ABSENT = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG']);

/** `baseId` identifies the entity that holds the declaration, and is '' for the document. */
export function resolveSystemId(systemId: string, baseId: string): string {
  if (baseId === '' || URL_START.test(systemId)) return systemId;
  if (URL_START.test(baseId))
    return URL.canParse(systemId, baseId) ? new URL(systemId, baseId).href : `${baseId}/../${systemId}`;
  return systemId.startsWith('/') ? systemId : posix.join(posix.dirname(baseId), systemId);
}

export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function unescapePath(systemId: string): string {
  try {
    return decodeURIComponent(systemId);
  } catch {
    return systemId;
  }
}

/** Reads regular files in the folder of `filePath` or below it, symbolic links resolved. It never reads a URL. */
export function resolveBeside(filePath: string): DtdResolver {
  const givenFolder = dirname(resolve(filePath));
  return async ({ systemId }) => {
    const wanted = unescapePath(systemId);
    if (URL_START.test(wanted) || wanted.includes('\0')) return undefined;
    try {
      const folder = await realpath(givenFolder);
      const named = resolve(givenFolder, wanted);
      // Checked before and after links are resolved, so that a document cannot even probe for files elsewhere.
      if (!isInside(givenFolder, named) && !isInside(folder, named)) return undefined;
      const path = await realpath(named);
      if (!isInside(folder, path)) return undefined;
      const status = await stat(path);
      if (!status.isFile()) return undefined;
      if (status.size > inputLimits.externalEntityBytes) throw entityTooLarge({});
      return await readFile(path);
    } catch (cause) {
      if (ABSENT.has((cause as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw ioError(`read "${systemId}"`, cause);
    }
  };
}
