import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import type { Options } from './options.ts';

/** An exported function that runs in a process of its own. What it takes and gives must survive structured cloning. */
export type Task<Input, Output> = (input: Input) => Promise<Output>;

export interface Assignment {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

/** Far above any sound run. It keeps one hang from holding up the rest of the suite. */
const TASK_TIMEOUT_MS = 10 * 60_000;

/** What a benchmark gets from the harness. */
export class Context {
  readonly options: Options;
  /** Markdown to print below the group's table. */
  readonly details: string[] = [];
  readonly #folder: string;
  #pathCount = 0;

  constructor(options: Options, folder: string) {
    this.options = options;
    this.#folder = folder;
  }

  size<Value>(full: Value, quick: Value): Value {
    return this.options.quick ? quick : full;
  }

  /** Of a small and a large input, those that `--scale` asks for. */
  scales<Value>(small: Value, large: Value): Value[] {
    const { scale } = this.options;
    return scale === undefined ? [small, large] : [{ small, large }[scale]];
  }

  /** An unused path, removed when the benchmark ends. All are in one folder, so peers share a file system. */
  freshPath(): string {
    return join(this.#folder, String(++this.#pathCount));
  }

  /** Runs `task`, which `module` exports, in a fresh process: no heap, cache or compiled code is left from before. */
  measure<Input, Output>(
    module: string,
    task: Task<Input, Output>,
    input: Input,
    nodeFlags: readonly string[] = [],
  ): Promise<Output> {
    return outputOf(this.start(module, task, input, [...nodeFlags, ...this.options.nodeFlags]), task.name);
  }

  /** The same for work that is not measured, and so is not profiled either. */
  prepare<Input, Output>(module: string, task: Task<Input, Output>, input: Input): Promise<Output> {
    return outputOf(this.start(module, task, input), task.name);
  }

  start<Input>(
    module: string,
    task: Task<Input, unknown>,
    input: Input,
    nodeFlags: readonly string[] = [],
  ): ChildProcess {
    const child = fork(new URL('child.js', import.meta.url), {
      execArgv: [...nodeFlags],
      serialization: 'advanced',
      // Standard output is the report, so whatever a child prints goes to standard error.
      stdio: ['ignore', 2, 2, 'ipc'],
      timeout: TASK_TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    child.send({ module, name: task.name, input } satisfies Assignment);
    return child;
  }
}

function outputOf<Output>(child: ChildProcess, name: string): Promise<Output> {
  return new Promise((resolve, reject) => {
    let reply: { output: Output } | undefined;
    child.on('message', (message: { output: Output }) => {
      reply = message;
    });
    child.on('error', reject);
    child.on('close', (status, signal) => {
      if (status === 0 && reply !== undefined) resolve(reply.output);
      else reject(new Error(`${name} ended with ${signal ?? `status ${status}`} and no result`));
    });
  });
}
