/** Starts three NATS servers and three members on loopback, in a temporary folder. All go with Ctrl+C. */
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasNats, type LocalSet, NATS_NEEDED, SET_NAME, withLocalSet } from '../bench/cluster/local-set.ts';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

function describe({ servers, members }: LocalSet): string {
  const [{ url }] = members;
  return [
    ...[...servers, ...members].map(({ name, url, processId }) => `${name.padEnd(10)}${url}  process ${processId}`),
    '\nEach member has a workbench at its URL. Try these, then kill a process and try again:\n',
    `  npx deweydb import ${url} examples/library.xml`,
    `  npx deweydb query ${members[1].url} 'count(collection()//*)'`,
    `  npx deweydb cluster status --cluster ${servers.map((server) => server.url).join()} --name ${SET_NAME}`,
    '\nCtrl+C stops them all, and removes their data.',
  ].join('\n');
}

if (!hasNats) {
  console.error(NATS_NEEDED);
  process.exit(1);
}
const stopping = new AbortController();
const stopped = once(stopping.signal, 'abort');
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
const folder = mkdtempSync(join(tmpdir(), 'deweydb-cluster-'));
console.log(`Starting a replica set in ${folder}`);
try {
  await withLocalSet([MAIN], folder, async (set) => {
    console.log(describe(set));
    await stopped;
  });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
