/** A locking protocol is data: which modes exist, and which of them each kind of access takes. */
import { EDGE_MODES, type Modes, ModeTable } from './modes.ts';

/** What the node manager is about to do with a node, and whether that reads, may later write, or writes. */
export const STRENGTH_OF = {
  /** Look at its list of children or attributes, without reading the node. */
  pass: 'read',
  readNode: 'read',
  /** Read it and learn all of its children. */
  readChildren: 'read',
  readSubtree: 'read',
  updateSubtree: 'update',
  /** Change its name, leaving what is below it. */
  rename: 'write',
  /** Create it, or change it and all below it. */
  replace: 'write',
  remove: 'write',
  /** Remove all of its children and add others. Each child is locked as well. */
  replaceChildren: 'write',
  insertInto: 'write',
  /** The anchor of an insert is only read. The new node's lock is what announces the write. */
  insertAfter: 'read',
  insertBefore: 'read',
} as const;

export type Access = keyof typeof STRENGTH_OF;
export type Strength = (typeof STRENGTH_OF)[Access];

/** What it is about to do with a gap between siblings, or with an attribute name. */
export type EdgeAccess = 'read' | 'readForChange' | 'insert' | 'insertInAnyOrder' | 'write';

/** Modes are given by name. An empty name takes no lock. */
export interface ProtocolData {
  readonly compatible: string;
  readonly converts?: string;
  /** For each intention mode, the modes that need it on their parent. */
  readonly onParent: Readonly<Record<string, string>>;
  /** The modes that stand for an access of that strength to everything below. */
  readonly covers: Readonly<Record<Strength, string>>;
  /** The modes that do no more than read. */
  readonly reading: string;
  /** The modes that stand for reading each child. */
  readonly coversChildren: string;
  readonly nodes: Readonly<Record<Access, string>>;
  readonly edges: Readonly<Record<EdgeAccess, string>>;
  /** Nodes below this level are locked through their ancestor at it. */
  readonly depth?: number;
}

export interface Protocol {
  readonly table: ModeTable;
  /** By the index of a mode. */
  readonly onParent: readonly Modes[];
  readonly covers: Readonly<Record<Strength, Modes>>;
  readonly reading: Modes;
  readonly coversChildren: Modes;
  readonly nodes: Readonly<Record<Access, Modes>>;
  readonly edges: Readonly<Record<EdgeAccess, Modes>>;
  readonly depth: number;
}

export function compileProtocol(data: ProtocolData): Protocol {
  const table = new ModeTable(data.compatible, data.converts);
  const intentions = Object.entries(data.onParent);
  return {
    table,
    onParent: table.names.map((name) =>
      table.parse(intentions.find(([, below]) => below.split(' ').includes(name))?.[0] ?? ''),
    ),
    covers: parseAll(data.covers, table),
    reading: table.parse(data.reading),
    coversChildren: table.parse(data.coversChildren),
    nodes: parseAll(data.nodes, table),
    edges: parseAll(data.edges, EDGE_MODES),
    depth: data.depth ?? Number.POSITIVE_INFINITY,
  };
}

function parseAll<Key extends string>(names: Readonly<Record<Key, string>>, table: ModeTable): Record<Key, Modes> {
  const entries = Object.entries<string>(names).map(([key, modes]) => [key, table.parse(modes)]);
  return Object.fromEntries(entries) as Record<Key, Modes>;
}
