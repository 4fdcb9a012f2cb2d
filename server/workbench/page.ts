/** The workbench's files, as the build left them. They hold no data, so they need no token. */
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { DeweyError, ioError } from '../../base/errors.ts';
import type { Route } from '../route.ts';

const FOLDER = new URL(import.meta.url.endsWith('.ts') ? '../../dist/workbench/' : '../../workbench/', import.meta.url);

const ASSETS = new Map([
  ['page.js', 'text/javascript; charset=utf-8'],
  ['page.css', 'text/css; charset=utf-8'],
  ['icon.svg', 'image/svg+xml'],
  ['inter.woff2', 'font/woff2'],
  ['jetbrains-mono.woff2', 'font/woff2'],
  ['licences.txt', 'text/plain; charset=utf-8'],
]);

/** Only our own files run, nothing is sent elsewhere, and no string can become markup. */
function policy(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; ');
}

/** Every request shares the one copy, since anyone may ask. */
const files = new Map<string, Promise<Buffer>>();

function read(name: string): Promise<Buffer> {
  const file =
    files.get(name) ??
    readFile(new URL(name, FOLDER)).catch((cause: unknown) => {
      files.delete(name);
      throw ioError("read the workbench's files, which npm run build makes", cause);
    });
  files.set(name, file);
  return file;
}

const PUBLIC = { method: 'GET', access: 'public', lane: 'none', hidden: true } as const;

export const PAGE_ROUTES: readonly Route[] = [
  {
    ...PUBLIC,
    path: '/',
    summary: 'The workbench',
    handle: async ({ reply }) => {
      const page = String(await read('index.html'));
      const nonce = randomBytes(16).toString('base64');
      reply.type('text/html; charset=utf-8').headers({
        'content-security-policy': policy(nonce),
        'cross-origin-opener-policy': 'same-origin',
        'referrer-policy': 'same-origin',
      });
      return page.replace('NONCE', nonce);
    },
  },
  {
    ...PUBLIC,
    path: '/workbench/assets/*',
    summary: 'A file of the workbench',
    handle: ({ name, reply }) => {
      const type = ASSETS.get(name);
      if (type === undefined) throw new DeweyError('NOT_FOUND', 'The workbench has no such file.');
      reply.type(type);
      return read(name);
    },
  },
];
