import type { Server, Socket } from 'node:net';

export class Connections {
  /** Those that were closed unanswered, for being past the limit. */
  dropped = 0;
  readonly #open = new Set<Socket>();
  readonly #signals = new WeakMap<Socket, AbortSignal>();

  get size(): number {
    return this.#open.size;
  }

  watch(server: Server): void {
    server.on('drop', () => this.dropped++);
    server.on('connection', (socket) => this.#open.add(socket.once('close', () => this.#open.delete(socket))));
  }

  /** HTTP/1.1 calls a request off by closing its connection, so one signal serves all the requests of that. */
  signalOf(socket: Socket): AbortSignal {
    const known = this.#signals.get(socket);
    if (known !== undefined) return known;
    const controller = new AbortController();
    if (socket.destroyed) controller.abort();
    else socket.once('close', () => controller.abort());
    this.#signals.set(socket, controller.signal);
    return controller.signal;
  }

  /** Those too that have not finished their TLS handshake, of which the HTTP server knows nothing. */
  closeAll(): void {
    for (const socket of this.#open) socket.destroy();
  }
}
