/** Where the tokenizer meets the cipher: it hands in a walk, and reads `point` when the walk has ended. */
import type { Message } from './cmac.js';
import type { DomainCipher } from './domain-cipher.js';

/** Whoever waits for some walks. */
export interface Owner {
  onWalkEnd(): void;
}

/** One point going through a cipher: level by level if it is recursive, and again until `accepts` holds. */
export class Walk {
  /** Whole cipher calls so far. */
  steps = 0;
  ended = false;
  owner: Owner | undefined = undefined;
  /** The level of the shuffle that it takes next. */
  level: number;

  constructor(
    readonly cipher: DomainCipher,
    readonly inverse: boolean,
    /** T */
    readonly tweak: Message,
    public point: bigint,
    private readonly accepts?: (point: bigint) => boolean,
  ) {
    this.level = this.#firstLevel();
  }

  /** The shuffles that the next call is sure to take; the caller of a decipher can choose many. */
  get levelsAhead(): number {
    return this.level + 1;
  }

  /** Takes the result of that shuffle, and says whether the walk has ended. */
  advance(point: bigint): boolean {
    this.point = point;
    if (this.inverse ? this.level > 0 : this.cipher.recurses(this.level, point)) {
      this.level += this.inverse ? -1 : 1;
      return false;
    }
    this.steps++;
    this.ended = this.accepts === undefined || this.accepts(point);
    if (!this.ended) this.level = this.#firstLevel();
    return this.ended;
  }

  #firstLevel(): number {
    return this.inverse ? this.cipher.lastLevelOf(this.point) : 0;
  }
}
