import type { ProtocolData } from './protocol.ts';

/** One shared, update or exclusive lock for each document: the baseline that the others are measured against. */
export const WHOLE_DOCUMENT: ProtocolData = {
  compatible: `
      S U X
    S + - -
    U + - -
    X - - -`,
  converts: `
      S U X
    S S U X
    U U U X
    X X X X`,
  onParent: {},
  covers: { read: 'S U X', update: 'U X', write: 'X' },
  reading: 'S',
  coversChildren: '',
  nodes: {
    pass: 'S',
    readNode: 'S',
    readChildren: 'S',
    readSubtree: 'S',
    updateSubtree: 'U',
    rename: 'X',
    replace: 'X',
    remove: 'X',
    replaceChildren: 'X',
    insertInto: 'X',
    insertAfter: 'S',
    insertBefore: 'S',
  },
  edges: { read: 'ER', readForChange: 'ER', insert: 'EX', insertInAnyOrder: 'EX', write: 'EX' },
  depth: 0,
};
