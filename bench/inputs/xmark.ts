/** XMark's auction document at other sizes, made from the one that its generator gives. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Missing } from '../harness/benchmark.ts';
import { MEGABYTE } from '../harness/format.ts';
import type { Options } from '../harness/options.ts';
import { ROOT } from '../harness/paths.ts';
import { cachedText } from './cache.ts';
import { Random } from './random.ts';

export const REGIONS = ['africa', 'asia', 'australia', 'europe', 'namerica', 'samerica'];
const LISTS = [...REGIONS, 'categories', 'catgraph', 'people', 'open_auctions', 'closed_auctions'];
const LIST = new RegExp(`(?<=<(${LISTS.join('|')})>\\n)([^]*?)(?=</\\1>)`, 'g');
const ID = /="(item|person|category|open_auction)(\d+)"/g;
const ID_OR_REFERENCE = / (\w+)="(item|person|category|open_auction)(\d+)"/g;

function sourcePath(options: Options): string {
  const suites = process.env.DEWEYDB_SUITES ?? join(ROOT, '..', 'shared', 'suites');
  return options.xmark ?? join(suites, 'xmark', 'auction.xml');
}

/** The text of a query from 1 to 20. They lie beside the document. */
export function xmarkQuery(options: Options, number: number): string {
  const path = join(dirname(sourcePath(options)), `q${String(number).padStart(2, '0')}.xq`);
  if (!existsSync(path)) throw new Missing("XMark's queries are missing: put q01.xq to q20.xq beside auction.xml");
  return readFileSync(path, 'utf8');
}

function readSource(options: Options): string {
  const path = sourcePath(options);
  if (!existsSync(path)) throw new Missing("XMark's auction.xml is missing: make it with xmlgen and pass --xmark=FILE");
  return readFileSync(path, 'utf8');
}

/** The source with the content of each list replaced. */
function* rewriteLists(source: string, rewrite: (content: string) => Iterable<string>): Iterable<string> {
  let at = 0;
  for (const match of source.matchAll(LIST)) {
    yield source.slice(at, match.index);
    yield* rewrite(match[2]);
    at = match.index + match[2].length;
  }
  yield source.slice(at);
}

/**
 * Each list repeated. A copy has ids of its own. A reference points a random number of copies ahead, the same number in
 * every copy, so references spread over the whole document as xmlgen's do, and an id has as many as it had in the source.
 */
export function repeatLists(source: string, copies: number): Iterable<string> {
  const idCounts: Record<string, number> = {};
  for (const [, kind, number] of source.matchAll(ID)) idCounts[kind] = Math.max(idCounts[kind] ?? 0, +number + 1);
  return rewriteLists(source, function* (content) {
    for (let copy = 0; copy < copies; copy++) {
      const random = new Random(content.length);
      yield content.replace(ID_OR_REFERENCE, (_, name: string, kind: string, number: string) => {
        const target = name === 'id' ? copy : (copy + random.below(copies)) % copies;
        return ` ${name}="${kind}${+number + target * idCounts[kind]}"`;
      });
    }
  });
}

/** As many copies as it takes to pass `bytes`. */
export function scaledXmark(options: Options, bytes: number): string {
  const source = readSource(options);
  const copies = Math.ceil(bytes / source.length);
  return cachedText(`xmark-${crc32(source)}-times-${copies}.xml`, () => repeatLists(source, copies));
}

/** The first entries of each list, about `bytes` in all. References are folded onto the entries that remain. */
export function shrunkXmark(options: Options, bytes: number): string {
  const source = readSource(options);
  return cachedText(`xmark-${crc32(source)}-cut-${bytes}.xml`, () => {
    const pieces = rewriteLists(source, (content) => {
      const entries = content.split(new RegExp(`(?=<${/\w+/.exec(content)?.[0]}[ >])`));
      return entries.slice(0, Math.ceil((entries.length * bytes) / source.length));
    });
    const text = [...pieces].join('');
    const kept: Record<string, string[]> = {};
    for (const [, id, kind] of text.matchAll(/ id="(([a-z_]+)\d+)"/g)) kept[kind] = [...(kept[kind] ?? []), id];
    return [
      text.replace(ID, (whole, kind: string, number: string) =>
        kept[kind].includes(kind + number) ? whole : `="${kept[kind][+number % kept[kind].length]}"`,
      ),
    ];
  });
}

export function xmarkOfSize(options: Options, megabytes: number): string {
  return (megabytes <= 1 ? shrunkXmark : scaledXmark)(options, megabytes * MEGABYTE);
}

export interface Person {
  readonly id: string;
  readonly name: string;
}

export function peopleIn(file: string): Person[] {
  const matches = readFileSync(file, 'utf8').matchAll(/<person id="(\w+)">\s*<name>([^<]*)</g);
  // A slice of the file's text would keep all of it alive.
  return structuredClone(Array.from(matches, ([, id, name]) => ({ id, name })));
}
