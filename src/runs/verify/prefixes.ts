/** A filter of how the protected values start, which spares most words a look into their table. */
import type { Words } from './words.js';

/** A shorter value is held whole. */
export const PREFIX = 5;
const BITS = 22;

export const stepPrefix = (hash: number, unit: number) => Math.imul(hash + unit, 0x9e3779b1);

export class Prefixes {
  readonly #bits = new Uint8Array(2 ** (BITS - 3));

  add(hash: number): void {
    const bit = hash >>> (32 - BITS);
    this.#bits[bit >>> 3] |= 1 << (bit & 7);
  }

  mayStart({ units, offsets, count }: Words, from: number): boolean {
    const start = offsets[from];
    for (let to = from + 1; to <= count; to++) {
      const length = offsets[to] - start;
      if (length >= PREFIX) return this.#has(units, start, PREFIX);
      if (this.#has(units, start, length)) return true;
    }
    return false;
  }

  #has(units: Uint16Array, start: number, length: number): boolean {
    let hash = 0;
    for (let at = start; at < start + length; at++) hash = stepPrefix(hash, units[at]);
    const bit = hash >>> (32 - BITS);
    return (this.#bits[bit >>> 3] & (1 << (bit & 7))) !== 0;
  }
}
