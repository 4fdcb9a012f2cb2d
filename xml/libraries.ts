/** Libraries with large tables that few documents need. They load at first use, and synchronously. */

import { createRequire } from 'node:module';

type Iconv = typeof import('iconv-lite');
type Entities = typeof import('entities/decode');

const require = createRequire(import.meta.url);

let iconv: Iconv | undefined;
let entities: Entities | undefined;

export function loadIconv(): Iconv {
  iconv ??= require('iconv-lite') as Iconv;
  return iconv;
}

export function loadEntities(): Entities {
  entities ??= require('entities/decode') as Entities;
  return entities;
}
