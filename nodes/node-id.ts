/** The two public names of a node: its `nodeId`, and its `ref`, which adds its creation stamp. */
import type { ByteString } from '../base/bytes.ts';
import { invalidArgument } from '../base/errors.ts';
import { formatNodeId, type Label, parseNodeId } from '../dewey/label.ts';

const REF = /^r([0-9a-z]{1,10})-(.*)$/;

export interface NodeAddress {
  /** The label without its document. */
  readonly steps: ByteString;
  /** Present in a ref. */
  readonly stamp: number | undefined;
}

/** All nodes that came with one document have one stamp. */
let last = { stamp: -1, start: '' };

/** `stamp` is the node's own or, if it has none, its document's. */
export function formatRef(label: Label, stamp: number, nodeId = formatNodeId(label)): string {
  if (stamp !== last.stamp) last = { stamp, start: `r${stamp.toString(36)}-` };
  return last.start + nodeId;
}

export function parseAddress(text: unknown): NodeAddress {
  const ref = typeof text === 'string' && text.startsWith('r') ? REF.exec(text) : null;
  const steps = typeof text === 'string' ? parseNodeId(ref?.[2] ?? text) : undefined;
  if (steps === undefined) {
    const got = typeof text === 'string' ? JSON.stringify(text.slice(0, 80)) : typeof text;
    throw invalidArgument(`A node is named by its nodeId, such as "1.3.5", or by its ref; got ${got}.`);
  }
  return { steps, stamp: ref === null ? undefined : Number.parseInt(ref[1], 36) };
}
