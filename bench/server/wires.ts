/**
 * Clients that do as little as they can, so that on a small machine the server is what is measured. Each has one
 * connection on loopback, and one exchange under way at a time.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

/** Gives what the text so far holds, or `undefined` if more must come. */
type Parser<Reply> = (text: string) => Reply | undefined;

export class Wire {
  readonly #socket: Socket;
  #text = '';
  #isClosed = false;
  #onNews: () => void = () => {};

  private constructor(socket: Socket) {
    this.#socket = socket.setEncoding('latin1').on('error', () => {});
    socket.on('data', (piece: string) => {
      this.#text += piece;
      this.#onNews();
    });
    socket.on('close', () => {
      this.#isClosed = true;
      this.#onNews();
    });
  }

  static async open(port: number): Promise<Wire> {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true });
    const wire = new Wire(socket);
    await once(socket, 'connect');
    return wire;
  }

  exchange<Reply>(request: string, parse: Parser<Reply>): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#onNews = () => {
        const reply = parse(this.#text);
        if (reply !== undefined) {
          this.#text = '';
          resolve(reply);
        } else if (this.#isClosed) reject(new Error('The server closed the connection.'));
      };
      if (request === '' || this.#isClosed) this.#onNews();
      else this.#socket.write(request);
    });
  }

  close(): void {
    this.#socket.destroy();
  }
}

export function openWires(port: number, count: number): Promise<Wire[]> {
  return Promise.all(Array.from({ length: count }, () => Wire.open(port)));
}

export interface HttpReply {
  readonly status: number;
  readonly body: string;
}

function parseHttp(text: string): HttpReply | undefined {
  const start = text.indexOf('\r\n\r\n') + 4;
  const length = Number(/content-length: (\d+)/i.exec(text)?.[1]);
  if (start === 3 || text.length < start + length) return undefined;
  return { status: Number(text.slice(9, 12)), body: text.slice(start) };
}

/** The body is sent as JSON. */
export function ask(wire: Wire, method: string, path: string, json?: unknown): Promise<HttpReply> {
  const body = json === undefined ? '' : JSON.stringify(json);
  const typed = body && `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`;
  return wire.exchange(`${method} ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\n${typed}\r\n${body}`, parseHttp);
}

/** A session in BaseX's own protocol, whose strings end in a zero byte, as does a reply that reports success. */
export class BasexSession {
  readonly wire: Wire;

  private constructor(wire: Wire) {
    this.wire = wire;
  }

  /** As the user that a new server is made with. */
  static async open(port: number): Promise<BasexSession> {
    const md5 = (text: string): string => createHash('md5').update(text).digest('hex');
    const session = new BasexSession(await Wire.open(port));
    const greeting = await session.wire.exchange('', (text) => (text.endsWith('\0') ? text.slice(0, -1) : undefined));
    const [realm, nonce] = greeting.split(':');
    await session.#send(`admin\0${md5(md5(`admin:${realm}:admin`) + nonce)}\0`, 1);
    return session;
  }

  async command(text: string): Promise<string> {
    return (await this.#send(`${text}\0`, 3))[0];
  }

  /** Gives the id by which to run it. */
  async prepare(query: string): Promise<string> {
    return (await this.#send(`\0${query}\0`, 2))[0];
  }

  /** The bindings and the call go in one packet, so that it takes one round trip as ours does. */
  async execute(id: string, variables: Readonly<Record<string, string>>): Promise<void> {
    const bindings = Object.entries(variables).map(([name, value]) => `\x03${id}\0${name}\0${value}\0xs:string\0`);
    await this.#send(`${bindings.join('')}\x05${id}\0`, 2 * bindings.length + 2);
  }

  async #send(request: string, zeros: number): Promise<string[]> {
    const reply = await this.wire.exchange(request, (text) =>
      text.split('\0').length > zeros || text.includes('\x01') ? text : undefined,
    );
    assert(!reply.includes('\x01'), `BaseX failed: ${reply}`);
    return reply.split('\0');
  }
}
