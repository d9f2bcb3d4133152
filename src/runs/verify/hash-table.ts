/** A map from 64-bit hashes to small numbers, at 12 bytes a slot. A Map of ten million strings would take gigabytes. */

export const [HIGH_START, LOW_START] = [0x811c9dc5 | 0, 0x2545f491];

export function stepHigh(hash: number, unit: number): number {
  const mixed = Math.imul(hash ^ unit, 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

export function stepLow(hash: number, unit: number): number {
  const mixed = Math.imul(hash + unit, 0x9e3779b1);
  return mixed ^ (mixed >>> 16);
}

export const stepPrefix = (hash: number, unit: number) => Math.imul(hash + unit, 0x9e3779b1);

/** One bit for each hash, by its highest bits. It is small enough to stay in the processor's cache. */
export class HashFilter {
  readonly #bits: Uint8Array;
  readonly #shift: number;

  constructor(bits: number) {
    this.#bits = new Uint8Array(2 ** (bits - 3));
    this.#shift = 32 - bits;
  }

  add(hash: number): void {
    const bit = hash >>> this.#shift;
    this.#bits[bit >>> 3] |= 1 << (bit & 7);
  }

  mayHave(hash: number): boolean {
    const bit = hash >>> this.#shift;
    return (this.#bits[bit >>> 3] & (1 << (bit & 7))) !== 0;
  }
}

/** Parts grow one at a time, so that there are never two copies of the whole. */
const PARTS = 256;
const FIRST_SLOTS = 16;
const MOST_LOAD = 0.75;
/** Growing takes time, and memory matters only once the table is large. */
const growthOf = (slots: number) => (slots < 16_000 ? 3 : 1.5);
/** A slot's numbers lie together, so that it takes one read from memory: the hash's halves, and the entry. */
const [HIGH, LOW, ENTRY, WIDTH] = [0, 1, 2, 3];
/** An entry is an owner and a tag. It is zero in a free slot. */
const [TAG_BITS, TAG_MASK] = [4, 15];

class Part {
  count = 0;
  readonly numbers: Int32Array;

  constructor(readonly slots: number) {
    this.numbers = new Int32Array(WIDTH * slots);
  }

  /** Slots are in the order of their hashes, so growing reads and writes straight through. */
  firstPlaceOf(low: number): number {
    return WIDTH * (((low >>> 0) * this.slots * 2 ** -32) | 0);
  }

  /** The slot that has the hash, or the free one where it belongs. */
  placeOf(high: number, low: number): number {
    const { numbers } = this;
    let at = this.firstPlaceOf(low);
    while (numbers[at + ENTRY] !== 0 && (numbers[at + HIGH] !== high || numbers[at + LOW] !== low))
      at = at + WIDTH === numbers.length ? 0 : at + WIDTH;
    return at;
  }

  put(at: number, high: number, low: number, entry: number): void {
    this.numbers[at + HIGH] = high;
    this.numbers[at + LOW] = low;
    this.numbers[at + ENTRY] = entry;
  }

  grown(): Part {
    const next = new Part(Math.ceil(this.slots * growthOf(this.slots)));
    const { numbers } = this;
    for (let at = 0; at < numbers.length; at += WIDTH) {
      if (numbers[at + ENTRY] === 0) continue;
      const high = numbers[at + HIGH];
      const low = numbers[at + LOW];
      next.put(next.placeOf(high, low), high, low, numbers[at + ENTRY]);
    }
    next.count = this.count;
    return next;
  }
}

export class HashTable {
  readonly #parts = Array.from({ length: PARTS }, () => new Part(FIRST_SLOTS));
  /** That of the hash which `tagOf` last found. */
  owner = 0;

  /** Nothing reads it. Without it, the compiler would drop what `prefetch` does. */
  fetched = 0;

  /** Reads many slots at once, where `add` would wait for the memory of each in turn. */
  prefetch(hashes: readonly { readonly high: number; readonly low: number }[]): void {
    for (const { high, low } of hashes) {
      const part = this.#parts[high >>> 24];
      this.fetched |= part.numbers[part.firstPlaceOf(low) + ENTRY];
    }
  }

  /** Of two tags for one hash, the higher stays. Says whether that is this one. */
  add(high: number, low: number, tag: number, owner: number): boolean {
    const part = this.#parts[high >>> 24];
    const at = part.placeOf(high, low);
    const earlier = part.numbers[at + ENTRY] & TAG_MASK;
    if (tag > earlier) part.put(at, high, low, (owner << TAG_BITS) | tag);
    if (earlier !== 0) return tag > earlier;
    if (++part.count > part.slots * MOST_LOAD) this.#parts[high >>> 24] = part.grown();
    return true;
  }

  /** Zero if the hash is not there. */
  tagOf(high: number, low: number): number {
    const part = this.#parts[high >>> 24];
    const entry = part.numbers[part.placeOf(high, low) + ENTRY];
    if (entry !== 0) this.owner = entry >>> TAG_BITS;
    return entry & TAG_MASK;
  }
}
