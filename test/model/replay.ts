/** Runs recorded transactions on the model, one at a time, and fails at the first call whose outcome differs. */
import assert from 'node:assert/strict';
import { MemoryDisk } from '../../disk/memory-disk.ts';
import { openTiny } from '../support/tiny.ts';
import { CATALOG_CHANGES, CHANGES, requireDocument } from './changes.ts';
import { serialize } from './markup.ts';
import { FORMS, isMonotone, select } from './paths.ts';
import { read, requireLive } from './reads.ts';
import { describeCall } from './recording.ts';
import { findById, isLive, Model, Refusal, subtree, topOf } from './tree.ts';
import { applyUpdate } from './updates.ts';

/** These say nothing of the documents, and the call must have changed nothing. */
const INTERRUPTIONS = ['DEADLOCK', 'LOCK_TIMEOUT', 'ABORTED'];

export const REFUSALS = [
  ...['INVALID_ARGUMENT', 'NOT_FOUND', 'STALE_NODE', 'XML_SYNTAX'],
  ...['FODC0002', 'XUDY0015', 'XUDY0016', 'XUDY0017', 'XUDY0021', 'XUDY0023'],
];

/** These give what their lock covers, and so admit no phantom. */
const CONTENT_READS = ['getName', 'getLocalName', 'getNamespaceURI', 'getValue', 'toXml', 'toObject'];

/** The product has done what no serial run of the transactions would. */
export class Divergence extends Error {}

/** A ref is opaque, so the model learns them as they are seen: one to a node while its id lasts, and never shared. */
class Refs {
  #owners = new Map();
  #known = new WeakMap();

  learn(node, ref) {
    const known = this.#about(node);
    assert.ok((this.#owners.get(ref) ?? node) === node, `the ref ${ref} has been another node's`);
    assert.equal(ref, known.ref ?? ref, `the ref of ${node.nodeId} has changed`);
    assert.ok(!known.denied.includes(ref), `the ref ${ref} failed to find its node earlier`);
    known.ref = ref;
    this.#owners.set(ref, node);
  }

  deny(node, ref) {
    assert.notEqual(this.#about(node).ref, ref, `the ref ${ref} did not find its node`);
    this.#about(node).denied.push(ref);
  }

  #about(node) {
    if (!this.#known.has(node)) this.#known.set(node, new Map());
    const byId = this.#known.get(node);
    if (!byId.has(node.nodeId)) byId.set(node.nodeId, { ref: undefined, denied: [] });
    return byId.get(node.nodeId);
  }
}

export class Replay {
  model = new Model();
  /** How often each method had each outcome, to show that a run reached what it is meant to. */
  counts = new Map();
  #refs = new Refs();
  #turn;

  /**
   * With `changesOnly`, reads and refusals are not judged, and a change is made on the node that the product made it on.
   * `readsRepeat` adds the reads of a node's name and content to what is then judged.
   * `overlaps(other)` tells the recordings that were open beside this one.
   */
  run(recording, { changesOnly = false, readsRepeat = false, allInsertsCommute = false, overlaps = () => false } = {}) {
    const mayPass = (node) => node.author !== undefined && node.author !== recording && overlaps(node.author);
    const placing = { author: recording, allInsertsCommute, mayPass };
    this.#turn = { changesOnly, readsRepeat, placing, placements: recording.placements.values(), nodes: new Map() };
    const mark = this.model.mark();
    this.#steps(recording.steps);
    if (recording.core.state !== 'committed') this.model.restore(mark);
  }

  count(event) {
    this.counts.set(event, (this.counts.get(event) ?? 0) + 1);
  }

  #steps(steps) {
    for (const calls of steps) {
      const expected = calls.map((call) => this.#blame(call, () => this.#call(call)));
      // A handle's id was noted when all the calls of its step had ended.
      for (const [index, call] of calls.entries()) {
        if (expected[index] !== undefined) this.#blame(call, () => this.#compare(call, expected[index].result));
      }
    }
  }

  #blame(call, work) {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof Divergence || !(cause instanceof assert.AssertionError)) throw cause;
      throw new Divergence(`${describeCall(call)}: ${cause.message}`);
    }
  }

  /** Gives the result that is still to be compared, if there is one. */
  #call(call) {
    const { model } = this;
    const { changesOnly } = this.#turn;
    const code = call.error?.code;
    const isChange =
      call.update !== undefined || call.method in (call.target === undefined ? CATALOG_CHANGES : CHANGES);
    this.count(`${call.target === undefined ? 'transaction.' : ''}${call.method}`);
    if (code !== undefined) this.count(code);
    const mark = model.mark();
    if (call.steps !== undefined) {
      this.#steps(call.steps);
      if (code !== undefined) model.restore(mark);
      return undefined;
    }
    if (INTERRUPTIONS.includes(code) || (changesOnly && REFUSALS.includes(code))) return undefined;
    if (changesOnly) assert.equal(code, undefined, call.error?.message);
    if (changesOnly && !isChange) return call.query === undefined ? this.#readContent(call) : this.#queryAgain(call);
    let result = null;
    try {
      if (call.update !== undefined) result = this.#update(call);
      else if (call.query !== undefined) result = this.#query(call);
      else result = isChange ? this.#change(call) : this.#read(call);
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      assert.equal(code, refusal.code, `the model refuses it with ${refusal.code}. ${call.error?.message ?? ''}`);
      model.restore(mark);
      return undefined;
    }
    assert.equal(code, undefined, `the model allows it. ${call.error?.message}`);
    return changesOnly ? undefined : { result };
  }

