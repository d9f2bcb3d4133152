/**
 * Enciphers a text word by word, for `name`. The token of a word x is D(E(x) + 1 mod N), its successor on one secret
 * cycle through the whole domain, so no word is its own token (Naor and Reingold, 2002).
 */
import type { DomainCipher } from '../cipher/domain-cipher.js';
import { Walk } from '../cipher/walk.js';
import type { Parsed } from '../formats/format.js';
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
  /** The word's token or value, as a point, once it is known. */
  result: bigint | undefined;
  #call: CycleCall | undefined;
  /** Where on the cycle it has got to. */
  #place = 0n;

  constructor(
    readonly binding: Binding,
    readonly cipher: DomainCipher,
    private readonly tweak: Uint8Array,
    private readonly word: Parsed,
    private readonly isForward: boolean,
  ) {}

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
      this.result = last.point;
      return undefined;
    }
    this.#place = (this.#place + (this.isForward ? 1n : cipher.size - 1n)) % cipher.size;
    this.#call = new CycleCall(cipher, true, tweak, this.#place);
    return this.#call;
  }
}

/** The words of one class, under one binding, that a call has met. */
interface Cycle {
  readonly cipher: DomainCipher;
  readonly tweak: Uint8Array;
  readonly steps: Map<bigint, CycleStep>;
}

/**
 * The cycle steps of one call. A word that recurs is enciphered once. Nothing is kept between calls, or a caller
 * could time whether another had sent a name.
 */
export class CycleSteps {
  #binding: Binding | undefined;
  #isForward = true;
  readonly #cycles = new Map<string, Cycle>();
  /** Those that have no result yet, by context, so that neighbours share the hash of their tweak. */
  readonly #open = new Map<string, CycleStep[]>();

  get areOpen(): boolean {
    return this.#open.size > 0;
  }

  /** The step for `word`. If it is a new one, it is also added to `created`. */
  stepFor(
    binding: Binding,
    word: Parsed,
    isForward: boolean,
    cipherFor: (size: bigint) => DomainCipher,
    created: CycleStep[],
  ): CycleStep {
    this.#bind(binding, isForward);
    const { context, x } = word;
    let cycle = this.#cycles.get(context);
    if (cycle === undefined) {
      cycle = { cipher: cipherFor(word.size), tweak: encodeTweak(binding.tweak, context), steps: new Map() };
      this.#cycles.set(context, cycle);
    }
    let step = cycle.steps.get(x);
    if (step === undefined) {
      step = new CycleStep(binding, cycle.cipher, cycle.tweak, word, isForward);
      cycle.steps.set(x, step);
      created.push(step);
      if (!this.#open.get(context)?.push(step)) this.#open.set(context, [step]);
    }
    return step;
  }

  /** The next cipher call of each step that needs one. They must all have ended before it is asked again. */
  *nextCalls(shouldPause?: () => boolean): Generator<undefined, CycleCall[]> {
    const calls: CycleCall[] = [];
    for (const [context, steps] of this.#open) {
      const stillOpen: CycleStep[] = [];
      for (const step of steps) {
        if (shouldPause?.()) yield;
        const call = step.next();
        if (call === undefined) continue;
        calls.push(call);
        stillOpen.push(step);
      }
      if (stillOpen.length > 0) this.#open.set(context, stillOpen);
      else this.#open.delete(context);
    }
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
}

/** One text whose words are on their way. It is no walk itself: the call runs its `CycleSteps`. */
export class WordwiseEncipherment {
  /** The steps that it was the first to need, and is charged for. */
  readonly ownSteps: CycleStep[] = [];
  readonly #steps: (CycleStep | undefined)[];

  constructor(
    readonly binding: Binding,
    private readonly pieces: NonNullable<Parsed['pieces']>,
    stepFor: (word: Parsed, created: CycleStep[]) => CycleStep,
  ) {
    this.#steps = pieces.map((piece) =>
      typeof piece === 'string' ? undefined : stepFor(piece, this.ownSteps),
    );
  }

  render(): string {
    const written = this.pieces.map((piece, at) => {
      if (typeof piece === 'string') return piece;
      const point = this.#steps[at]?.result;
      if (point === undefined) throw new Error('A word was read before its step ended.');
      return piece.render(point);
    });
    return written.join('');
  }
}
