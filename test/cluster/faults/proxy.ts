/** A link on loopback that can be cut. A cut link is silent, and delivers late what was sent into it. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { freePort } from '../../../bench/cluster/processes.ts';

export class LinkProxy {
  #flows = new Set();
  #isCut = false;

  static async open(from, to, target) {
    const proxy = Object.assign(new LinkProxy(), { from, to, port: await freePort() });
    proxy.server = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
      const far = connect({ port: target, host: '127.0.0.1', noDelay: true, allowHalfOpen: true });
      proxy.#forward(near, far);
      proxy.#forward(far, near);
    });
    await once(proxy.server.listen(proxy.port, '127.0.0.1'), 'listening');
    return proxy;
  }

  cut() {
    this.#isCut = true;
  }

  mend() {
    this.#isCut = false;
    for (const { flush } of this.#flows) flush();
  }

  close() {
    this.server.close();
    for (const { source } of this.#flows) source.destroy();
  }

  #forward(source, sink) {
    const held = [];
    let hasEnded = false;
    const flush = () => {
      if (this.#isCut) return;
      for (const chunk of held.splice(0)) if (sink.writable) sink.write(chunk);
      if (!hasEnded) return;
      sink.end();
      this.#flows.delete(flow);
    };
    const flow = { source, flush };
    const end = () => {
      hasEnded = true;
      flush();
    };
    this.#flows.add(flow);
    source.on('end', end).on('error', end);
    source.on('data', (chunk) => {
      held.push(chunk);
      flush();
    });
  }
}
