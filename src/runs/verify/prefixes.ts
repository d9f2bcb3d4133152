/** A filter of how the protected values start, which spares most words a look into their table. */
import { HashFilter, stepPrefix } from './hash-table.js';
import type { Words } from './words.js';

/** A shorter value is held whole. */
export const PREFIX = 5;

export class Prefixes extends HashFilter {
  constructor() {
    super(22);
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
    return this.mayHave(hash);
  }
}
