/** The DOM's `isEqualNode`. It uses only what every DOM has, so the other node may be another library's. */
import type { DomLike } from '../content.ts';
import { NODE } from './constants.ts';

interface Comparable extends DomLike {
  readonly localName?: string | null;
  readonly publicId?: string | null;
  readonly systemId?: string | null;
}

export function areEqual(top: DomLike, otherTop: DomLike): boolean {
  let left = top;
  let right = otherTop;
  while (areAlike(left, right)) {
    let nextLeft = left.firstChild;
    let nextRight = right.firstChild ?? null;
    while (nextLeft === null && nextRight === null) {
      if (left === top) return true;
      nextLeft = left.nextSibling;
      nextRight = right.nextSibling ?? null;
      left = left.parentNode as DomLike;
      right = right.parentNode as DomLike;
    }
    if (nextLeft === null || nextRight === null) return false;
    left = nextLeft;
    right = nextRight;
  }
  return false;
}

/** Compares all but the children. */
function areAlike(left: Comparable, right: Comparable): boolean {
  if (left.nodeType !== right.nodeType || left.nodeValue !== (right.nodeValue ?? null)) return false;
  if (left.nodeType === NODE.ATTRIBUTE_NODE) return expandedName(left) === expandedName(right);
  if (left.nodeName !== right.nodeName) return false;
  if (left.nodeType === NODE.DOCUMENT_TYPE_NODE) {
    return left.publicId === (right.publicId ?? '') && left.systemId === (right.systemId ?? '');
  }
  if (left.nodeType !== NODE.ELEMENT_NODE) return true;
  if (expandedName(left) !== expandedName(right)) return false;
  const ours = attributeValues(left);
  const theirs = attributeValues(right);
  return ours.size === theirs.size && [...ours].every(([name, value]) => theirs.get(name) === value);
}

function expandedName(node: Comparable): string {
  return `${node.localName} ${node.namespaceURI ?? ''}`;
}

function attributeValues({ attributes }: DomLike): Map<string, string | null> {
  const values = new Map<string, string | null>();
  for (let index = 0; index < (attributes?.length ?? 0); index++) {
    const attribute = attributes?.item(index) as DomLike;
    values.set(expandedName(attribute), attribute.nodeValue);
  }
  return values;
}
