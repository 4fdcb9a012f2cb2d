/**
 * `deweydb import` and `export` against BaseX's `CREATE DB` and `EXPORT`, as whole processes with their default indexes,
 * keeping white space. The rounds alternate, and the medians are compared. Both exports must hold the same root element.
 *
 * BaseX's default parser drops the white space that a DTD calls ignorable even so, which is over a third of kanjidic2's
 * nodes. So kanjidic2 is measured against both that parser and BaseX's own, which stores what deweydb does.
 */
import assert from 'node:assert/strict';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Benchmark, Row } from '../harness/benchmark.ts';
import type { Context } from '../harness/context.ts';
import { size } from '../harness/format.ts';
import { median } from '../harness/meters.ts';
import { folderBytes } from '../harness/paths.ts';
import { type ProcessRun, runBasex, runDewey } from '../harness/processes.ts';
import { AHEAD, atLeast, costRow, speedRow } from '../harness/targets.ts';
import { kanjidicFile } from '../inputs/kanjidic.ts';
import { xmarkOfSize } from '../inputs/xmark.ts';

const COSTS = ['importMs', 'residentBytes', 'storedBytes', 'exportMs'] as const;
type Costs = Record<(typeof COSTS)[number], number>;

interface Input {
  readonly name: string;
  readonly file: string;
  readonly root: string;
  readonly hasOwnParser?: boolean;
  readonly losesWhitespace?: boolean;
}

interface Trip extends Costs {
  readonly exported: string;
}

function tripOf(imported: ProcessRun, folder: string, { elapsedMs }: ProcessRun, exported: string): Trip {
  const storedBytes = folderBytes(folder);
  rmSync(folder, { recursive: true });
  const { residentBytes } = imported;
  return { importMs: imported.elapsedMs, residentBytes, storedBytes, exportMs: elapsedMs, exported };
}

async function throughDewey(context: Context, file: string): Promise<Trip> {
  const [folder, target] = [context.freshPath(), context.freshPath()];
  const imported = await runDewey(context, 'import', folder, file);
  return tripOf(imported, folder, await runDewey(context, 'export', folder, basename(file), '-o', target), target);
}

async function throughBasex(context: Context, { file, hasOwnParser = false }: Input): Promise<Trip> {
  const [home, target] = [context.freshPath(), context.freshPath()];
  const imported = await runBasex(home, `SET INTPARSE ${hasOwnParser}`, `CREATE DB peer ${file}`);
  const exported = await runBasex(home, 'OPEN peer', 'SET EXPORTER indent=no', `EXPORT ${target}`);
  return tripOf(imported, home, exported, join(target, basename(file)));
}

/** What surrounds the root element differs: BaseX drops a document type. */
function takeRoot({ exported }: Trip, { root, losesWhitespace }: Input): string {
  const text = readFileSync(exported, 'latin1');
  rmSync(exported);
  assert(text.includes(`</${root}>`), `An export has no whole <${root}>.`);
  const element = text.slice(text.indexOf(`<${root}>`), text.lastIndexOf(`</${root}>`));
  return losesWhitespace ? element.replace(/>[ \t\n]+(?=<|$)/g, '>') : element;
}

function mediansOf(trips: readonly Trip[]): Costs {
  return Object.fromEntries(COSTS.map((name) => [name, median(trips.map((trip) => trip[name]))])) as Costs;
}

async function compare(context: Context, input: Input): Promise<Row[]> {
  const { name, file } = input;
  const ourTrips: Trip[] = [];
  const peerTrips: Trip[] = [];
  for (let round = 0; round < context.size(3, 1); round++) {
    ourTrips.push(await throughDewey(context, file));
    const ourRoot = takeRoot(ourTrips[round], input);
    if (context.options.alone) continue;
    peerTrips.push(await throughBasex(context, input));
    assert(ourRoot === takeRoot(peerTrips[round], input), `The exports of ${name} differ.`);
  }
  const [ours, peer] = [mediansOf(ourTrips), context.options.alone ? undefined : mediansOf(peerTrips)];
  const title = `${name}, ${size(statSync(file).size)}`;
  const sizeRow = (work: string, cost: keyof Costs, ratioMax: number): Row =>
    costRow(`${title}: ${work}`, size, ours[cost], { name: 'BaseX', cost: peer?.[cost], ratioMax });
  return [
    speedRow(`${title}: import`, ours.importMs, peer?.importMs, atLeast(1.5)),
    sizeRow('its peak resident memory', 'residentBytes', 1),
    sizeRow('size on disk', 'storedBytes', 0.85),
    speedRow(`${title}: export`, ours.exportMs, peer?.exportMs, AHEAD),
  ];
}

export const xmarkStorage: Benchmark = {
  name: 'store-xmark',
  summary: 'Import, size on disk and export of XMark at 10 and 110 MB, against BaseX',
  async run(context) {
    const sizes = context.scales(context.size(10, 0.1), context.size(110, 1));
    const rows: Row[] = [];
    for (const megabytes of sizes) {
      const file = xmarkOfSize(context.options, megabytes);
      rows.push(...(await compare(context, { name: 'XMark', file, root: 'site' })));
    }
    return rows;
  },
};

export const kanjidicStorage: Benchmark = {
  name: 'store-kanjidic',
  summary: 'Import, size on disk and export of kanjidic2, against BaseX',
  async run(context) {
    const input = { name: 'kanjidic2', file: kanjidicFile(context), root: 'kanjidic2' };
    const rows = await compare(context, { ...input, hasOwnParser: true });
    if (context.options.alone) return rows;
    const name = 'kanjidic2, BaseX dropping white space';
    return [...rows, ...(await compare(context, { ...input, name, losesWhitespace: true }))];
  },
};
