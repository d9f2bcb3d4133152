/**
 * The whole cycle of a small class of `name`, under no tweak. It is the same for every caller, and shows nothing of
 * which words they sent, so it may outlive a call.
 */
import type { DomainCipher } from '../cipher/domain-cipher.js';
import { numberOfPoint, pointOfNumber } from '../formats/points.js';

const LARGEST_CLASS = 4096n;
/** A word alone takes passes of its own, and so costs at least as much as this many in lockstep. */
const COST_OF_ONE_WORD = 8;

const cyclesOfCiphers = new WeakMap<DomainCipher, Map<string, WholeCycle>>();

export class WholeCycle {
  #spent = 0;
  #tables: { readonly placeOf: Uint16Array; readonly wordAt: Uint16Array } | undefined;

  private constructor(readonly size: number) {}

  /** `context` must be one of a bounded set. */
  static of(cipher: DomainCipher, context: string): WholeCycle | undefined {
    if (cipher.size > LARGEST_CLASS) return undefined;
    const cycles = cyclesOfCiphers.get(cipher) ?? new Map<string, WholeCycle>();
    const cycle = cycles.get(context) ?? new WholeCycle(Number(cipher.size));
    cyclesOfCiphers.set(cipher, cycles.set(context, cycle));
    return cycle;
  }

  /** D(E(x) ± 1), once the cycle has been learned. */
  neighbourOf(x: bigint, isForward: boolean): bigint | undefined {
    if (this.#tables === undefined) return undefined;
    const { placeOf, wordAt } = this.#tables;
    return pointOfNumber(wordAt[(placeOf[numberOfPoint(x)] + (isForward ? 1 : this.size - 1)) % this.size]);
  }

  /** Counts a word that went through the cipher. True when such words have cost as much as learning would. */
  isWorthLearning(): boolean {
    this.#spent += COST_OF_ONE_WORD;
    if (this.#spent < this.size) return false;
    // The call that learns may break off, and then a later one tries.
    this.#spent = 0;
    return true;
  }

  /** Takes E(0), E(1) and so on. */
  learn(places: readonly bigint[]): void {
    const placeOf = Uint16Array.from(places, numberOfPoint);
    const wordAt = new Uint16Array(this.size);
    placeOf.forEach((place, word) => {
      wordAt[place] = word;
    });
    this.#tables = { placeOf, wordAt };
  }
}
