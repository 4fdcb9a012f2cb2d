/** Real NATS servers on loopback. Without `nats-server`, the tests that need them are skipped. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';

const PROGRAM = ['nats-server', '/usr/sbin/nats-server'].find((name) => spawnSync(name, ['-v']).status === 0);
export const hasNats = PROGRAM !== undefined;
if (!hasNats) console.warn("The tests of replica sets are skipped: they need Debian's nats-server.");

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export class NatsServer {
  constructor(folder, port, flags = []) {
    this.url = `nats://127.0.0.1:${port}`;
    this.flags = ['-a', '127.0.0.1', '-p', String(port), '-js', '-sd', folder, ...flags];
  }

  async start() {
    this.child = spawn(PROGRAM, this.flags, { stdio: ['ignore', 'ignore', 'pipe'] });
    this.exited = once(this.child, 'exit');
    let said = '';
    const ready = new Promise((resolve) => {
      this.child.stderr.on('data', (chunk) => {
        said = (said + chunk).slice(-4000);
        if (said.includes('Server is ready')) resolve(true);
      });
    });
    if ((await Promise.race([ready, this.exited])) !== true) throw new Error(`nats-server did not start: ${said}`);
    return this;
  }

  async stop(signal = 'SIGKILL') {
    this.child.kill(signal);
    await this.exited;
  }
}

export async function startNats(folder, flags) {
  return new NatsServer(join(folder, 'nats'), await freePort(), flags).start();
}
