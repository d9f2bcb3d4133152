/**
 * Enciphers a text word by word, for `name`. The token of a word x is D(E(x) + 1 mod N), its successor on one secret
 * cycle through the whole domain, so no word is its own token (Naor and Reingold, 2002).
 */
import type { DomainCipher } from '../cipher/domain-cipher.js';
import { Walk } from '../cipher/walk.js';
import type { Parsed, Piece } from '../formats/format.js';
import { lowHalfOf } from '../formats/points.js';
import type { Binding } from './encipherment.js';
import { encodeTweak } from './tweak-encoder.js';

/** One cipher call. The lockstep may hold on to a walk that has ended, so each call is a new one. */
export class CycleCall extends Walk {
  readonly expectedSteps = 1;
}

/** One word on its way to the next word on the cycle that it accepts, or back to the one before. */
export class CycleStep {
  /** Cipher calls so far. */
  steps = 0;
  #result: bigint | undefined;
  #call: CycleCall | undefined;
  /** Where on the cycle it has got to. */
  #place = 0n;

  constructor(
    readonly binding: Binding,
    readonly cipher: DomainCipher,
    private readonly tweak: Uint8Array,
    readonly word: Parsed,
    private readonly isForward: boolean,
  ) {}

  /** The word's token or value, as a point. */
  get result(): bigint {
    if (this.#result === undefined) throw new Error('A word was read before its step ended.');
    return this.#result;
  }

  /** The cipher call that it needs next, if any. The one before must have ended. */
  next(): CycleCall | undefined {
    const { cipher, tweak, word } = this;
    const last = this.#call;
    if (last === undefined) {
      this.#call = new CycleCall(cipher, false, tweak, word.x);
      return this.#call;
    }
    if (!last.ended) throw new Error('A walk was read before it ended.');
    this.steps++;
    if (!last.inverse) {
      this.#place = last.point;
    } else if (word.accepts?.(last.point) ?? true) {
      this.#result = last.point;
      return undefined;
    }
    this.#place = (this.#place + (this.isForward ? 1n : cipher.size - 1n)) % cipher.size;
    this.#call = new CycleCall(cipher, true, tweak, this.#place);
    return this.#call;
  }
}

/** The words of one context, under one binding, that a call has met. */
interface Cycle {
  readonly cipher: DomainCipher;
  readonly tweak: Uint8Array;
  readonly steps: Map<number | bigint, CycleStep>;
  /** Those without a result. They run side by side, and so share the hash of their tweak. */
  open: CycleStep[];
}

/** A Map finds a number several times as fast as a bigint. */
const keyOf = (x: bigint) => (x < 0x4000_0000n ? lowHalfOf(x) : x);

/**
 * The cycle steps of one call. A word that recurs is enciphered once. Nothing is kept between calls, or a caller
 * could time whether another had sent a name.
 */
export class CycleSteps {
  #binding: Binding | undefined;
  #isForward = true;
  readonly #cycles = new Map<string, Cycle>();
  #open: Cycle[] = [];

  constructor(private readonly cipherFor: (binding: Binding, size: bigint) => DomainCipher) {}

  get areOpen(): boolean {
    return this.#open.length > 0;
  }

  start(binding: Binding, pieces: readonly Piece[], isForward: boolean): WordwiseEncipherment {
    this.#bind(binding, isForward);
    return new WordwiseEncipherment(
      binding,
      pieces,
      pieces.map((piece) => (typeof piece === 'string' ? undefined : this.#stepFor(binding, piece))),
    );
  }

  /** The next cipher call of each step that needs one. They must all have ended before it is asked again. */
  *nextCalls(shouldPause?: () => boolean): Generator<undefined, CycleCall[]> {
    const calls: CycleCall[] = [];
    for (const cycle of this.#open) {
      const stillOpen: CycleStep[] = [];
      for (const step of cycle.open) {
        if (shouldPause?.()) yield;
        const call = step.next();
        if (call === undefined) continue;
        calls.push(call);
        stillOpen.push(step);
      }
      cycle.open = stillOpen;
    }
    this.#open = this.#open.filter(({ open }) => open.length > 0);
    return calls;
  }

  #bind(binding: Binding, isForward: boolean): void {
    const last = this.#binding;
    const isSame =
      last?.format === binding.format && last.key === binding.key && last.tweak === binding.tweak;
    if (isSame && this.#isForward === isForward) return;
    this.#cycles.clear();
    this.#binding = binding;
    this.#isForward = isForward;
  }

  #stepFor(binding: Binding, word: Parsed): CycleStep {
    const { context, size, x } = word;
    let cycle = this.#cycles.get(context);
    if (cycle === undefined) {
      const cipher = this.cipherFor(binding, size);
      cycle = { cipher, tweak: encodeTweak(binding.tweak, context), steps: new Map(), open: [] };
      this.#cycles.set(context, cycle);
    }
    const key = keyOf(x);
    let step = cycle.steps.get(key);
    if (step === undefined) {
      step = new CycleStep(binding, cycle.cipher, cycle.tweak, word, this.#isForward);
      cycle.steps.set(key, step);
      if (cycle.open.push(step) === 1) this.#open.push(cycle);
    }
    return step;
  }
}

/** One text whose words are on their way. It is no walk itself: the call runs its `CycleSteps`. */
export class WordwiseEncipherment {
  constructor(
    readonly binding: Binding,
    private readonly pieces: readonly Piece[],
    private readonly steps: readonly (CycleStep | undefined)[],
  ) {}

  /** The steps that it was the first to need, and is charged for. */
  get ownSteps(): CycleStep[] {
    return this.steps.filter((step, at): step is CycleStep => step?.word === this.pieces[at]);
  }

  render(): string {
    let written = '';
    for (let at = 0; at < this.pieces.length; at++) {
      const piece = this.pieces[at];
      written += typeof piece === 'string' ? piece : piece.render((this.steps[at] as CycleStep).result);
    }
    return written;
  }
}
