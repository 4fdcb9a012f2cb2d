import { checkPutInTransaction, type PutBinaryOptions, type PutOptions, sourceOf } from '../api/arguments.ts';
import { Ending } from '../api/ending.ts';
import {
  EXPLAIN_RULES,
  type ExplainOptions,
  QUERY_RULES,
  type QueryOptions,
  SERIALIZE_RULES,
  type SerializeOptions,
  TRANSACTION_QUERY_RULES,
  type TransactionQueryOptions,
} from '../api/query/options.ts';
import { Plan } from '../api/query/plan.ts';
import type { CommitResult, NodeOptions } from '../api/transaction.ts';
import type { WireValue } from '../api/wire/values.ts';
import { A_FUNCTION, checkArgument } from '../base/options.ts';
import type { Idempotent } from '../txn/settings.ts';
import type { XmlFragment } from '../xml/fragment.ts';
import type { XmlSource } from '../xml/source.ts';
import { bytesOf } from './answer.ts';
import type { RemoteHandle } from './handle.ts';
import { isAtHand, putting, queryRequest, type Remote } from './requests.ts';
import type { Session } from './session.ts';
import type { Request } from './transport.ts';

/** A transaction on a server, with the calls of a `Transaction`. */
export class RemoteTransaction implements AsyncDisposable {
  readonly #session: Session;
  readonly #ending: Ending;
  #hasChanges = false;

  /** @internal */
  constructor(session: Session, isManaged: boolean) {
    this.#session = session;
    this.#ending = new Ending(session, isManaged);
  }

  /** @internal As of the last update. For the command line, which tries one out. */
  get hasChanges(): boolean {
    return this.#hasChanges;
  }

  document(name: string, options?: NodeOptions): Promise<RemoteHandle> {
    return this.#session.call('document', [name, options]);
  }

  node(document: string, nodeId: string, options?: NodeOptions): Promise<RemoteHandle | null> {
    return this.#session.call('node', [document, nodeId, options]);
  }

  has(name: string): Promise<boolean> {
    return this.#session.call('has', [name]);
  }

  async query<Item = RemoteHandle>(text: string, options?: Remote<TransactionQueryOptions>): Promise<Item[]> {
    const request = queryRequest<TransactionQueryOptions>(
      'query',
      text,
      options,
      TRANSACTION_QUERY_RULES,
      this.#session,
    );
    return this.#session.decode((await this.#ask<{ items: WireValue }>(request)).items);
  }

  async serialize(text: string, options?: Remote<SerializeOptions>): Promise<string> {
    const session = this.#session;
    const request = queryRequest<SerializeOptions>('serialize', text, options, SERIALIZE_RULES, session);
    return session.run(request, async (ready) => (await bytesOf(await session.transport.open(ready))).toString());
  }

  async explain(text: string, options?: Remote<ExplainOptions>): Promise<Plan> {
    return new Plan(
      await this.#ask(queryRequest<ExplainOptions>('explain', text, options, EXPLAIN_RULES, this.#session)),
    );
  }

  async update(text: string, options?: Remote<QueryOptions>): Promise<void> {
    const request = queryRequest<QueryOptions>('update', text, options, QUERY_RULES, this.#session);
    this.#hasChanges = (await this.#ask<{ changed: boolean }>(request)).changed;
  }

  put(
    name: string,
    source: XmlSource | XmlFragment,
    options?: Remote<Omit<PutOptions, 'lockTimeoutMs' | 'idempotencyKey'>>,
  ): Promise<void> {
    return this.#put(name, sourceOf(source), false, options);
  }

  putBinary(
    name: string,
    source: XmlSource,
    options?: Omit<PutBinaryOptions, 'lockTimeoutMs' | 'idempotencyKey'>,
  ): Promise<void> {
    return this.#put(name, source, true, options);
  }

  async remove(name: string): Promise<void> {
    await this.#session.call('remove', [name]);
  }

  async rename(from: string, to: string): Promise<void> {
    await this.#session.call('rename', [from, to]);
  }

  async savepoint<Result>(body: (transaction: RemoteTransaction) => Result | Promise<Result>): Promise<Result> {
    checkArgument('The body of a savepoint', body, A_FUNCTION);
    return this.#session.savepoint(() => body(this));
  }

  commit(options?: Idempotent): Promise<CommitResult> {
    return this.#ending.commit(options);
  }

  rollback(): Promise<void> {
    return this.#ending.rollback();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#ending.dispose();
  }

  #ask<Result>(request: Request | (() => Promise<Request>)): Promise<Result> {
    return this.#session.run(request, (ready) => this.#session.transport.json<Result>(ready));
  }

  #put(name: string, source: XmlSource, binary: boolean, options: PutOptions | undefined): Promise<void> {
    return putting(name, source, binary, options, async (prepare) => {
      checkPutInTransaction(options);
      await (isAtHand(source) ? this.#ask(prepare) : this.#session.runBeside(prepare));
    });
  }
}
