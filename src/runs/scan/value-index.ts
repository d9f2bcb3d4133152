/** Hashes of the protected values, in fixed memory, to find them again in any case and with any separators. */
import { detached } from './sketch.js';
import { isDictionaryWord } from './words.js';

/** What a hash stands for. One can be several of these. */
export const WHOLE = 1;
/** It may also be a coincidence, as a town that is a surname too. */
export const WORD = 2;
export const GIVEN_NAME = 4;
export const FAMILY_NAME = 8;
export const POSTCODE = 16;

const FLAGS = 31;
const SLOTS = 1 << 23;
/** Most scans need no more, and are spared the 32 MB. */
const FIRST_SLOTS = 1 << 15;
const MOST_ENTRIES = SLOTS * 0.75;
/** Only so many letters and digits of a value count. */
const LONGEST = 32;
const MOST_RUNS = 12;
/** Shorter words stand by chance in hashes and random ids. */
const SHORTEST_GLUED = 6;
const SHORTEST_SPREAD = 7;

const RUN = /\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|[\p{Lo}\p{Lm}]+|\p{N}+/gu;

/** A slug has lost its accents. Marks become nothing, so a text with them moves its places. */
const unaccented = (text: string) =>
  /[^\0-\x7f]/.test(text) ? text.normalize('NFKD').replace(/\p{M}/gu, '') : text;

export const keyOf = (text: string) =>
  unaccented(text)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '');

class Hash {
  high = 0x811c9dc5 | 0;
  low = 0x2545f491;
  length = 0;

  add(text: string): this {
    for (let at = 0; at < text.length && this.length < LONGEST; at++, this.length++) {
      const code = text.charCodeAt(at);
      this.high = Math.imul(this.high ^ code, 0x9e3779b1);
      this.high ^= this.high >>> 15;
      this.low = Math.imul(this.low ^ code, 0x85ebca6b);
      this.low ^= this.low >>> 13;
    }
    return this;
  }
}

export class ValueIndex {
  #slots: Int32Array | undefined;
  #entries = 0;
  /** What was added while the table was small. A slot does not hold enough to move it. */
  #first: Map<string, number> | undefined = new Map();

  get isEmpty(): boolean {
    return this.#entries === 0;
  }

  /** Later values were left out. */
  get isFull(): boolean {
    return this.#entries >= MOST_ENTRIES;
  }

  /** `key` comes from `keyOf`. */
  add(key: string, flags: number): void {
    const first = this.#first;
    if (first && first.size >= FIRST_SLOTS / 4) {
      [this.#first, this.#slots, this.#entries] = [undefined, new Int32Array(SLOTS), 0];
      for (const entry of first) this.add(...entry);
    } else first?.set(detached(key.slice(0, LONGEST)), (first.get(key.slice(0, LONGEST)) ?? 0) | flags);
    this.#slots ??= new Int32Array(FIRST_SLOTS);
    const hash = new Hash().add(key);
    const slot = this.#slotOf(hash, this.#slots);
    if (this.#slots[slot] === 0) {
      if (this.isFull) return;
      this.#entries++;
    }
    this.#slots[slot] |= (hash.low & ~FLAGS) | flags;
  }

  flagsOf(key: string): number {
    return this.#slots ? this.#slots[this.#slotOf(new Hash().add(key), this.#slots)] & FLAGS : 0;
  }

  /** `WHOLE` if the text has a whole value or a full name in it, else `WORD` if it has a telling word, else 0. */
  search(written: string): number {
    const slots = this.#slots;
    if (!slots) return 0;
    const text = unaccented(written);
    const runs = Array.from(text.matchAll(RUN), ({ 0: run, index }) => ({
      word: run.toLowerCase(),
      start: index,
      end: index + run.length,
    }));
    if (!text.includes(' ') && runs.some(({ word }) => this.#isFullName(word))) return WHOLE;
    let [best, before] = [0, 0];
    for (let first = 0; first < runs.length; first++) {
      const hash = new Hash();
      const isGluedBefore = runs[first - 1]?.end === runs[first].start;
      let isSpread = false;
      for (
        let last = first;
        last < runs.length && last < first + MOST_RUNS && hash.length < LONGEST;
        last++
      ) {
        const flags = slots[this.#slotOf(hash.add(runs[last].word), slots)] & FLAGS;
        const isGluedAfter = runs[last + 1]?.start === runs[last].end;
        const isGlued = isGluedBefore || isGluedAfter;
        const isTelling = hash.length >= (isSpread ? SHORTEST_SPREAD : isGlued ? SHORTEST_GLUED : 0);
        if (isTelling && flags & WHOLE) return WHOLE;
        if (isTelling && flags & WORD) best = WORD;
        if (last === first) {
          const names = isGlued && hash.length < 4 ? 0 : flags;
          if ((before & GIVEN_NAME && names & FAMILY_NAME) || (before & FAMILY_NAME && names & GIVEN_NAME))
            return WHOLE;
          before = names;
        }
        isSpread ||= !isGluedAfter;
      }
    }
    return best;
  }

  /** Such as `amandacain`, in a file's name or a handle. */
  #isFullName(word: string): boolean {
    for (
      let cut = 3;
      cut <= word.length - 3 && word.length >= SHORTEST_SPREAD && word.length <= LONGEST;
      cut++
    ) {
      const first = this.flagsOf(word.slice(0, cut));
      if (first & GIVEN_NAME && this.flagsOf(word.slice(cut)) & FAMILY_NAME) return !isDictionaryWord(word);
    }
    return false;
  }

  #slotOf({ high, low }: Hash, slots: Int32Array): number {
    const mask = slots.length - 1;
    let slot = high & mask;
    while (slots[slot] !== 0 && ((slots[slot] ^ low) & ~FLAGS) !== 0) slot = (slot + 1) & mask;
    return slot;
  }
}
