import type { ProtocolData } from './protocol.ts';

/**
 * taDOM3+ (Haustein and Härder), with edge locks. It admits no phantoms.
 *
 * A mode is made of parts. It may read the node (NR), the node and its children (LR) or the subtree (SR). It may
 * announce reads below (IR), writes below (IX) or the write of a child (CX). It may write the node (NX) or the subtree
 * (SX), or hold the option to (NU, SU). No conversion gives that option up: a transaction that reads a node again
 * still means to write it.
 */
export const TADOM: ProtocolData = {
  compatible: `
         IR   NR   LR   SR   IX   NRIX LRIX SRIX CX   NRCX LRCX SRCX NU   LRNU SRNU NX   LRNX SRNX SU   SX
    IR   +    +    +    +    +    +    +    +    +    +    +    +    +    +    +    +    +    +    -    -
    NR   +    +    +    +    +    +    +    +    +    +    +    +    -    -    -    -    -    -    -    -
    LR   +    +    +    +    +    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -
    SR   +    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    IX   +    +    +    -    +    +    +    -    +    +    +    -    +    +    -    +    +    -    -    -
    NRIX +    +    +    -    +    +    +    -    +    +    +    -    -    -    -    -    -    -    -    -
    LRIX +    +    +    -    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -
    SRIX +    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    CX   +    +    -    -    +    +    -    -    +    +    -    -    +    -    -    +    -    -    -    -
    NRCX +    +    -    -    +    +    -    -    +    +    -    -    -    -    -    -    -    -    -    -
    LRCX +    +    -    -    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    SRCX +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    NU   +    +    +    +    +    +    +    +    +    +    +    +    -    -    -    -    -    -    -    -
    LRNU +    +    +    +    +    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -
    SRNU +    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    NX   +    -    -    -    +    -    -    -    +    -    -    -    -    -    -    -    -    -    -    -
    LRNX +    -    -    -    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    SRNX +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    SU   +    +    +    +    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -
    SX   -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -    -`,
  converts: `
         IR   NR   LR   SR   IX   NRIX LRIX SRIX CX   NRCX LRCX SRCX NU   LRNU SRNU NX   LRNX SRNX SU   SX
    IR   IR   NR   LR   SR   IX   NRIX LRIX SRIX CX   NRCX LRCX SRCX NU   LRNU SRNU NX   LRNX SRNX SU   SX
    NR   NR   NR   LR   SR   NRIX NRIX LRIX SRIX NRCX NRCX LRCX SRCX NU   LRNU SRNU NX   LRNX SRNX SU   SX
    LR   LR   LR   LR   SR   LRIX LRIX LRIX SRIX LRCX LRCX LRCX SRCX LRNU LRNU SRNU LRNX LRNX SRNX SU   SX
    SR   SR   SR   SR   SR   SRIX SRIX SRIX SRIX SRCX SRCX SRCX SRCX SRNU SRNU SRNU SRNX SRNX SRNX SU   SX
    IX   IX   NRIX LRIX SRIX IX   NRIX LRIX SRIX CX   NRCX LRCX SRCX NX   LRNX SRNX NX   LRNX SRNX SX   SX
    NRIX NRIX NRIX LRIX SRIX NRIX NRIX LRIX SRIX NRCX NRCX LRCX SRCX NX   LRNX SRNX NX   LRNX SRNX SX   SX
    LRIX LRIX LRIX LRIX SRIX LRIX LRIX LRIX SRIX LRCX LRCX LRCX SRCX LRNX LRNX SRNX LRNX LRNX SRNX SX   SX
    SRIX SRIX SRIX SRIX SRIX SRIX SRIX SRIX SRIX SRCX SRCX SRCX SRCX SRNX SRNX SRNX SRNX SRNX SRNX SX   SX
    CX   CX   NRCX LRCX SRCX CX   NRCX LRCX SRCX CX   NRCX LRCX SRCX NX   LRNX SRNX NX   LRNX SRNX SX   SX
    NRCX NRCX NRCX LRCX SRCX NRCX NRCX LRCX SRCX NRCX NRCX LRCX SRCX NX   LRNX SRNX NX   LRNX SRNX SX   SX
    LRCX LRCX LRCX LRCX SRCX LRCX LRCX LRCX SRCX LRCX LRCX LRCX SRCX LRNX LRNX SRNX LRNX LRNX SRNX SX   SX
    SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRCX SRNX SRNX SRNX SRNX SRNX SRNX SX   SX
    NU   NU   NU   LRNU SRNU NX   NX   LRNX SRNX NX   NX   LRNX SRNX NU   LRNU SRNU NX   LRNX SRNX SU   SX
    LRNU LRNU LRNU LRNU SRNU LRNX LRNX LRNX SRNX LRNX LRNX LRNX SRNX LRNU LRNU SRNU LRNX LRNX SRNX SU   SX
    SRNU SRNU SRNU SRNU SRNU SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNU SRNU SRNU SRNX SRNX SRNX SU   SX
    NX   NX   NX   LRNX SRNX NX   NX   LRNX SRNX NX   NX   LRNX SRNX NX   LRNX SRNX NX   LRNX SRNX SX   SX
    LRNX LRNX LRNX LRNX SRNX LRNX LRNX LRNX SRNX LRNX LRNX LRNX SRNX LRNX LRNX SRNX LRNX LRNX SRNX SX   SX
    SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SRNX SX   SX
    SU   SU   SU   SU   SU   SX   SX   SX   SX   SX   SX   SX   SX   SU   SU   SU   SX   SX   SX   SU   SX
    SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX   SX`,
  onParent: {
    IR: 'IR NR LR SR NU LRNU SRNU SU',
    IX: 'IX NRIX LRIX SRIX CX NRCX LRCX SRCX',
    CX: 'NX LRNX SRNX SX',
  },
  covers: { read: 'SR SRIX SRCX SRNU SRNX SU SX', update: 'SU SX', write: 'SX' },
  reading: 'IR NR LR SR',
  coversChildren: 'LR LRIX LRCX LRNU LRNX',
  nodes: {
    pass: 'IR',
    readNode: 'NR',
    readChildren: 'LR',
    readSubtree: 'SR',
    updateSubtree: 'SU',
    rename: 'NX',
    replace: 'SX',
    remove: 'SX',
    replaceChildren: 'LRCX',
    insertInto: 'NRCX',
    insertAfter: 'NR',
    insertBefore: 'NR',
  },
  edges: { read: 'ER', readForChange: 'ER', insert: 'EX', insertInAnyOrder: 'EI', write: 'EX' },
};
