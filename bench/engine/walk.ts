/** A walk that any W3C DOM can take. */

interface Named {
  readonly nodeName: string;
  readonly nodeValue: string | null;
}

interface WalkedNode extends Named {
  readonly nodeType: number;
  readonly firstChild: WalkedNode | null;
  readonly nextSibling: WalkedNode | null;
  readonly parentNode: WalkedNode | null;
}

interface WalkedElement extends WalkedNode {
  readonly attributes: { readonly length: number; item(index: number): Named | null };
}

export interface Sightings {
  nodes: number;
  characters: number;
  /** Depends on the order, the lengths and the last characters of all names and values. */
  digest: number;
}

const ELEMENT_NODE = 1;

function seeText(seen: Sightings, text: string | null): void {
  if (!text) return;
  seen.characters += text.length;
  seen.digest = (Math.imul(seen.digest, 31) + text.length + text.charCodeAt(text.length - 1)) | 0;
}

function see(seen: Sightings, node: Named): void {
  seen.nodes++;
  seeText(seen, node.nodeName);
  seeText(seen, node.nodeValue);
}

/** Reads the name and value of `root` and of every node below it, attributes included. */
export function walk(root: WalkedNode): Sightings {
  const seen: Sightings = { nodes: 0, characters: 0, digest: 0 };
  let node = root;
  for (;;) {
    see(seen, node);
    if (node.nodeType === ELEMENT_NODE) {
      const { attributes } = node as WalkedElement;
      for (let index = 0; index < attributes.length; index++) see(seen, attributes.item(index) as Named);
    }
    let next = node.firstChild;
    while (next === null) {
      if (node === root) return seen;
      next = node.nextSibling;
      if (next === null) node = node.parentNode as WalkedNode;
    }
    node = next;
  }
}
