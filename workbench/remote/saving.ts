/** Hands what the server sends to the browser's downloads. */
import { hasToken, request } from './request.ts';

const KEEP_BLOB_MS = 60_000;

function download(url: string, name: string): void {
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
}

/** A blob's address has the page's origin, so its type must be one that no browser runs. */
export async function saveResponse(response: Response, name: string): Promise<void> {
  const url = URL.createObjectURL(new Blob([await response.blob()], { type: 'application/octet-stream' }));
  download(url, name);
  setTimeout(() => URL.revokeObjectURL(url), KEEP_BLOB_MS);
}

/** A link streams to disk, but cannot carry a token. */
export async function saveUrl(url: string, name: string): Promise<void> {
  if (hasToken()) await saveResponse(await request('GET', url), name);
  else download(url, name);
}
