import type { TokenResult, ValueResult } from '../api.js';
import { CroupierError } from '../errors.js';
import type { Batch, Outcome, Outcomes } from './batch.js';
import type { AnyEncipherment, Binding, CallState } from './encipherment.js';
import type { KeyedFormats } from './keyed-formats.js';
import { DetourAllowance, REFUSALS } from './otherwise.js';
import { type Choice, type Guard, ResolvedOptions } from './resolved-options.js';
import { Resolver } from './resolver.js';
import type { Fields, Operation } from './shapes.js';
import { TweakEncoder } from './tweak-encoder.js';
import { CycleSteps, WordwiseEncipherment } from './wordwise.js';
import { type MeteredWalk, WorkMeter } from './work.js';

const UNRESOLVED = new ResolvedOptions();

/** One value's way through a call: read from a token, written to a token, or both. */
export class Item implements Outcome {
  options = UNRESOLVED;
  read: AnyEncipherment | undefined = undefined;
  written: AnyEncipherment | undefined = undefined;
  result: TokenResult | ValueResult | undefined = undefined;
  error: CroupierError | undefined = undefined;
  isWithheld = false;
}

/** Yields walks that must be run before it goes on, or nothing where it could pause. */
export type CallSteps = Generator<MeteredWalk[] | undefined, void>;

type Step = (item: Item, index: number) => AnyEncipherment | undefined;

const NO_FIELDS: Fields = {};

/** Enough for a full name or a street address. */
const WORDS_PER_VALUE = 8;

/** One batch being carried out. It runs no cipher itself: the library and the service each do that their own way. */
export class Call {
  readonly operation: Operation;
  readonly items: Item[] & { keyVersion?: number } = [];
  /** The options of the last item that chose nothing itself. */
  #last: { fields: Fields; options: ResolvedOptions } | undefined;
  readonly #resolver: Resolver;
  readonly #state: CallState;

  constructor(
    private readonly formats: KeyedFormats,
    private readonly batch: Batch,
    private readonly guard: Guard,
  ) {
    this.operation = batch.operation;
    this.#resolver = new Resolver(formats, batch, guard);
    this.#state = {
      detours: new DetourAllowance(formats.limits.maxWork),
      tweaks: new TweakEncoder(),
      cycleSteps: new CycleSteps(formats.encipherments.cipherFor),
    };
  }

  get size(): number {
    return this.batch.size;
  }

  get outcomes(): Outcomes {
    return this.items;
  }

  /** One value of `name` can hold hundreds of people. This is how many values more than `size` the finished call stood for. */
  get extraValues(): number {
    let extra = 0;
    for (const { read, written } of this.items) {
      const encipherment = read ?? written;
      if (encipherment instanceof WordwiseEncipherment)
        extra += Math.ceil(encipherment.wordCount / WORDS_PER_VALUE) - 1;
    }
    return extra;
  }

  /** The options that all items have in common, if the batch says that they do. Look at their `refusal`. */
  sharedOptions(): ResolvedOptions | undefined {
    const { shared } = this.batch;
    if (shared === undefined) return undefined;
    const options = shared === 'format' ? this.#resolver.optionsForAnyTweak() : this.#optionsOfShared();
    this.items.keyVersion = (options.target ?? options.source)?.key.version;
    return options;
  }

  *progress(shouldPause?: () => boolean): CallSteps {
    const work = new WorkMeter(this.formats.limits.maxWork);
    for (let index = 0; index < this.size; index++) this.items.push(new Item());
    yield* this.#stage(this.#begin, work, shouldPause);
    if (this.operation === 'retokenize') yield* this.#stage(this.#carryOver, work, shouldPause);
    yield* this.#stage(this.#finish, work, shouldPause);
  }

  *#stage(step: Step, work: WorkMeter, shouldPause?: () => boolean): CallSteps {
    const encipherments: MeteredWalk[] = [];
    for (let index = 0; index < this.items.length; index++) {
      if (index > 0 && shouldPause?.()) yield;
      const encipherment = this.#attempt(step, index);
      if (encipherment === undefined || encipherment instanceof WordwiseEncipherment || encipherment.ended)
        continue;
      work.add(encipherment);
      encipherments.push(encipherment);
    }
    if (encipherments.length > 0) yield encipherments;
    this.#state.detours.check();
    while (this.#state.cycleSteps.areOpen) {
      const calls = yield* this.#state.cycleSteps.nextCalls(shouldPause);
      for (const call of calls) work.add(call);
      if (calls.length > 0) yield calls;
    }
  }

  #attempt(step: Step, index: number): AnyEncipherment | undefined {
    const item = this.items[index];
    try {
      return item.error ? undefined : step.call(this, item, index);
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
      item.error = error;
      return undefined;
    }
  }

  #optionsOfShared(fields = NO_FIELDS): ResolvedOptions {
    if (this.#last?.fields !== fields) this.#last = { fields, options: this.#resolver.optionsOf(fields) };
    return this.#last.options;
  }

  #begin(item: Item, index: number): AnyEncipherment {
    const given = this.batch.itemAt(index);
    const isBare = typeof given === 'string';
    const text = isBare ? given : ((given.value ?? given.token) as string);
    item.options = isBare
      ? this.#optionsOfShared(this.batch.fieldsAt?.(index))
      : this.#resolver.optionsOf(given);
    const { source, refusal } = item.options;
    if (refusal) throw refusal;
    if (source === undefined) return this.#write(item, text);
    item.read = this.formats.encipherments.create(source, text, 'token', this.#state);
    return item.read;
  }

  #write(item: Item, value: string): AnyEncipherment {
    item.written = this.formats.encipherments.create(
      item.options.target as Binding,
      value,
      'value',
      this.#state,
    );
    return item.written;
  }

  #release({ options, read }: Item): string {
    const encipherment = read as AnyEncipherment;
    return this.guard.release(options, encipherment.render(), encipherment.binding.format);
  }

  #carryOver(item: Item): AnyEncipherment {
    const value = this.#release(item);
    try {
      return this.#write(item, value);
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
      // The usual detail gives a position or a count of the value, and even the code tells what sort it is.
      const isHidden = REFUSALS.has(error.code) && this.guard.hides?.((item.options.from as Choice).name);
      throw new CroupierError(
        isHidden ? 'invalid_value' : error.code,
        'The value does not fit the target format.',
      );
    }
  }

  #finish(item: Item): undefined {
    const { key, format } = ((item.written ?? item.read) as AnyEncipherment).binding;
    if (item.written === undefined) {
      item.result = { value: this.#release(item), keyVersion: key.version };
    } else {
      const token = item.written.render();
      // A token can be longer than its value, and one that could not be sent back is lost data.
      this.formats.encipherments.checkLength(token, 'The token');
      item.result = { token, keyVersion: key.version };
    }
    if (format.isFallback) item.result.otherwise = true;
  }
}
