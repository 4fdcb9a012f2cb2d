import { parseArgs } from 'node:util';

const USAGE = `Usage: npm run bench -- [names or groups...] [options]

  --list          Show the benchmarks and their groups.
  --quick         Shrink everything, for a smoke test. The figures mean nothing.
  --plots         Draw the transaction mixes into docs/plots/ (with --quick, into build/plots/).
  --node=FLAG     Pass a flag to each measured process, such as --node=--cpu-prof. May be repeated.
  --xmark=FILE    XMark's auction.xml at factor 0.03, if it is not in the folder of test suites.
  --no-build      Measure dist/ as it is.

Inputs are cached, and databases made, in deweydb-bench/ under the temporary folder. TMPDIR chooses the disk.`;

export interface Options {
  readonly names: readonly string[];
  readonly list: boolean;
  readonly quick: boolean;
  readonly plots: boolean;
  readonly build: boolean;
  readonly nodeFlags: readonly string[];
  readonly xmark: string | undefined;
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
      },
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const { list, quick, plots, xmark } = values;
    return { names: positionals, list, quick, plots, xmark, build: !values['no-build'], nodeFlags: values.node };
  } catch (error) {
    return exitWithUsage((error as Error).message);
  }
}
