/** Calls a method of a handle by its name. */
import type { NodeHandle } from '../api/node-handle.ts';
import { FRAGMENT_BATCH, HANDLE_CHANGES, HANDLE_READS, type HandleMethod } from '../api/wire/calls.ts';
import { checkArgument, checkOptions, isPlainObject, oneOf, type Rule, wrongArgument } from '../base/options.ts';
import type { Call } from './call.ts';
import { decodeInput } from './inputs.ts';
import type { Schema } from './route.ts';
import { arrayOf, named } from './schemas.ts';

export const HANDLE_METHODS: readonly string[] = [...HANDLE_READS, 'getFragmentNodes', ...HANDLE_CHANGES];

const ANYTHING: Rule = { expected: 'anything', accepts: () => true };
const ARGUMENTS: Rule = {
  expected: 'an array of up to 3',
  accepts: (value) => Array.isArray(value) && value.length <= 3,
};

export interface MethodCall {
  readonly call: string;
  readonly arguments: readonly unknown[];
  /** The number of the handle to call it on. */
  readonly handle?: unknown;
}

export function methodCallSchema(methods: readonly string[]): Record<string, Schema> {
  return { call: { enum: methods }, 'arguments?': arrayOf(named('Value')) };
}

export function methodCallOf(call: Call): MethodCall {
  const body = call.json() as Partial<MethodCall>;
  checkOptions<Partial<MethodCall>>('the body', body, { call: ANYTHING, arguments: ARGUMENTS, handle: ANYTHING });
  return { ...body, arguments: decodeInput(body.arguments ?? [], call.session) } as MethodCall;
}

export function callHandle(handle: NodeHandle, { call, arguments: values }: MethodCall): Promise<unknown> {
  checkArgument('The call', call, oneOf(HANDLE_METHODS));
  if (call === 'getFragmentNodes') return fragmentNodes(handle, values[0]);
  // The library would take an object for a node of some DOM, and trust its shape.
  if (HANDLE_CHANGES.includes(call as never) && [values[0]].flat().some(isPlainObject)) {
    throw wrongArgument('Content', 'a string, or a value whose $type is xml, node or handle', values[0]);
  }
  return Reflect.apply(handle[call as HandleMethod], handle, values);
}

/** The next few, after the handle that the call before gave last. */
async function fragmentNodes(handle: NodeHandle, after: unknown): Promise<NodeHandle[]> {
  const nodes: NodeHandle[] = [];
  for await (const node of handle.fragmentAfter(after)) if (nodes.push(node) === FRAGMENT_BATCH) break;
  return nodes;
}
