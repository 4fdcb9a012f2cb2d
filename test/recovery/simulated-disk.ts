/**
 * Goal: a `Disk` that does everything that disk/disk.ts allows, and nothing that it rules out.
 * Method: files and names keep what is durable apart from what is not. `observe` is told of each I/O before it takes
 * effect, and may take a picture or name a fault. A picture later becomes the disk that a crash at that moment leaves.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ioError } from '../../base/errors.ts';
import { randomSource } from '../support/seeds.ts';
import { SimulatedFile } from './simulated-file.ts';

export const DATA_FILE = 'deweydb.data';

/** How much of what was not synced survives a power cut. */
export const POWER_CUTS = {
  losesAll: { kept: 0, torn: 0, reordered: false },
  losesSome: { kept: 0.5, torn: 0, reordered: true },
  losesFew: { kept: 0.9, torn: 0.1, reordered: false },
  tearsSome: { kept: 0.7, torn: 0.4, reordered: true },
  tearsAll: { kept: 1, torn: 1, reordered: false },
};

/** A change to the folder takes away the name `from`, gives the name `to`, or both at once. */
function withNameChanges(names, changes) {
  const result = new Map(names);
  for (const { from, to, file } of changes) {
    if (result.get(from) === file) result.delete(from);
    if (to !== undefined) result.set(to, file);
  }
  return result;
}

function failure(action, reason) {
  return ioError(action, new Error(reason));
}

export class SimulatedDisk {
  location = 'the simulated disk';
  /**
   * Is given `{ kind, name }`, where the kind is write, truncate, create, rename, remove, sync or syncFolder. A sync is
   * seen when it is about to end. It may answer 'fail', for a write 'short', and for a sync 'drop', which also fails.
   */
  observe = (_io) => undefined;
  /** The files together never grow past this. */
  capacityBytes = Number.POSITIVE_INFINITY;
  /** Reads change nothing, so they are not observed. The one with this number, counted from 1, fails. */
  failingRead = 0;
  readCount = 0;
  ioCount = 0;
  openFiles = 0;
  #random;
  #exists = false;
  #names = new Map();
  #durableNames = new Map();
  #nameChanges = [];

  constructor(seed = 1) {
    this.#random = randomSource(seed);
  }

  /** A disk with these files, all durable. */
  static holding(files, seed = 1) {
    const disk = new SimulatedDisk(seed);
    disk.#settle(new Map([...files].map(([name, durable]) => [name, new SimulatedFile({ durable })])));
    return disk;
  }

  /** The process has died and the cache has not, so what was unsynced is still unsynced. */
  static afterKill(picture, seed = 1) {
    const disk = new SimulatedDisk(seed);
    const copies = new Map([...picture.files].map(([file, state]) => [file, new SimulatedFile(state)]));
    disk.#exists = picture.exists;
    disk.#durableNames = new Map([...picture.durableNames].map(([name, file]) => [name, copies.get(file)]));
    disk.#nameChanges = picture.nameChanges.map((change) => ({ ...change, file: copies.get(change.file) }));
    disk.#names = withNameChanges(disk.#durableNames, disk.#nameChanges);
    return disk;
  }

  static afterPowerCut(picture, seed = 1, odds = undefined) {
    const disk = new SimulatedDisk(seed);
    if (!picture.exists) return disk;
    const random = disk.#random;
    const chosen = odds ?? random.pick(Object.values(POWER_CUTS));
    const changes = picture.nameChanges.filter(() => random.chance(chosen.kept));
    const names = withNameChanges(picture.durableNames, changes);
    for (const [name, file] of names) {
      names.set(name, SimulatedFile.afterPowerCut(picture.files.get(file), chosen, random));
    }
    disk.#settle(names);
    return disk;
  }

