import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { labelBetween } from '../../dewey/between.ts';
import { DIVISION_MAX, decodeDivisions, encodeDivision, encodeDivisions } from '../../dewey/division.ts';
import {
  ancestorAt,
  childToward,
  documentLabel,
  formatNodeId,
  levelOf,
  parentOf,
  parseNodeId,
  stepUp,
  subtreeEnd,
} from '../../dewey/label.ts';
import { runs } from '../support/seeds.ts';

const edges = [127, 16_511, 2_113_663, 270_549_119].flatMap((edge) => [edge - 1, edge, edge + 1, edge + 2]);
const division = fc.oneof(
  fc.integer({ min: 1, max: 9 }),
  fc.constantFrom(...edges),
  fc.integer({ min: 1, max: DIVISION_MAX }),
);
const label = (nodeId) => documentLabel(300) + parseNodeId(nodeId);

describe('labels', () => {
  it('sort as their divisions do, and decode to them', () => {
    const property = fc.property(fc.array(division), fc.array(division), (left, right) => {
      const differs = left.findIndex((value, index) => value !== right[index]);
      const isLess = differs < 0 ? left.length < right.length : left[differs] < right[differs];
      expect(encodeDivisions(left) < encodeDivisions(right)).toBe(isLess);
      expect(decodeDivisions(encodeDivisions(left), 0)).toEqual(left);
      for (const value of left) expect(encodeDivision(value).at(-1).charCodeAt(0) % 2).toBe(value % 2);
    });
    fc.assert(property, runs(2000));
  });

  it('know their ancestors and level without a page', () => {
    const node = label('1.3.200.6.17.129');
    expect(levelOf(node)).toBe(3);
    expect(formatNodeId(parentOf(node))).toBe('1.3.200.6.17');
    expect(formatNodeId(ancestorAt(node, 1))).toBe('1.3');
    expect(formatNodeId(childToward(label('1.3'), node))).toBe('1.3.200.6.17');
    expect(formatNodeId(parentOf(label('1.3.129.3')))).toBe('1.3.129');
    expect(formatNodeId(parentOf(label('1.3.1.5')))).toBe('1.3');
    expect(formatNodeId(stepUp(label('1.3.1.5')))).toBe('1.3.1');
    expect(parentOf(documentLabel(1) + parseNodeId('1.3'))).toBe(documentLabel(1));
    expect(parentOf(label('1'))).toBeUndefined();
  });

  it.each(['', '2', '1.', '1.0', '1.03', '1.-3', '1.99999999999', 'x'])('refuse the node id %j', (nodeId) => {
    expect(parseNodeId(nodeId)).toBeUndefined();
  });

  it('always have room for a child between any two', () => {
    const parent = label('1.3');
    const starts = fc.constantFrom([], ['1.3.3', '1.3.127', '1.3.16513'], [`1.3.${DIVISION_MAX - 2}`]);
    const property = fc.property(
      starts,
      fc.array(fc.tuple(fc.nat(), fc.boolean()), { size: 'large' }),
      (start, edits) => {
        const siblings = start.map(label);
        for (const [place, removes] of edits) {
          const at = place % (siblings.length + 1);
          const made = labelBetween(parent, siblings[at - 1], siblings[at]);
          expect(parentOf(made)).toBe(parent);
          expect(made > subtreeEnd(siblings[at - 1] ?? `${parent}\x01`)).toBe(true);
          expect(subtreeEnd(made) < (siblings[at] ?? subtreeEnd(parent))).toBe(true);
          siblings.splice(at, removes && place % 3 === 0 ? 1 : 0, made);
        }
      },
    );
    fc.assert(property, runs(300));
  });

  it.each([
    ['appends', (last) => [last ?? label('1.3.5'), undefined]],
    ['prepends', (last) => [undefined, last ?? label('1.3.3')]],
    ['inserts after one node', (last) => [label('1.3.3'), last ?? label('1.3.5')]],
    ['inserts before one node', (last) => [last ?? label('1.3.3'), label('1.3.5')]],
  ])('stay short over a run of %s', (_, neighbours) => {
    const parent = label('1.3');
    let last: string | undefined;
    for (let count = 0; count < 100_000; count++) last = labelBetween(parent, ...neighbours(last));
    expect(last.length - parent.length).toBeLessThanOrEqual(6);
  });
});
