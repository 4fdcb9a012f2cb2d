import { parseArgs } from 'node:util';

const USAGE = `Usage: npm run bench -- [names or groups...] [options]

  --list          Show the benchmarks and their groups.
  --quick         Shrink everything, for a smoke test. The figures mean nothing.
  --plots         Draw the transaction mixes into docs/plots/ (with --quick, into build/plots/).
  --node=FLAG     Pass a flag to each measured process, such as --node=--cpu-prof. May be repeated.
  --xmark=FILE    XMark's auction.xml at factor 0.03, if it is not in the folder of test suites.
  --no-build      Measure dist/ as it is.

For the groups "planner" and "storage":
  --scale=SIZE    Only the "small" or only the "large" input.
  --only=NAMES    Only these queries of xmark or michigan, such as --only=Q8,Q9.
  --alone         Run deweydb without its peers. Results are then not compared.

Inputs are cached, and databases made, in deweydb-bench/ under the temporary folder. TMPDIR chooses the disk.`;

export interface Options {
  readonly names: readonly string[];
  readonly list: boolean;
  readonly quick: boolean;
  readonly plots: boolean;
  readonly build: boolean;
  readonly nodeFlags: readonly string[];
  readonly xmark: string | undefined;
  readonly scale: 'small' | 'large' | undefined;
  readonly only: readonly string[] | undefined;
  readonly alone: boolean;
}

export function exitWithUsage(problem: string): never {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

export function parseOptions(parameters: string[]): Options {
  try {
    const { values, positionals } = parseArgs({
      args: parameters,
      allowPositionals: true,
      options: {
        help: { type: 'boolean', short: 'h', default: false },
        list: { type: 'boolean', default: false },
        quick: { type: 'boolean', default: false },
        plots: { type: 'boolean', default: false },
        'no-build': { type: 'boolean', default: false },
        node: { type: 'string', multiple: true, default: [] },
        xmark: { type: 'string' },
        scale: { type: 'string' },
        only: { type: 'string' },
        alone: { type: 'boolean', default: false },
      },
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const { list, quick, plots, xmark, scale, alone, node: nodeFlags } = values;
    if (scale !== undefined && scale !== 'small' && scale !== 'large') throw new Error('--scale is small or large.');
    const only = values.only?.split(',');
    return { names: positionals, list, quick, plots, xmark, scale, only, alone, build: !values['no-build'], nodeFlags };
  } catch (error) {
    return exitWithUsage((error as Error).message);
  }
}
