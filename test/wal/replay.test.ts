/**
 * Goal: replay ends the log at a torn write, reports damage, and never takes one for the other.
 * Method: each test spells out the bytes of a log with one boundary or one kind of damage.
 */
import { describe, expect, test } from 'vitest';
import { HEADER_BYTES } from '../../wal/batch.ts';
import { batch, diskWith, range, replay, SALT } from './helpers.ts';

/** The reader takes a segment in windows of this size. */
const WINDOW_BYTES = 64 * 1024;
const CORRUPT = expect.objectContaining({ name: 'DeweyError', code: 'CORRUPT' });

const commitsOf = (segments, checkpointed = 0) => replay(diskWith(segments), checkpointed).commits;

function flipped(bytes, offset) {
  const copy = Buffer.from(bytes);
  copy[offset] ^= 0x10;
  return copy;
}

describe('boundaries', () => {
  test('no segment', () => {
    expect(replay(diskWith({}), 7)).toMatchObject({ commits: [], end: { next: 8, position: undefined } });
  });

  test('an empty segment', () => {
    expect(replay(diskWith({ 8: [] }), 7)).toMatchObject({ commits: [], end: { next: 8, position: 0 } });
  });

  test('zeros after the last batch', () => {
    const { end } = replay(diskWith({ 1: [batch(1, 2), Buffer.alloc(500)] }));
    expect(end).toMatchObject({ next: 3, position: batch(1, 2).length });
  });

  test.each(range(0, 5))(
    'a checkpoint after commit %i, in a batch, between two or between segments',
    (checkpointed) => {
      expect(commitsOf({ 1: [batch(1, 2), batch(3)], 4: [batch(4, 5)] }, checkpointed)).toEqual(
        range(checkpointed + 1, 5),
      );
    },
  );

  test('a checkpoint beyond the end of the log, which needs a new segment', () => {
    expect(replay(diskWith({ 1: [batch(1)] }), 5).end).toMatchObject({ next: 6, position: undefined });
  });

  test('a header at each offset across the end of a read window', () => {
    for (let before = 0; before <= HEADER_BYTES; before++) {
      const first = batch(1, 1, { paddingBytes: WINDOW_BYTES - batch(1).length - before });
      expect(commitsOf({ 1: [first, batch(2)] })).toEqual([1, 2]);
    }
  });

  test('a batch longer than a read window', () => {
    expect(commitsOf({ 1: [batch(1, 3, { paddingBytes: WINDOW_BYTES }), batch(4)] })).toEqual([1, 2, 3, 4]);
  });

  test('sequences beyond 32 bits', () => {
    const first = 2 ** 32 - 1;
    expect(commitsOf({ [first]: [batch(first, first + 1), batch(first + 2)] }, first - 1)).toEqual(
      range(first, first + 2),
    );
  });
});

describe('a torn write ends the log', () => {
  const last = batch(2, 3);

  test('the last batch cut at each length', () => {
    for (let length = 0; length < last.length; length++) {
      const found = replay(diskWith({ 1: [batch(1), last.subarray(0, length)] }));
      expect(found).toMatchObject({ commits: [1], end: { next: 2, position: batch(1).length } });
    }
  });

  test('each byte of the last batch flipped', () => {
    for (const offset of last.keys()) expect(commitsOf({ 1: [batch(1), flipped(last, offset)] })).toEqual([1]);
  });

  test('a lost batch before one that was written while it was unsynced', () => {
    const found = replay(diskWith({ 1: [batch(1), Buffer.alloc(last.length), batch(4, 4, { synced: 1 })] }));
    expect(found).toMatchObject({ commits: [1], end: { next: 2, position: batch(1).length } });
  });

  test('a batch with the salt of another database', () => {
    expect(commitsOf({ 1: [batch(1), batch(2, 2, { salt: Buffer.from('8 others') })] })).toEqual([1]);
  });

  test('salt with no header behind it', () => {
    expect(commitsOf({ 1: [batch(1), ...Array(20).fill(SALT)] })).toEqual([1]);
  });

  test('an old batch that comes again', () => {
    expect(commitsOf({ 1: [batch(1), batch(2), batch(1)] })).toEqual([1, 2]);
  });
});

describe('damage is reported', () => {
  test('each byte flipped of a batch that the next vouches for', () => {
    for (const offset of batch(2).keys()) {
      expect(() => commitsOf({ 1: [batch(1), flipped(batch(2), offset), batch(3)] })).toThrow(CORRUPT);
    }
  });

  test('a voucher at each offset across the end of a read window', () => {
    for (let before = 0; before <= HEADER_BYTES; before++) {
      expect(() => commitsOf({ 1: [Buffer.alloc(WINDOW_BYTES - before), batch(2)] })).toThrow(CORRUPT);
    }
  });

  test('a voucher whose own body is torn', () => {
    expect(() => commitsOf({ 1: [flipped(batch(1), 0), batch(2).subarray(0, HEADER_BYTES)] })).toThrow(CORRUPT);
  });

  test('a bad last batch of a segment that another follows', () => {
    expect(() => commitsOf({ 1: [batch(1), flipped(batch(2), HEADER_BYTES)], 3: [] })).toThrow(CORRUPT);
  });

  test('a missing first segment', () => {
    expect(() => commitsOf({ 3: [batch(3)] }, 1)).toThrow(CORRUPT);
  });

  test('a missing middle segment', () => {
    expect(() => commitsOf({ 1: [batch(1)], 3: [batch(3)] })).toThrow(CORRUPT);
  });

  test('two batches that have changed places', () => {
    expect(() => commitsOf({ 1: [batch(2), batch(1)] })).toThrow(CORRUPT);
  });

  test('a last segment that holds the batches of an older one', () => {
    expect(() => commitsOf({ 3: [batch(1, 2)] }, 2)).toThrow(CORRUPT);
  });

  test('but not in commits that the checkpoint holds', () => {
    expect(commitsOf({ 1: [flipped(batch(1), 9), flipped(batch(2), HEADER_BYTES), batch(3)] }, 2)).toEqual([3]);
  });
});
