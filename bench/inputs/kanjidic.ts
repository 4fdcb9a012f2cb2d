import { existsSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Missing } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { cachedText } from './cache.ts';

const SOURCE = '/usr/share/edict/kanjidic2.xml.gz';

export function kanjidicFile(context: Context): string {
  if (!existsSync(SOURCE)) throw new Missing("kanjidic2 is missing: install Debian's package kanjidic-xml");
  return cachedText(`kanjidic2-${statSync(SOURCE).size}${context.size('', '-start')}.xml`, () => {
    const text = gunzipSync(readFileSync(SOURCE)).toString();
    return [context.size(text, `${text.slice(0, text.indexOf('<character>', 500_000))}</kanjidic2>`)];
  });
}