  /** A call that was made with others may have found its node under another id than the one noted. */
  #readContent({ method, isAlone, targetDocument, targetId }) {
    if (!this.#turn.readsRepeat || !isAlone || !CONTENT_READS.includes(method)) return undefined;
    const node =
      this.model.documents.has(targetDocument) && findById(this.model.documents.get(targetDocument), targetId);
    assert.ok(node, 'the model has no such node');
    return { result: read(node, method) };
  }

  /** Gives the way from a call's handles to their nodes. A stale one is refused whether the query uses it or not. */
  #nodesOf({ addresses }) {
    const { changesOnly, nodes } = this.#turn;
    const nodeOf = (handle) => {
      if (!changesOnly) return nodes.get(handle);
      const { document, nodeId } = addresses.get(handle);
      const node = this.model.documents.has(document) && findById(this.model.documents.get(document), nodeId);
      assert.ok(node, 'the model has no such node');
      return node;
    };
    for (const handle of addresses.keys()) requireLive(nodeOf(handle));
    return nodeOf;
  }

  #query(call) {
    const nodes = select(this.model, call.query.path, this.#nodesOf(call));
    if (nodes.length > 0) for (const { axis } of call.query.path.steps) this.count(`${axis}::`);
    return FORMS[call.query.form].result(nodes);
  }

  /** Phantoms may add to what a path finds, but cannot take from it. */
  #queryAgain(call) {
    const { form, path } = call.query;
    if (!this.#turn.readsRepeat || !call.isAlone || form !== 'nodes' || !isMonotone(path.steps)) return;
    const expected = this.#query(call).map((node) => `${topOf(node).documentName} ${node.nodeId}`);
    for (const { document, nodeId } of call.found) {
      assert.ok(expected.includes(`${document} ${nodeId}`), `the model gives only ${expected}`);
    }
  }

  #update(call) {
    const { update, error, sightings } = call;
    applyUpdate(this.model, update, this.#nodesOf(call), { placing: this.#turn.placing, code: error?.code, sightings });
  }

  #read({ target, method, values, result, address }) {
    if (target !== undefined) return read(this.#turn.nodes.get(target), method, ...values);
    const [name, key] = values;
    if (method === 'has') return this.model.documents.has(name);
    if (method === 'document') return requireDocument(this.model, name);
    if (key !== address?.ref) return findById(requireDocument(this.model, name), key);
    const node = this.model.documents.has(name) ? findById(this.model.documents.get(name), address.nodeId) : null;
    if (node === null) return null;
    if (result === null) this.#refs.deny(node, key);
    else this.#refs.learn(node, key);
    return result === null ? null : node;
  }

  #change({ target, method, values, error }) {
    const { model } = this;
    const { nodes, placements, placing, changesOnly } = this.#turn;
    const placement = error === undefined ? placements.next().value : undefined;
    if (target === undefined) return CATALOG_CHANGES[method](model, ...values);
    const { anchor, nodeIds, move } = placement ?? {};
    const node = changesOnly ? findById(requireDocument(model, anchor.document), anchor.nodeId) : nodes.get(target);
    assert.ok(node, 'the model has no such node');
    if (move !== undefined) {
      this.count('relabelling');
      for (const below of subtree(topOf(node))) model.set(below, 'nodeId', move(below.nodeId));
    }
    const toModel = (item) => (item.copy === undefined ? item : { copy: nodes.get(item.copy) });
    const given = values.map((value) => (Array.isArray(value) ? value.map(toModel) : value));
    return CHANGES[method](model, node, given, placement && { ...placing, nodeIds });
  }

  #compare({ result, found }, expected) {
    if (expected === null || typeof expected !== 'object') {
      assert.ok(result === expected, `the model gives ${JSON.stringify(expected)}`);
      return;
    }
    const [nodes, handles] = [[expected].flat(), [result].flat()];
    if (typeof nodes[0] !== 'object') {
      assert.deepEqual(result, expected, `the model gives ${JSON.stringify(expected)}`);
      return;
    }
    const differs = () => assert.fail(`the model gives ${nodes.map((node) => `${node.kind} ${node.nodeId}`)}`);
    if (found.length !== nodes.length) differs();
    for (const [index, node] of nodes.entries()) {
      const { kind, nodeId, document, ref } = found[index];
      this.#turn.nodes.set(handles[index], node);
      if (kind !== node.kind) differs();
      if (!isLive(node)) continue;
      if (nodeId !== node.nodeId || document !== topOf(node).documentName) differs();
      this.#refs.learn(node, ref);
    }
  }
}

