/**
 * Enciphers a text word by word, for `name`. The token of a word x is D(E(x) + 1 mod N), its successor on one secret
 * cycle through the whole domain, so no word is its own token (Naor and Reingold, 2002).
 */
import type { DomainCipher } from '../cipher/domain-cipher.js';
import { Walk } from '../cipher/walk.js';
import type { Parsed, Piece } from '../formats/format.js';
import { lowHalfOf, pointOfNumber } from '../formats/points.js';
import type { Binding } from './encipherment.js';
import { encodeTweak } from './tweak-encoder.js';
import { WholeCycle } from './whole-cycle.js';

/** One cipher call. The lockstep may hold on to a walk that has ended, so each call is a new one. */
export class CycleCall extends Walk {
  readonly expectedSteps: number = 1;
}

/** A call toward a `WholeCycle`. Earlier words have paid for it, so it never puts a request over its limit. */
class LearningCall extends CycleCall {
  override readonly expectedSteps = 0;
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
    readonly word: Parsed,
    private readonly isForward: boolean,
  ) {}

  /** The word's token or value, as a point. */
  get result(): bigint {
    if (this.#result === undefined) throw new Error('A word was read before its step ended.');
    return this.#result;
  }

  /** Ends the step if its cycle is known. It counts against the key as the two calls would. */
  lookUp(whole: WholeCycle): boolean {
    this.#result = whole.neighbourOf(this.word.x, this.isForward);
    if (this.#result === undefined) return false;
    this.steps = 2;
    return true;
  }

  /** The cipher call that it needs next, if any. The one before must have ended. */
  next(tweak: Walk['tweak']): CycleCall | undefined {
    const { cipher, word } = this;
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
  /** Made when the first word needs the cipher. */
  tweak: Walk['tweak'] | undefined;
  readonly steps: Map<number | bigint, CycleStep>;
  /** Those without a result. They run side by side, and so share the hash of their tweak. */
  open: CycleStep[];
  readonly whole: WholeCycle | undefined;
  /** Set if this call is to learn `whole`: first to `due`, then to the cipher calls for it. */
  learning?: 'due' | CycleCall[];
}

/** Adds the calls that encipher a whole class, or takes their results. */
function advanceLearning(cycle: Cycle, calls: CycleCall[]): void {
  const { cipher, tweak, whole, learning } = cycle;
  if (whole === undefined || tweak === undefined || learning === undefined) return;
  if (learning === 'due') {
    const callAt = (_: unknown, x: number) => new LearningCall(cipher, false, tweak, pointOfNumber(x));
    cycle.learning = Array.from({ length: whole.size }, callAt);
    calls.push(...cycle.learning);
    return;
  }
  if (!learning.every(({ ended }) => ended)) throw new Error('A walk was read before it ended.');
  whole.learn(learning.map(({ point }) => point));
  cycle.learning = undefined;
}

/** A Map finds a number several times as fast as a bigint. */
const keyOf = (x: bigint) => (x < 0x4000_0000n ? lowHalfOf(x) : x);

/**
 * The cycle steps of one call. A word that recurs is enciphered once. No single word is kept between calls, or a
 * caller could time whether another had sent a name.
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
      advanceLearning(cycle, calls);
      const stillOpen: CycleStep[] = [];
      for (const step of cycle.open) {
        if (shouldPause?.()) yield;
        const call = step.next(cycle.tweak as Walk['tweak']);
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
      // Words that walk are the unlisted ones, whose contexts are countless.
      const whole = binding.tweak === '' && !word.accepts ? WholeCycle.of(cipher, context) : undefined;
      cycle = { cipher, tweak: undefined, steps: new Map(), open: [], whole };
      this.#cycles.set(context, cycle);
    }
    const key = keyOf(x);
    let step = cycle.steps.get(key);
    if (step === undefined) {
      step = new CycleStep(binding, cycle.cipher, word, this.#isForward);
      cycle.steps.set(key, step);
      if (cycle.whole && step.lookUp(cycle.whole)) return step;
      // A step's second cipher call then reuses the hash of its first. No other call has this object.
      cycle.tweak ??= Object.assign(encodeTweak(binding.tweak, context), {
        isConstant: binding.tweak === '',
      });
      if (cycle.whole?.isWorthLearning()) cycle.learning ??= 'due';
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

  /** Its words and numbers that change. */
  get wordCount(): number {
    return this.steps.reduce((count, step) => (step ? count + 1 : count), 0);
  }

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
