/** Talks to the server that served the page. Addresses are relative, so it works behind a proxy's prefix too. */
import { recall, remember } from '../storage.ts';

/** A failure with one of deweydb's codes, or `OFFLINE`. */
export class Problem extends Error {
  readonly code: string;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(code: string, message: string, place: { line?: number; column?: number } = {}) {
    super(message);
    this.code = code;
    this.line = place.line;
    this.column = place.column;
  }
}

export function asProblem(error: unknown): Problem {
  return error instanceof Problem ? error : new Problem('IO', error instanceof Error ? error.message : String(error));
}

/** It says `refused` when the server wants another token. */
export const connection = new EventTarget();

/** It lasts as long as the tab, and is never part of an address. */
let token = recall('sessionStorage', 'token');

export function hasToken(): boolean {
  return token !== undefined;
}

export function setToken(value: string | undefined): void {
  token = value;
  remember('sessionStorage', 'token', value);
}

function authorization(): Record<string, string> {
  return token === undefined ? {} : { authorization: `Bearer ${token}` };
}

function offline(): Problem {
  return new Problem('OFFLINE', 'The server does not answer. Check that it is still running.');
}

/** `sent` is the token of the request, which the user may have replaced since. */
function refusal(status: number, body: string, sent: string | undefined): Problem {
  if (status === 401 && sent === token) connection.dispatchEvent(new Event('refused'));
  try {
    const { code, detail, line, column } = JSON.parse(body);
    if (typeof code === 'string') return new Problem(code, detail, { line, column });
  } catch {
    // A proxy answers in words of its own.
  }
  return new Problem('IO', `The server answered with status ${status}.`);
}

export function withParameters(path: string, parameters: object): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given)}`;
}

export async function request(method: string, url: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const sent = token;
  const headers = { ...authorization(), ...(body && { 'content-type': 'application/json' }) };
  const response = await fetch(url, { method, headers, body: body && JSON.stringify(body), signal }).catch(() => {
    throw signal?.aborted ? new Problem('ABORTED', 'It was stopped.') : offline();
  });
  if (!response.ok) throw refusal(response.status, await response.text(), sent);
  return response;
}

export async function get<Answer>(path: string, parameters: object, signal?: AbortSignal): Promise<Answer> {
  return (await request('GET', withParameters(path, parameters), undefined, signal)).json();
}

export async function post<Answer>(path: string, body: object, signal?: AbortSignal): Promise<Answer> {
  return (await request('POST', path, body, signal)).json();
}

interface Sending {
  readonly headers: Record<string, string>;
  readonly signal: AbortSignal;
  onProgress(bytes: number): void;
}

/** The browser reads the file from disk as it goes. Only `XMLHttpRequest` tells how far it is. */
export function putFile(url: string, file: Blob, { headers, signal, onProgress }: Sending): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const sent = token;
    const sending = new XMLHttpRequest();
    sending.open('PUT', url);
    for (const [name, value] of Object.entries({ ...authorization(), ...headers })) {
      sending.setRequestHeader(name, value);
    }
    sending.upload.onprogress = ({ loaded }) => onProgress(loaded);
    sending.onload = () =>
      sending.status < 300 ? resolve() : reject(refusal(sending.status, sending.responseText, sent));
    sending.onerror = () => reject(offline());
    sending.onabort = () => reject(signal.reason);
    signal.addEventListener('abort', () => sending.abort());
    sending.send(file);
  });
}
