/** Between `lockstep.ts` and an engine: lays walks out as the flat arrays that the rounds run on. */
import { BLOCK_BYTES, int32View } from './aes.js';
import type { Message } from './cmac.js';
import { MAX_LANES } from './engine.js';
import type { KeySchedule } from './key-schedule.js';
import type { Walk } from './walk.js';
import { readWords, writeWords } from './words.js';

const HASH_INTS = BLOCK_BYTES / 4;

/** Lane j holds `walks[j]`: its point, and the hash H of its tweak. The arrays are reused from pass to pass. */
export class Lanes {
  readonly walks: Walk[] = [];
  points = new BigUint64Array(0);
  tweakHashes = new Uint8Array(0);
  #pointInts: Int32Array = new Int32Array(0);
  #hashInts: Int32Array = new Int32Array(0);

  /** Moves walks from the front of `waiting` into the free lanes. */
  fill(waiting: Walk[], { words, tweakHash }: KeySchedule): void {
    const { walks } = this;
    const first = walks.length;
    const joining = waiting.splice(0, MAX_LANES - first);
    if (joining.length === 0) return;
    this.#reserve(first + joining.length, words);

    // Neighbours mostly have one tweak, which is then hashed once.
    const tweaks: Message[] = [];
    for (const { tweak } of joining) if (tweak !== tweaks.at(-1)) tweaks.push(tweak);
    const hashes = tweakHash.ofEach(tweaks);
    let hash = 0;
    for (const walk of joining) {
      if (walk.tweak !== tweaks[hash]) hash++;
      const lane = walks.push(walk) - 1;
      writeWords(this.points, lane, words, walk.point);
      for (let at = 0; at < HASH_INTS; at++)
        this.#hashInts[lane * HASH_INTS + at] = hashes[hash * HASH_INTS + at];
    }
  }

  /** Hands each walk its point. Those for which `stays` holds keep point and hash, and close ranks. */
  sift(words: number, stays: (walk: Walk, point: bigint) => boolean): void {
    const { walks, points } = this;
    let kept = 0;
    for (let lane = 0; lane < walks.length; lane++) {
      if (!stays(walks[lane], readWords(points, lane, words))) continue;
      walks[kept] = walks[lane];
      move(this.#pointInts, lane, kept, 2 * words);
      move(this.#hashInts, lane, kept, HASH_INTS);
      kept++;
    }
    walks.length = kept;
  }

  #reserve(lanes: number, words: number): void {
    if (this.points.length < lanes * words) {
      const points = new BigUint64Array(2 * lanes * words);
      points.set(this.points);
      this.points = points;
      this.#pointInts = int32View(points);
    }
    if (this.tweakHashes.length < lanes * BLOCK_BYTES) {
      const tweakHashes = new Uint8Array(2 * lanes * BLOCK_BYTES);
      tweakHashes.set(this.tweakHashes);
      this.tweakHashes = tweakHashes;
      this.#hashInts = int32View(tweakHashes);
    }
  }
}

function move(ints: Int32Array, from: number, to: number, width: number): void {
  for (let at = 0; at < width; at++) ints[to * width + at] = ints[from * width + at];
}