  picture() {
    const files = [...this.#durableNames.values(), ...this.#nameChanges.map(({ file }) => file)];
    return {
      exists: this.#exists,
      durableNames: this.#durableNames,
      nameChanges: [...this.#nameChanges],
      files: new Map(files.map((file) => [file, file.picture()])),
    };
  }

  /** A copy of every file as a read would see it. */
  files() {
    return new Map([...this.#names].map(([name, file]) => [name, Buffer.from(file.bytes)]));
  }

  get usedBytes() {
    return [...this.#names.values()].reduce((sum, file) => sum + file.bytes.length, 0);
  }

  list() {
    return this.#exists ? [...this.#names.keys()] : undefined;
  }

  async createFolder() {
    await this.#latency();
    this.#exists = true;
  }

  async syncFolder() {
    const covered = new Set(this.#nameChanges);
    await this.#latency();
    this.#attempt('syncFolder', this.location);
    const done = this.#nameChanges.filter((change) => covered.has(change));
    this.#durableNames = withNameChanges(this.#durableNames, done);
    this.#nameChanges = this.#nameChanges.filter((change) => !covered.has(change));
  }

  open(name, mode) {
    if (mode === 'create' && this.#exists && !this.#names.has(name)) {
      this.#attempt('create', name);
      this.#changeName({ to: name, file: new SimulatedFile() });
    }
    return this.#handle(name, this.#find(name), mode);
  }

  rename(from, to) {
    const file = this.#find(from);
    this.#attempt('rename', from);
    this.#changeName({ from, to, file });
  }

  remove(name) {
    if (!this.#names.has(name)) return;
    this.#attempt('remove', name);
    this.#changeName({ from: name, file: this.#find(name) });
  }

  #handle(openedAs, file, mode) {
    let isOpen = true;
    const name = () => [...this.#names].find(([, named]) => named === file)?.[0] ?? openedAs;
    const usable = (forWriting) => {
      if (!isOpen || (forWriting && mode === 'read')) throw failure(`use ${name()}`, 'bad file descriptor');
      return file;
    };
    const handle = {
      read: (target, position) => {
        if (++this.readCount === this.failingRead) throw failure(`read ${name()}`, 'i/o error');
        const part = usable(false).bytes.subarray(position, position + target.length);
        target.set(part);
        return part.length;
      },
      write: (source, position) => this.#write(name(), usable(true), source, position),
      size: () => usable(false).bytes.length,
      truncate: (size) => {
        usable(true);
        this.#attempt('truncate', name());
        file.change({ size });
      },
      sync: async () => this.#sync(name(), usable(true)),
      tryLock: (kind) => {
        const others = [...usable(false).locks].filter(([holder]) => holder !== handle);
        if (others.some(([, held]) => held === 'exclusive' || kind === 'exclusive')) return false;
        file.locks.set(handle, kind);
        return true;
      },
      close: () => {
        if (isOpen) this.openFiles--;
        isOpen = false;
        file.locks.delete(handle);
      },
    };
    this.openFiles++;
    return handle;
  }

  #write(name, file, source, position) {
    const fault = this.#announce('write', name);
    const room = this.capacityBytes === Number.POSITIVE_INFINITY ? this.capacityBytes : this.#room();
    let length = Math.min(source.length, Math.max(0, file.bytes.length + room - position));
    if (fault !== undefined) length = fault === 'short' ? this.#random.below(length) : 0;
    if (length > 0) file.change({ position, bytes: Buffer.from(source.subarray(0, length)) });
    if (length < source.length) throw failure(`write ${name}`, fault ? 'i/o error' : 'no space left on device');
  }

  #room() {
    return Math.max(0, this.capacityBytes - this.usedBytes);
  }

  async #sync(name, file) {
    const covered = file.unsynced();
    await this.#latency();
    const fault = this.#announce('sync', name);
    if (fault === undefined) return file.finishSync(covered);
    file.failSync(covered, fault === 'drop', this.#random);
    throw failure(`sync ${name}`, 'i/o error');
  }

  async #latency() {
    for (let turns = this.#random.pick([1, 1, 1, 2, 3, 8]); turns > 0; turns--) await nextTurn();
  }

  #announce(kind, name) {
    this.ioCount++;
    return this.observe({ kind, name });
  }

  #attempt(kind, name) {
    if (this.#announce(kind, name) !== undefined) throw failure(`${kind} ${name}`, 'i/o error');
  }

  #find(name) {
    if (!this.#names.has(name)) throw failure(`open ${name}`, 'no such file');
    return this.#names.get(name);
  }

  #changeName(change) {
    this.#nameChanges.push(change);
    this.#names = withNameChanges(this.#names, [change]);
  }

  #settle(names) {
    this.#exists = true;
    this.#names = names;
    this.#durableNames = names;
  }
}
