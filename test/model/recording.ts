/**
 * Makes calls on a real transaction and writes down what came of them, for `Replay` to judge.
 *
 * A call is `{ target, method, values }`, where the target is a handle or, for the transaction's own methods, absent.
 * A call of `query` or `update` also has the data that its text was made from, under that name.
 * A step is a list of calls that are made together. A savepoint is a call with a `body`, and records steps of its own.
 */
import { DOMParser } from '@xmldom/xmldom';
import { xml } from '../../api/index.ts';
import { NodeHandle } from '../../api/node-handle.ts';
import { DeweyError } from '../../base/errors.ts';
import { formatNodeId, parseNodeId } from '../../dewey/label.ts';
import { followLabel } from '../../nodes/relabelling.ts';

/** Thrown by a body to have its savepoint or transaction rolled back. */
export const GIVE_UP = Object.assign(new Error('The body gave up.'), { code: 'GIVE_UP' });

function toContent(item) {
  if (typeof item === 'string') return item;
  if (item.foreign !== undefined) return new DOMParser().parseFromString(item.foreign, 'text/xml').documentElement;
  return item.copy ?? xml.parse(item.markup);
}

async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export function invoke(target, method, values) {
  if (method === 'getFragmentNodes') return collect(target.getFragmentNodes());
  if (method === 'toObject') return target.toObject().then(JSON.stringify);
  return target[method](...values.map((value) => (Array.isArray(value) ? value.map(toContent) : value)));
}

/** What becomes of a document's ids between two relabellings, if anything may. */
function moveBetween(document, before, after) {
  if (after === before) return undefined;
  return (nodeId) => formatNodeId(followLabel(document + parseNodeId(nodeId), before, after));
}

export class Recording {
  steps = [];
  /** Every handle that it has been given, the latest last. */
  handles = [];
  /** For each change that succeeded, in order: the node it was made on, the ids of new nodes, and any relabelling. */
  placements = [];
  #stamps = [];

  /** To be made as soon as the transaction has begun. `onEnd` is called while it still has its locks. */
  constructor(engine, transaction, onEnd = () => {}) {
    this.transaction = transaction;
    this.core = [...engine.transactions].at(-1);
    this.#watch(this.core.workspace, onEnd);
  }

  get isOpen() {
    return this.core.state === 'open';
  }

  async step(calls, steps = this.steps) {
    steps.push(calls);
    await Promise.all(calls.map((call) => this.#make(call, calls.length === 1)));
    for (const call of calls) {
      const handles = [call.result].flat().filter((item) => item instanceof NodeHandle);
      call.found = handles.map((handle) => handle.toJSON());
      this.handles.push(...handles);
    }
    return calls[0].result;
  }

  call(target, method, ...values) {
    return this.step([{ target, method, values }]);
  }

  async #make(call, isAlone) {
    const { transaction } = this;
    call.targetId = call.target?.nodeId;
    call.targetDocument = call.target?.document;
    call.isAlone = isAlone;
    if (call.body !== undefined) call.steps = [];
    const variables = Object.values(call.values?.[1]?.variables ?? {});
    call.addresses = new Map(
      variables.filter((value) => value instanceof NodeHandle).map((node) => [node, node.toJSON()]),
    );
    try {
      if (call.body !== undefined) call.result = await transaction.savepoint(() => call.body(call.steps));
      else if (call.update !== undefined) await this.#update(call);
      else call.result = await invoke(call.target ?? transaction, call.method, call.values);
    } catch (error) {
      if (error !== GIVE_UP && !(error instanceof DeweyError)) throw error;
      call.error = error;
    }
  }

  /** An update makes many changes in an order of its own, so its new ids are read afterwards, without locks. */
  async #update(call) {
    const { workspace } = this.core;
    const [placed, before, firstStamp] = [this.placements.length, workspace.relabelling, this.#stamps.length];
    await this.transaction.update(...call.values).finally(() => this.placements.splice(placed));
    if (!this.isOpen) throw new DeweyError('ABORTED', 'It ended before its update could be looked at.');
    const [after, stamps] = [workspace.relabelling, this.#stamps.slice(firstStamp)];
    for (const [handle, address] of call.addresses) address.document = this.#presentName(handle.document);
    call.sightings = new Map();
    for (const document of workspace.documents.open.values()) {
      if (document.removed || !document.held) continue;
      const [cursor, nodes] = [workspace.cursor(document), new Map()];
      for (let found = cursor.seek(document.label); found && cursor.isWithin(document.label); found = cursor.next()) {
        nodes.set(formatNodeId(cursor.label()), stamps.includes(cursor.stamp) ? 'new' : 'old');
      }
      call.sightings.set(document.name, { nodes, move: moveBetween(document.label, before, after) });
    }
  }

  /** Read committed holds only the documents that it changes, so another transaction may have renamed this one. */
  #presentName(name) {
    const { documents, store } = this.core.workspace;
    const known = [...documents.open.values()].filter((document) => document.name === name && !document.removed);
    if (known.length !== 1 || known[0].held) return name;
    return store.published.catalog.nameOf(known[0].label) ?? name;
  }

  /** No call gives the ids of all its new nodes, and reading them would take locks. So they are overheard. */
  #watch(workspace, onEnd) {
    const { atomically, claimLabel, locateForChanging, newStamp, release } = workspace;
    let claimed = [];
    let anchor = null;
    workspace.newStamp = () => this.#stamps[this.#stamps.push(newStamp.call(workspace)) - 1];
    workspace.claimLabel = (parent, label) => {
      claimed.push({ label, relabelling: workspace.relabelling });
      claimLabel.call(workspace, parent, label);
    };
    workspace.locateForChanging = (node, access) => {
      const cursor = locateForChanging.call(workspace, node, access);
      anchor ??= { label: node.document.label, document: node.document.name, nodeId: formatNodeId(node.label) };
      return cursor;
    };
    workspace.atomically = (change) => {
      [claimed, anchor] = [[], null];
      const before = workspace.relabelling;
      const result = atomically.call(workspace, change);
      const nodeIds = claimed.map((node) => formatNodeId(workspace.labelOf(node)));
      this.placements.push({ anchor, nodeIds, move: moveBetween(anchor?.label, before, workspace.relabelling) });
      return result;
    };
    workspace.release = (reason) => {
      onEnd(this);
      release.call(workspace, reason);
    };
  }
}

const brief = (value) => JSON.stringify(value, (_, item) => (item?.length > 90 ? `${item.slice(0, 90)}…` : item));

export function describeCall({ targetId, method, values = [], result, error, found, addresses }) {
  const shown = values.map((value) => (Array.isArray(value) ? value.map((item) => item.copy?.nodeId ?? item) : value));
  const outcome = error?.code ?? (found?.length > 0 ? found.map(({ nodeId }) => nodeId).join(' ') : brief(result));
  if (method === 'query' || method === 'update') {
    const bound = Object.values(values[1].variables).map((value) => addresses?.get(value)?.nodeId ?? brief(value));
    return `${method}${values[1].forUpdate ? ' for update' : ''} ${values[0]} with [${bound}] -> ${outcome}`;
  }
  return `${targetId ?? 'transaction'} ${method}(${shown.map(brief).join(', ')}) -> ${outcome}`;
}

export function describeSteps(steps, indent = '  ') {
  const describe = (call, index) =>
    `${indent}${index > 0 ? '& ' : ''}${describeCall(call)}\n${describeSteps(call.steps ?? [], `${indent}  `)}`;
  return steps.flatMap((calls) => calls.map(describe)).join('');
}
