/** Each mix under each protocol, by clients and by lock depth, as tables and plots. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Benchmark, Row } from '../../harness/benchmark.ts';
import type { Context } from '../../harness/context.ts';
import { duration, figure, rate, table, times } from '../../harness/format.ts';
import { ROOT } from '../../harness/paths.ts';
import { drawPlot, type Panel } from '../../harness/plot.ts';
import type { Mix } from './mix.ts';
import { MIXES, type Point, PROTOCOLS, type Protocol, runSeries, SERIES_TASKS, type Setting } from './series.ts';

const MEASURES = [
  { key: 'perSecond', yTitle: 'Commits per second', isLogarithmic: false },
  { key: 'abortPercent', yTitle: 'Aborts (% of attempts)', isLogarithmic: false },
  { key: 'p99Ms', yTitle: '99th-percentile latency (ms, log scale)', isLogarithmic: true },
] as const;

function describe({ perSecond, abortPercent, p99Ms }: Point): string {
  return `${rate(perSecond)}, ${figure(abortPercent)}% aborts, p99 ${duration(p99Ms)}`;
}

/** `series` has the points of each protocol, in the order of `settings`. */
function writePlot(context: Context, mix: Mix, settings: readonly Setting[], series: readonly Point[][]): void {
  const panels = [false, true].map((isByDepth) => {
    const isShown = (_: unknown, index: number): boolean => (settings[index].lockDepth !== undefined) === isByDepth;
    const clients = mix.slotsPerClient === 1 ? 'Clients' : `Clients, of ${mix.slotsPerClient} transactions each`;
    return MEASURES.map(
      ({ key, ...axis }): Panel => ({
        ...axis,
        xTitle: isByDepth ? `Lock depth, with ${mix.clientsByDepth} clients` : clients,
        xLabels: settings.filter(isShown).map((setting) => String(setting.lockDepth ?? setting.clients)),
        lines: series.map((points) => points.filter(isShown).map((point) => point[key])),
      }),
    );
  });
  const folder = join(ROOT, context.size('docs', 'build'), 'plots');
  const path = join(folder, `${mix.name}.svg`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, drawPlot(`${mix.title}${context.size('', ' (quick run)')}`, Object.values(PROTOCOLS), panels));
  console.error(`Wrote ${path}`);
}

async function measureMix(context: Context, mix: Mix): Promise<Row[]> {
  const thin = (values: readonly number[]): readonly number[] =>
    context.size(values, [values[0], values[values.length >> 1], values[values.length - 1]]);
  const byClients: Setting[] = thin(mix.clients).map((clients) => ({ clients }));
  const byDepth: Setting[] = thin(mix.lockDepths).map((lockDepth) => ({ clients: mix.clientsByDepth, lockDepth }));
  const settings = [...byClients, ...byDepth];
  const common = { mixName: mix.name, file: mix.file(context), settings, durationMs: context.size(500, 30) };
  const series: Point[][] = [];
  for (const locking of Object.keys(PROTOCOLS) as Protocol[]) {
    series.push(await context.measure(SERIES_TASKS, runSeries, { ...common, locking, folder: context.freshPath() }));
  }
  if (context.options.plots) writePlot(context, mix, settings, series);
  context.details.push(
    `### ${mix.title}`,
    table(
      ['Clients', 'Lock depth', ...Object.values(PROTOCOLS)],
      settings.map(({ clients, lockDepth }, index) => [
        String(clients),
        String(lockDepth ?? 'unlimited'),
        ...series.map((points) => describe(points[index])),
      ]),
    ),
  );
  const busiest = byClients.length - 1;
  const [tadom, lockx, document] = series.map((points) => points[busiest]);
  return Object.entries({ [PROTOCOLS.tadom]: tadom, [PROTOCOLS.lockx]: lockx }).map(([protocol, point]) => ({
    work: `${mix.title}, ${settings[busiest].clients} clients, under ${protocol}`,
    ours: describe(point),
    peer: `document locks: ${describe(document)}`,
    ratio: times(point.perSecond / document.perSecond),
  }));
}

export const mixes: readonly Benchmark[] = MIXES.map((mix) => ({
  name: mix.name,
  summary: `The ${mix.title} workload under each protocol, by clients and by lock depth`,
  run: (context) => measureMix(context, mix),
}));
