import type { ProtocolData } from './protocol.ts';

/**
 * LockX (McGill's McXML). All inserts of elements commute, and a list of children is read one child at a time,
 * so it admits phantoms there and among attributes. Writers still lock edges where they remove a node, insert text or
 * claim an attribute name: that keeps text merged and attributes unique, which the original did not have to do.
 */
export const LOCKX: ProtocolData = {
  compatible: `
       RR S  RN II IA IB RP D  IS IX
    RR +  +  -  -  +  +  -  -  +  -
    S  +  +  -  +  +  +  -  -  +  +
    RN -  -  -  -  -  -  -  -  +  +
    II -  +  -  +  +  +  -  -  +  +
    IA +  +  -  +  +  +  -  -  +  +
    IB +  +  -  +  +  +  -  -  +  +
    RP -  -  -  -  -  -  -  -  -  -
    D  -  -  -  -  -  -  -  -  -  -
    IS +  +  +  +  +  +  -  -  +  +
    IX -  +  +  +  +  +  -  -  +  +`,
  onParent: { IS: 'RR S IS', IX: 'RN II IA IB RP D IX' },
  covers: { read: 'RR RP D', update: 'RP D', write: 'RP D' },
  reading: 'RR S IS',
  coversChildren: '',
  nodes: {
    pass: 'IS',
    readNode: 'S',
    readChildren: 'S',
    readSubtree: 'RR',
    updateSubtree: 'RP',
    rename: 'RN',
    replace: 'RP',
    remove: 'D',
    replaceChildren: 'RP',
    insertInto: 'II',
    insertAfter: 'IA',
    insertBefore: 'IB',
  },
  edges: { read: '', readForChange: 'ER', insert: 'EI', insertInAnyOrder: 'EI', write: 'EX' },
};
