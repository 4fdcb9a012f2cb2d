/** A grid of line charts as SVG. Lines differ in dashes and markers as well as in colour, which follows the theme. */
import { figure } from './format.ts';

export interface Panel {
  readonly xTitle: string;
  /** Spaced evenly. */
  readonly xLabels: readonly string[];
  readonly yTitle: string;
  readonly isLogarithmic: boolean;
  /** For each name in the legend, a value for each label. */
  readonly lines: readonly (readonly number[])[];
}

const HEADER_HEIGHT = 48;
const CELL = { width: 330, height: 290 };
const AREA = { left: 74, top: 14, width: 240, height: 220, inset: 12 };
const LEGEND_ENTRY_WIDTH = 140;

/** It paints its own background, so it stays readable on a page whose theme is not the system's. */
const STYLE = `
svg { font: 13px system-ui, sans-serif }
text { fill: #1f2328 } .title { font-size: 17px; font-weight: 600 }
.paper { fill: #fff } .grid { stroke: #d8dee4 } polyline { fill: none; stroke-width: 2 }
.line0 { stroke: #0072b2; fill: #0072b2 } .line1 { stroke: #d55e00; fill: #d55e00 } .line2 { stroke: #57606a; fill: #57606a }
.line1 polyline { stroke-dasharray: 7 4 } .line2 polyline { stroke-dasharray: 2 3 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .paper { fill: #0d1117 } .grid { stroke: #30363d }
  .line0 { stroke: #56b4e9; fill: #56b4e9 } .line1 { stroke: #e69f00; fill: #e69f00 } .line2 { stroke: #9da7b1; fill: #9da7b1 }
}`;

/** A circle, a square and a triangle, each drawn from its centre. */
const MARKERS = ['m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0', 'm-3-3h6v6h-6z', 'm0-4l4 7h-8z'];

type Position = readonly [x: number, y: number];

function drawLine(index: number, positions: readonly Position[], marked = positions): string {
  const pair = ([x, y]: Position): string => `${x.toFixed(1)},${y.toFixed(1)}`;
  const markers = marked.map((position) => `M${pair(position)}${MARKERS[index]}`).join('');
  return `<g class="line${index}"><polyline points="${positions.map(pair).join(' ')}"/><path d="${markers}"/></g>`;
}

/** Round values that span the data: powers of ten, or equal steps from zero. */
function ticksOf({ lines, isLogarithmic }: Panel): number[] {
  const most = Math.max(...lines.flat(), 1);
  if (isLogarithmic) {
    const first = Math.floor(Math.log10(Math.min(...lines.flat())));
    const steps = Math.max(1, Math.ceil(Math.log10(most)) - first);
    return Array.from({ length: steps + 1 }, (_, index) => 10 ** (first + index));
  }
  const magnitude = 10 ** Math.floor(Math.log10(most / 5));
  const step = magnitude * ([1, 2, 5].find((factor) => 5 * factor * magnitude >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
}

function drawPanel(panel: Panel, column: number, row: number): string {
  const { width, height, inset } = AREA;
  const ticks = ticksOf(panel);
  const scale = panel.isLogarithmic ? Math.log10 : Number;
  const [low, high] = [scale(ticks[0]), scale(ticks[ticks.length - 1])];
  const yOf = (value: number): number => Math.round(height * (1 - (scale(value) - low) / (high - low)));
  const xOf = (index: number): number => Math.round(inset + ((width - 2 * inset) * index) / (panel.xLabels.length - 1));
  return [
    `<g transform="translate(${column * CELL.width + AREA.left} ${HEADER_HEIGHT + row * CELL.height + AREA.top})">`,
    ...ticks.map((tick) => `<path class="grid" d="M0 ${yOf(tick)}h${width}"/>`),
    ...ticks.map((tick) => `<text x="-6" y="${yOf(tick) + 4}" text-anchor="end">${figure(tick)}</text>`),
    ...panel.xLabels.map(
      (label, index) => `<text x="${xOf(index)}" y="${height + 20}" text-anchor="middle">${label}</text>`,
    ),
    `<text x="${width / 2}" y="${height + 40}" text-anchor="middle">${panel.xTitle}</text>`,
    `<text transform="translate(-56 ${height / 2}) rotate(-90)" text-anchor="middle">${panel.yTitle}</text>`,
    ...panel.lines.map((values, line) =>
      drawLine(
        line,
        values.map((value, index) => [xOf(index), yOf(value)]),
      ),
    ),
    '</g>',
  ].join('\n');
}

export function drawPlot(title: string, legend: readonly string[], rows: readonly (readonly Panel[])[]): string {
  const width = CELL.width * rows[0].length;
  const height = HEADER_HEIGHT + CELL.height * rows.length;
  const entries = legend.map((name, index) => {
    const x = width - LEGEND_ENTRY_WIDTH * (legend.length - index) - 30;
    return `${drawLine(
      index,
      [
        [x, 24],
        [x + 36, 24],
      ],
      [[x + 18, 24]],
    )}<text x="${x + 42}" y="28">${name}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${width}" height="${height}"/>`,
    `<text class="title" x="12" y="29">${title}</text>`,
    ...entries,
    ...rows.flatMap((panels, row) => panels.map((panel, column) => drawPanel(panel, column, row))),
    '</svg>\n',
  ].join('\n');
}
