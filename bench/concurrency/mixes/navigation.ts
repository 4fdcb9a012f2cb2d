/** Paths evaluated by navigation, taking the locks that navigation takes. */
import type { NodeHandle } from 'deweydb';
import { present } from '../../harness/database.ts';

/** The elements at a path of child steps, such as `people/person`. `*` is any element. */
export async function select(start: NodeHandle, path: string): Promise<NodeHandle[]> {
  let nodes = [start];
  for (const name of path.split('/')) {
    const matches: NodeHandle[] = [];
    for (const node of nodes) {
      for (const child of await node.getChildNodes()) {
        if (child.kind === 'element' && (name === '*' || (await child.getName()) === name)) matches.push(child);
      }
    }
    nodes = matches;
  }
  return nodes;
}

export async function selectOne(start: NodeHandle, path: string): Promise<NodeHandle> {
  return present((await select(start, path))[0]);
}

export async function valuesAt(start: NodeHandle, path: string): Promise<string[]> {
  return Promise.all((await select(start, path)).map((node) => node.getValue()));
}

export async function attributesAt(start: NodeHandle, path: string, name: string): Promise<(string | null)[]> {
  return Promise.all((await select(start, path)).map((node) => node.getAttribute(name)));
}

/** The name of each element and the value of each other node, in a whole subtree. */
export async function readFragment(start: NodeHandle): Promise<(string | null)[]> {
  const seen: (string | null)[] = [];
  for await (const node of start.getFragmentNodes()) {
    seen.push(await (node.kind === 'element' ? node.getName() : node.getValue()));
  }
  return seen;
}