/** Opens a copy of the files, as a killed process would leave them, and compares what is recovered with the model. */
export async function auditRecovery(disk, { model }) {
  const copy = new MemoryDisk();
  for (const name of disk.list()) {
    const file = disk.open(name, 'read');
    const bytes = new Uint8Array(file.size());
    file.read(bytes, 0);
    copy.open(name, 'create').write(bytes, 0);
  }
  const { db } = await openTiny(copy);
  const recovered = new Map();
  for (const { name } of await db.list()) recovered.set(name, await db.get(name));
  assert.deepEqual(recovered, new Map([...model.documents].map(([name, document]) => [name, serialize(document)])));
  assert.deepEqual(await db.check(), { ok: true, problems: [] });
  await db.close();
}

/** Reads every document whole in a transaction of its own, and gives the addresses of all nodes. */
export async function audit(db, recordingOf, replay, names) {
  const recording = recordingOf(db.begin({ lockTimeoutMs: 0, lockDepth: 0 }));
  const addresses = [];
  for (const name of names) {
    if (!(await recording.call(undefined, 'has', name))) continue;
    const document = await recording.call(undefined, 'document', name);
    await recording.call(document, 'toXml');
    await recording.call(document, 'getFragmentNodes');
    addresses.push(...recording.steps.at(-1)[0].found);
  }
  await recording.transaction.commit();
  const interrupted = recording.steps.flat().find((call) => INTERRUPTIONS.includes(call.error?.code));
  assert.equal(interrupted?.error, undefined);
  replay.run(recording);
  return addresses;
}
