/** A map from 64-bit hashes to small numbers, at 11 bytes a slot. A Map of ten million strings would take gigabytes. */

export const [HIGH_START, LOW_START] = [0x811c9dc5 | 0, 0x2545f491];

export function stepHigh(hash: number, unit: number): number {
  const mixed = Math.imul(hash ^ unit, 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

export function stepLow(hash: number, unit: number): number {
  const mixed = Math.imul(hash + unit, 0x9e3779b1);
  return mixed ^ (mixed >>> 16);
}

/** Parts grow one at a time, so that there are never two copies of the whole. */
const PARTS = 256;
const FIRST_SLOTS = 16;
const MOST_LOAD = 0.8;
const GROWTH = 1.5;

class Part {
  count = 0;
  /** Two for each slot. */
  readonly hashes: Int32Array;
  /** Zero in a free slot. */
  readonly tags: Uint8Array;
  readonly owners: Uint16Array;

  constructor(readonly slots: number) {
    this.hashes = new Int32Array(2 * slots);
    this.tags = new Uint8Array(slots);
    this.owners = new Uint16Array(slots);
  }

  /** The slot that has the hash, or the free one where it belongs. */
  slotOf(high: number, low: number): number {
    const { hashes, tags, slots } = this;
    let slot = (low >>> 1) % slots;
    while (tags[slot] !== 0 && (hashes[2 * slot] !== high || hashes[2 * slot + 1] !== low))
      slot = slot + 1 === slots ? 0 : slot + 1;
    return slot;
  }

  put(slot: number, high: number, low: number, tag: number, owner: number): void {
    this.hashes[2 * slot] = high;
    this.hashes[2 * slot + 1] = low;
    this.tags[slot] = tag;
    this.owners[slot] = owner;
  }

  grown(): Part {
    const next = new Part(Math.ceil(this.slots * GROWTH));
    const { hashes, tags, owners } = this;
    for (let slot = 0; slot < this.slots; slot++) {
      if (tags[slot] === 0) continue;
      const high = hashes[2 * slot];
      const low = hashes[2 * slot + 1];
      next.put(next.slotOf(high, low), high, low, tags[slot], owners[slot]);
    }
    next.count = this.count;
    return next;
  }
}

export const MOST_OWNERS = 0x10000;

export class HashTable {
  readonly #parts = Array.from({ length: PARTS }, () => new Part(FIRST_SLOTS));
  /** That of the hash which `tagOf` last found. */
  owner = 0;

  /** Of two tags for one hash, the higher stays. Says whether that is this one. */
  add(high: number, low: number, tag: number, owner: number): boolean {
    const part = this.#parts[high >>> 24];
    const slot = part.slotOf(high, low);
    const earlier = part.tags[slot];
    if (tag > earlier) part.put(slot, high, low, tag, owner);
    if (earlier !== 0) return tag > earlier;
    if (++part.count > part.slots * MOST_LOAD) this.#parts[high >>> 24] = part.grown();
    return true;
  }

  /** Zero if the hash is not there. */
  tagOf(high: number, low: number): number {
    const part = this.#parts[high >>> 24];
    const slot = part.slotOf(high, low);
    const tag = part.tags[slot];
    if (tag !== 0) this.owner = part.owners[slot];
    return tag;
  }
}
