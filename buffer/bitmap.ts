/** A set of page ids, one bit each. Id 0 is never a member. */
export class Bitmap {
  #bytes: Uint8Array;
  #size = 0;
  /** Every id below this one is a member. */
  #lowestAbsent = 1;

  constructor(bytes: Uint8Array = new Uint8Array(64)) {
    this.#bytes = bytes;
    // This runs once, in the interpreter, over mostly empty and full bytes.
    for (let index = 0; index < bytes.length; index++) {
      if (bytes[index] === 0xff) this.#size += 8;
      else for (let bits = bytes[index]; bits !== 0; bits &= bits - 1) this.#size++;
    }
  }

  get size(): number {
    return this.#size;
  }

  has(id: number): boolean {
    return id >>> 3 < this.#bytes.length && (this.#bytes[id >>> 3] & (1 << (id & 7))) !== 0;
  }

  add(id: number): void {
    if (this.has(id)) return;
    if (id >>> 3 >= this.#bytes.length) {
      const larger = new Uint8Array(2 * (id >>> 3) + 64);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes[id >>> 3] |= 1 << (id & 7);
    this.#size++;
  }

  delete(id: number): boolean {
    if (!this.has(id)) return false;
    this.#bytes[id >>> 3] &= ~(1 << (id & 7));
    this.#size--;
    this.#lowestAbsent = Math.min(this.#lowestAbsent, id);
    return true;
  }

  /** Adds the lowest id that is absent. Filling from the front is what lets the file shrink. */
  addLowest(): number {
    let id = this.#lowestAbsent;
    while (this.has(id)) id += (id & 7) === 0 && this.#bytes[id >>> 3] === 0xff ? 8 : 1;
    this.add(id);
    this.#lowestAbsent = id + 1;
    return id;
  }

  /** The greatest member, or 0. */
  highest(): number {
    let index = this.#bytes.length - 1;
    while (index >= 0 && this.#bytes[index] === 0) index--;
    return index < 0 ? 0 : index * 8 + 31 - Math.clz32(this.#bytes[index]);
  }

  /** A copy of the bits, up to the greatest member. */
  toBytes(): Uint8Array {
    return new Uint8Array(this.#bytes.subarray(0, this.#size === 0 ? 0 : (this.highest() >>> 3) + 1));
  }

  clone(): Bitmap {
    return new Bitmap(this.toBytes());
  }
}
