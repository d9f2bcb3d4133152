const SIZE = 128;
const RANGE = 2 ** 53;

function hashOf(value: string): number {
  // A UUID is the same with its dashes or without.
  const text = value.length === 36 && value[8] === '-' ? value.replaceAll('-', '') : value;
  let [high, low] = [0x811c9dc5, 0x2545f491];
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    high = Math.imul(high ^ code, 0x9e3779b1);
    high ^= high >>> 15;
    low = Math.imul(low ^ code, 0x01000193);
  }
  high = Math.imul(high ^ low, 0x85ebca6b);
  return ((high ^ (high >>> 13)) >>> 0) * 2 ** 21 + (low >>> 11);
}

/** A slice of a file's text would keep its whole chunk alive. A short one is a copy already. */
export const detached = (text: string): string => (text.length < 13 ? text : structuredClone(text));

const LONGEST_HELD = 200;

/**
 * The different values with the lowest hashes. In fixed memory they are a fair sample, they tell how many
 * different values there are, and two columns with the same values hold the same ones.
 */
export class Sketch {
  readonly held = new Map<number, string>();
  /** Every value with a hash up to this is held. */
  ceiling = RANGE;
  #hasCut = false;

  add(value: string): void {
    this.#hasCut ||= value.length > LONGEST_HELD;
    this.#hold(hashOf(value), value);
  }

  remove(value: string): void {
    this.held.delete(hashOf(value));
  }

  /** There are values that it has not been given. */
  markPartial(): void {
    this.#hasCut = true;
  }

  absorb(other: Sketch): void {
    this.#hasCut ||= !other.holdsAll;
    for (const [hash, value] of other.held) this.#hold(hash, value);
  }

  #hold(hash: number, value: string): void {
    if (hash > this.ceiling || this.held.has(hash)) return;
    this.held.set(hash, detached(value.slice(0, LONGEST_HELD)));
    if (this.held.size <= SIZE) return;
    this.held.delete(Math.max(...this.held.keys()));
    this.ceiling = Math.max(...this.held.keys());
  }

  /** Whether the sample is all the different values, and each of them whole. */
  get holdsAll(): boolean {
    return this.ceiling === RANGE && !this.#hasCut;
  }

  /** Exact up to the size of the sketch, and within about a tenth beyond. */
  get distinct(): number {
    return Math.round((this.held.size * RANGE) / this.ceiling);
  }

  /** The share of the sample that passes a test; 0 if there is none. */
  share(test: (value: string) => boolean): number {
    return [...this.held.values()].filter(test).length / (this.held.size || 1);
  }

  /** Whether all of its values are in the other, as far as both can tell. */
  liesIn(other: Sketch, except?: string): boolean {
    const own = [...this.held.keys()].filter(
      (hash) => hash <= other.ceiling && this.held.get(hash) !== except,
    );
    return own.length > 0 && own.every((hash) => other.held.has(hash));
  }

  /** Whether most values of the smaller one are in the other, as far as both can tell. */
  overlaps(other: Sketch): boolean {
    const ceiling = Math.min(this.ceiling, other.ceiling);
    const [own, others] = [this, other].map(({ held }) => [...held.keys()].filter((hash) => hash <= ceiling));
    const shared = own.filter((hash) => other.held.has(hash)).length;
    return shared > 0 && shared * 2 > Math.min(own.length, others.length);
  }
}
