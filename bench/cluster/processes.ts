/** Programs that listen on loopback, and can be stopped, paused and started again. None outlives this process. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';

const SAID_LENGTH_MAX = 4000;
/**
 * Below the ports that systems give to outgoing connections, one of which could take a stopped program's,
 * and above 10080, the last of those that `fetch` refuses.
 */
const PORTS = { first: 10_100, count: 20_000 };

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

const handedOut = new Set<number>();

export async function freePort(): Promise<number> {
  for (;;) {
    const listener = createServer().listen(PORTS.first + Math.floor(Math.random() * PORTS.count), '127.0.0.1');
    try {
      await once(listener, 'listening');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') continue;
      throw error;
    }
    const { port } = listener.address() as AddressInfo;
    await once(listener.close(), 'close');
    if (handedOut.size < handedOut.add(port).size) return port;
  }
}

export interface Plan {
  readonly name: string;
  readonly url: string;
  readonly command: readonly string[];
  /** What it prints once it serves. */
  readonly ready: string;
  /** Gets all that it prints. */
  readonly logFile: string;
}

export class Program {
  readonly name: string;
  readonly url: string;
  /** Set if it has ended without being told to. */
  failure: Error | undefined;
  readonly #plan: Plan;
  #child: ChildProcess | undefined;
  #ended: Promise<unknown> = Promise.resolve();

  constructor(plan: Plan) {
    this.name = plan.name;
    this.url = plan.url;
    this.#plan = plan;
  }

  get processId(): number | undefined {
    return this.#child?.pid;
  }

  async start(): Promise<this> {
    const { command, ready, logFile } = this.#plan;
    // In a group of its own it does not hear the terminal's Ctrl+C, so programs can be stopped in order.
    const child = spawn(command[0], command.slice(1), { stdio: ['ignore', 'pipe', 'pipe'], detached: true });
    running.add(child);
    this.#child = child;
    let said = '';
    await new Promise<void>((resolve, reject) => {
      const hear = (chunk: Buffer): void => {
        appendFileSync(logFile, chunk);
        said += chunk;
        if (said.includes(ready)) resolve();
        said = said.slice(-SAID_LENGTH_MAX);
      };
      child.stdout.on('data', hear);
      child.stderr.on('data', hear);
      this.#ended = once(child, 'close').then(([status, signal]) => {
        running.delete(child);
        const failure = new Error(`${this.name} ended with ${signal ?? `status ${status}`}:\n${said}`);
        if (this.#child === child) this.failure = failure;
        reject(failure);
      }, reject);
    });
    return this;
  }

  signal(name: NodeJS.Signals): void {
    this.#child?.kill(name);
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.signal(signal);
    this.signal('SIGCONT');
    this.#child = undefined;
    await this.#ended;
  }
}
