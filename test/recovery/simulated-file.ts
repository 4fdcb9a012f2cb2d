/**
 * Goal: the bytes of one file as a careless device and its cache hold them.
 * Method: what has been synced is an immutable buffer, and what has not is a list of changes on top of it. So a
 * picture of the file costs two references and a short list, and what a crash leaves is worked out from it later.
 */

const SECTOR_BYTES = 512;
const EMPTY = Buffer.alloc(0);

/** A change is `{ position, bytes }` for a write, and `{ size }` for a truncation. */
class Content {
  constructor(initial) {
    this.buffer = Buffer.from(initial);
    this.size = initial.length;
  }

  apply(change) {
    const size = change.size ?? Math.max(this.size, change.position + change.bytes.length);
    if (size > this.buffer.length) {
      const larger = Buffer.alloc(size + (size >> 1));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    if (size < this.size) this.buffer.fill(0, size, this.size);
    if (change.bytes !== undefined) this.buffer.set(change.bytes, change.position);
    this.size = size;
  }

  view() {
    return this.buffer.subarray(0, this.size);
  }
}

function withChanges(initial, changes) {
  if (changes.length === 0) return initial;
  const content = new Content(initial);
  for (const change of changes) content.apply(change);
  return content.view();
}

export function shuffled(items, random) {
  const result = [...items];
  for (let index = result.length - 1; index > 0; index--) {
    const other = random.below(index + 1);
    [result[index], result[other]] = [result[other], result[index]];
  }
  return result;
}

export function randomBytes(length, random) {
  const bytes = Buffer.alloc(length);
  for (let index = 0; index < length; index++) bytes[index] = random.below(256);
  return bytes;
}

/** The parts of a change that reach the device when the power fails in the middle of it. */
function torn(change, sizeBefore, random) {
  if (change.bytes === undefined) return [{ size: change.size + random.below(Math.max(0, sizeBefore - change.size)) }];
  const { position, bytes } = change;
  const part = (start, end) => ({ position: position + start, bytes: bytes.subarray(start, end) });
  const cut = random.below(bytes.length);
  switch (random.pick(['head', 'tail', 'sectors', 'garbage', 'zeros'])) {
    case 'head':
      return [part(0, cut)];
    case 'tail':
      return [part(cut, bytes.length)];
    case 'sectors':
      return Array.from({ length: Math.ceil(bytes.length / SECTOR_BYTES) }, (_, sector) =>
        part(sector * SECTOR_BYTES, (sector + 1) * SECTOR_BYTES),
      ).filter(() => random.chance(0.5));
    case 'garbage':
      return [change, { position: position + cut, bytes: randomBytes(1 + random.below(bytes.length - cut), random) }];
    default:
      return [{ position, bytes: Buffer.alloc(bytes.length) }];
  }
}

export class SimulatedFile {
  /** The handles that hold a lock on it, each with its kind. */
  locks = new Map();
  #durable;
  /** The cache without the pending changes. It differs from the device only after a sync has failed. */
  #settled;
  #pending;
  #cache;

  constructor({ durable = EMPTY, settled = durable, pending = [] } = {}) {
    this.#durable = durable;
    this.#settled = settled;
    this.#pending = [...pending];
    this.#cache = new Content(withChanges(settled, pending));
  }

  /** What a power cut leaves of a picture. `odds` has the chances that a change is `kept`, and then `torn`. */
  static afterPowerCut({ durable, pending }, odds, random) {
    const changes = (odds.reordered ? shuffled(pending, random) : pending)
      .filter(() => random.chance(odds.kept))
      .flatMap((change) => (random.chance(odds.torn) ? torn(change, durable.length, random) : [change]));
    return new SimulatedFile({ durable: withChanges(durable, changes) });
  }

  /** What a read sees. It is good until the next change. */
  get bytes() {
    return this.#cache.view();
  }

  picture() {
    return { durable: this.#durable, settled: this.#settled, pending: [...this.#pending] };
  }

  change(change) {
    this.#pending.push(change);
    this.#cache.apply(change);
  }

  /** What a sync that is called now covers. */
  unsynced() {
    return new Set(this.#pending);
  }

  finishSync(covered) {
    const changes = this.#take(covered);
    const agree = this.#settled === this.#durable;
    this.#durable = withChanges(this.#durable, changes);
    this.#settled = agree ? this.#durable : withChanges(this.#settled, changes);
  }

  /** No later sync writes what this one missed. That is either gone at once, or stays in the cache alone. */
  failSync(covered, isDropped, random) {
    const changes = this.#take(covered);
    const share = random.pick([0, 0.5]);
    this.#durable = withChanges(
      this.#durable,
      changes.filter(() => random.chance(share)),
    );
    this.#settled = isDropped ? this.#durable : withChanges(this.#settled, changes);
    this.#cache = new Content(withChanges(this.#settled, this.#pending));
  }

  #take(covered) {
    const changes = this.#pending.filter((change) => covered.has(change));
    this.#pending = this.#pending.filter((change) => !covered.has(change));
    return changes;
  }
}
