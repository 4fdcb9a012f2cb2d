import { DeweyError } from '../../base/errors.ts';

export function readOnly(action: string): DeweyError {
  return new DeweyError(
    'READ_ONLY',
    `A snapshot is read-only, so you cannot ${action}. Make the change in db.transaction(), where ` +
      'tx.node(document, node.ref) gives a handle on the same node.',
  );
}

/**
 * Makes the DOM's changing `methods`, and assignment to the class's getters and to `properties`, throw `READ_ONLY`.
 * They are added here rather than declared, so that TypeScript refuses them before the program runs.
 */
export function refuseChanges(prototype: object, methods = '', properties = ''): void {
  const descriptors = Object.getOwnPropertyDescriptors(prototype);
  const getters = Object.keys(descriptors).filter((name) => descriptors[name].get !== undefined);
  for (const name of [...getters, ...wordsOf(properties)]) {
    const set = (): never => {
      throw readOnly(`set ${name}`);
    };
    Object.defineProperty(prototype, name, { set, configurable: true });
  }
  for (const name of wordsOf(methods)) {
    const value = (): never => {
      throw readOnly(`call ${name}()`);
    };
    Object.defineProperty(prototype, name, { value, configurable: true, writable: true });
  }
}

function wordsOf(text: string): string[] {
  return text.match(/\w+/g) ?? [];
}
