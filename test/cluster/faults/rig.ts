/** Three NATS servers and three members, with a proxy on every link between two of them. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { member, natsCluster, natsUrl, portOf, SET_NAME, stopAll, THREE } from '../../../bench/cluster/local-set.ts';
import { decodeMessage } from '../../../cluster/messages.ts';
import { LinkProxy } from './proxy.ts';

const MAIN = [fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url))];
export const LEASE_MS = 2000;
export const STREAMS = {
  log: `deweydb_${SET_NAME}`,
  lease: `KV_deweydb_${SET_NAME}`,
  copies: `COPIES_deweydb_${SET_NAME}`,
};
/** A set that has not come round in this time is stuck. */
const PATIENCE_MS = 90_000;

export class Rig {
  links = [];
  servers = [];
  members = [];

  constructor(folder) {
    this.folder = folder;
  }

  /** All members start at once, so they race to found the set. */
  async start() {
    const link = async (...route) => {
      const proxy = await LinkProxy.open(...route);
      this.links.push(proxy);
      return proxy;
    };
    // Servers tell each other and their clients where they are, which would lead around the proxies.
    this.nowhere = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(this.nowhere, 'listening');
    const hidden = ['--no_advertise', '--cluster_advertise', `127.0.0.1:${this.nowhere.address().port}`];
    this.servers = await natsCluster(this.folder, async (...route) => (await link(...route)).port, hidden);
    const flags = ['--lease-ms', String(LEASE_MS), '--retain-bytes', '1', '--join-timeout-ms', String(PATIENCE_MS)];
    for (const name of THREE.map((at) => `member-${at + 1}`)) {
      const proxies = await Promise.all(this.servers.map((server) => link(name, server.name, portOf(server))));
      this.members.push(
        await member(
          MAIN,
          this.folder,
          name,
          proxies.map(({ port }) => natsUrl(port)),
          flags,
        ),
      );
    }
    await Promise.all(this.servers.map((server) => server.start()));
    const servers = this.servers.map(({ url }) => url);
    this.observer = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 200 });
    this.streams = (await jetstreamManager(this.observer, { checkAPI: false, timeout: 1000 })).streams;
    await Promise.all(this.members.map((each) => each.start()));
  }

  async stop() {
    await this.observer?.close();
    await stopAll([...this.members, ...this.servers]);
    for (const link of this.links) link.close();
    this.nowhere?.close();
  }

  /** Tries until `look` gives something. No program may end by itself meanwhile. */
  async until(what, look) {
    let cause: unknown;
    for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline; await sleep(100)) {
      for (const { failure } of [...this.members, ...this.servers]) if (failure) throw failure;
      try {
        const found = await look();
        if (found) return found;
      } catch (error) {
        cause = error;
      }
    }
    const told = await Promise.all(this.members.map((each) => this.ask(each, '/cluster').catch(String)));
    throw new Error(`Stuck: waited ${PATIENCE_MS} ms for ${what}.\n${JSON.stringify(told)}`, { cause });
  }

  async ask({ url }, path, method = 'GET') {
    return (await fetch(url + path, { method, signal: AbortSignal.timeout(30_000) })).json();
  }

  healths(members = this.members) {
    return Promise.all(members.map((each) => this.ask(each, '/health')));
  }

  primary(among = this.members) {
    return this.until(
      'a primary',
      async () => among[(await this.healths(among)).findIndex(({ role }) => role === 'primary')],
    );
  }

  leaderOf(stream) {
    return this.until(`a leader of ${stream}`, async () => {
      const { cluster } = await this.streams.info(stream);
      return this.servers.find(({ name }) => name === cluster.leader);
    });
  }

  /** The log no longer has the commits up to this one. */
  async trimmedThrough() {
    const { state } = await this.streams.info(STREAMS.log);
    return decodeMessage(state.first_seq, (await this.streams.getMessage(STREAMS.log, { seq: state.first_seq })).data)
      .before;
  }

  /** Cuts all links of these programs while `work` runs. */
  async apart(programs, work) {
    const links = this.links.filter(({ from, to }) => programs.some(({ name }) => name === from || name === to));
    for (const link of links) link.cut();
    await work();
    for (const link of links) link.mend();
  }
}
