/**
 * Makes calls on a real transaction and writes down what came of them, for `Replay` to judge.
 *
 * A call is `{ target, method, values }`, where the target is a handle or, for the transaction's own methods, absent.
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

export class Recording {
  steps = [];
  /** Every handle that it has been given, the latest last. */
  handles = [];
  /** For each change that succeeded, in order: the node it was made on, the ids of new nodes, and any relabelling. */
  placements = [];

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
    try {
      call.result = await (call.body === undefined
        ? invoke(call.target ?? transaction, call.method, call.values)
        : transaction.savepoint(() => call.body(call.steps)));
    } catch (error) {
      if (error !== GIVE_UP && !(error instanceof DeweyError)) throw error;
      call.error = error;
    }
  }

  /** No call gives the ids of all its new nodes, and reading them would take locks. So they are overheard. */
  #watch(workspace, onEnd) {
    const { atomically, claimLabel, locateForChanging, release } = workspace;
    let claimed = [];
    let anchor = null;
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
      const [after, document] = [workspace.relabelling, anchor?.label];
      const move = (nodeId) => formatNodeId(followLabel(document + parseNodeId(nodeId), before, after));
      const nodeIds = claimed.map((node) => formatNodeId(workspace.labelOf(node)));
      this.placements.push({ anchor, nodeIds, move: after === before ? undefined : move });
      return result;
    };
    workspace.release = (reason) => {
      onEnd(this);
      release.call(workspace, reason);
    };
  }
}

const brief = (value) => JSON.stringify(value, (_, item) => (item?.length > 90 ? `${item.slice(0, 90)}…` : item));

export function describeCall({ targetId, method, values = [], result, error, found }) {
  const shown = values.map((value) => (Array.isArray(value) ? value.map((item) => item.copy?.nodeId ?? item) : value));
  const outcome = error?.code ?? (found?.length > 0 ? found.map(({ nodeId }) => nodeId).join(' ') : brief(result));
  return `${targetId ?? 'transaction'} ${method}(${shown.map(brief).join(', ')}) -> ${outcome}`;
}

export function describeSteps(steps, indent = '  ') {
  const describe = (call, index) =>
    `${indent}${index > 0 ? '& ' : ''}${describeCall(call)}\n${describeSteps(call.steps ?? [], `${indent}  `)}`;
  return steps.flatMap((calls) => calls.map(describe)).join('');
}
