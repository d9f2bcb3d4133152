import type { DomainCipher } from '../cipher/domain-cipher.js';
import type { Walk } from '../cipher/walk.js';
import { CroupierError } from '../errors.js';

/** A walk, and the cipher calls that it will take on average. */
export type MeteredWalk = Walk & { readonly expectedSteps: number };

/** A key schedule, and a pass with few lanes, cost about as much as this many values in lockstep. */
const CALLS_PER_NEW_SHUFFLE = 16;

/** Adds up a request's expected cipher work, in AES blocks, before any of it is done. */
export class WorkMeter {
  #blocks = 0;
  readonly #levelsCounted = new Map<DomainCipher, number>();

  constructor(private readonly maxWork: number) {}

  add({ cipher, expectedSteps, levelsAhead }: MeteredWalk): void {
    if (this.maxWork === Infinity) return;
    const newLevels = Math.max(0, levelsAhead - (this.#levelsCounted.get(cipher) ?? 0));
    if (newLevels > 0) this.#levelsCounted.set(cipher, levelsAhead);
    // blocksPerCall already allows for the two levels of an average recursive call.
    const calls = expectedSteps + Math.max(0, levelsAhead - 2) / 2 + newLevels * CALLS_PER_NEW_SHUFFLE;
    this.#blocks += calls * cipher.blocksPerCall;
    if (this.#blocks > this.maxWork) {
      throw new CroupierError(
        'too_large',
        'The request needs too much cipher work; send fewer or shorter values.',
      );
    }
  }
}
