/** NATS servers and members of a replica set on loopback, for the benchmarks, the fault rounds and `npm run cluster`. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { freePort, Program } from './processes.ts';

const NATS = ['nats-server', '/usr/sbin/nats-server'].find((name) => spawnSync(name, ['-v']).status === 0);
export const hasNats = NATS !== undefined;
export const NATS_NEEDED = 'nats-server is not installed. On Debian: apt install nats-server';
export const SET_NAME = 'local';
export const THREE = [0, 1, 2];

export const natsUrl = (port: number): string => `nats://127.0.0.1:${port}`;
export const portOf = ({ url }: Program): number => Number(new URL(url).port);

export async function natsServer(folder: string, name: string, flags: readonly string[] = []): Promise<Program> {
  if (NATS === undefined) throw new Error(NATS_NEEDED);
  const port = await freePort();
  const command = [NATS, '-n', name, '-a', '127.0.0.1', '-p', String(port), '-js', '-sd', join(folder, name), ...flags];
  return new Program({
    name,
    url: natsUrl(port),
    command,
    ready: 'Server is ready',
    logFile: join(folder, `${name}.log`),
  });
}

/** Gives the port by which one server reaches another's. */
export type Route = (from: string, to: string, port: number) => Promise<number>;

/** Three that form a cluster, not started yet. */
export async function natsCluster(
  folder: string,
  route: Route = async (_from, _to, port) => port,
  flags: readonly string[] = [],
): Promise<Program[]> {
  const peers = await Promise.all(THREE.map(async (at) => ({ name: `nats-${at + 1}`, port: await freePort() })));
  return Promise.all(
    peers.map(async ({ name, port }) => {
      const routes = await Promise.all(
        peers.filter((to) => to.name !== name).map((to) => route(name, to.name, to.port)),
      );
      const cluster = ['--cluster_name', 'local', '--cluster', natsUrl(port), '--routes', routes.map(natsUrl).join()];
      return natsServer(folder, name, [...cluster, ...flags]);
    }),
  );
}

/** `deweydb serve` on the folder of that name, not started yet. `main` is what Node needs to run the command line. */
export async function member(
  main: readonly string[],
  folder: string,
  name: string,
  servers: readonly string[],
  flags: readonly string[] = [],
): Promise<Program> {
  const port = String(await freePort());
  const set = ['--cluster', servers.join(), '--name', SET_NAME, '--member', name];
  const command = [process.execPath, ...main, 'serve', join(folder, name), '--port', port, ...set, ...flags];
  const url = `http://127.0.0.1:${port}`;
  return new Program({ name, url, command, ready: 'Serving at', logFile: join(folder, `${name}.log`) });
}

export interface LocalSet {
  readonly servers: readonly Program[];
  readonly members: readonly Program[];
}

export function stopAll(programs: readonly Program[], signal?: NodeJS.Signals): Promise<unknown> {
  return Promise.all(programs.map((program) => program.stop(signal)));
}

/** Three of each. The folder `member-1` founds the set, so it may hold a database. */
export async function withLocalSet<Result>(
  main: readonly string[],
  folder: string,
  use: (set: LocalSet) => Promise<Result>,
): Promise<Result> {
  const servers = await natsCluster(folder);
  const urls = servers.map(({ url }) => url);
  const members = await Promise.all(THREE.map((at) => member(main, folder, `member-${at + 1}`, urls)));
  try {
    await Promise.all(servers.map((server) => server.start()));
    await members[0].start();
    await Promise.all(members.slice(1).map((each) => each.start()));
    return await use({ servers, members });
  } finally {
    await stopAll(members, 'SIGTERM');
    await stopAll(servers);
  }
}
