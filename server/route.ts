/** A row of the route table. The same row is what guards a request, and what OpenAPI describes. */
import type { Call } from './call.ts';

export type Schema = Readonly<Record<string, unknown>>;

/** A parameter of the query string. */
export interface Parameter {
  readonly type: 'string' | 'boolean' | 'integer';
  readonly description: string;
  readonly required?: true;
  /** It may be given several times, and comes as an array. */
  readonly repeats?: true;
}

/** Schemas by media type. */
export type Content = Readonly<Record<string, Schema>>;

export interface Route {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** As fastify writes it. A final `*` is `call.name`. */
  readonly path: string;
  readonly summary: string;
  /** `'public'` needs no token, so it must give away nothing that is stored. */
  readonly access: 'public' | 'read' | 'write';
  /**
   * Which limit it counts toward: `'work'` by default, and `'none'` for what is quick or has a limit of its own. The
   * work of an open transaction never waits in a lane, which those who wait for its locks could have filled.
   */
  readonly lane?: LaneName | ((call: Call) => LaneName);
  /** Any other is refused. */
  readonly parameters?: Readonly<Record<string, Parameter>>;
  /** With it the body is read before `handle` is called, unless the route is an upload. */
  readonly body?: Content;
  readonly isUpload?: true;
  readonly response?: Content;
  /** It is no part of the API, and is left out of OpenAPI. */
  readonly hidden?: true;
  /** What it gives is sent as JSON, or as it is if it is a string or a Buffer. `call.stream` is the other way. */
  handle(call: Call): unknown;
}

export type LaneName = 'work' | 'transfer' | 'feed' | 'maintenance' | 'none';
