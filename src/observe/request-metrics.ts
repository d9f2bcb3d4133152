import type { DomainCipher } from '../cipher/domain-cipher.js';
import { type ErrorCode, STATUS_OF_CODE } from '../errors.js';
import type { Call, Item } from '../tokenizer/call.js';
import type { AnyEncipherment, Encipherment } from '../tokenizer/encipherment.js';
import { budgetPerCall } from '../tokenizer/guarantee.js';
import { type CycleStep, WordwiseEncipherment } from '../tokenizer/wordwise.js';
import { Counter, collectProcessMetrics, Gauge, Histogram, type Readings, Registry } from './prometheus.js';

const SECONDS = [
  1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10,
];

/** What has been done with one format and key version since the last scrape. */
class Tally {
  readonly values = { tokenize: 0, detokenize: 0, retokenize: 0 };
  steps = 0;
  budget = 0;

  constructor(
    readonly format: string,
    readonly keyVersion: number,
  ) {}
}

const shares = {
  fixedTweak: new WeakMap<DomainCipher, number>(),
  anyTweak: new WeakMap<DomainCipher, number>(),
};

function budgetPerStep({ cipher, binding: { format, tweak } }: Encipherment | CycleStep): number {
  const { spec, codec } = format;
  const tweakVaries = cipher.isRecursive && (tweak !== '' || !codec.hasFixedContext);
  const known = tweakVaries ? shares.anyTweak : shares.fixedTweak;
  let share = known.get(cipher);
  if (share === undefined) {
    share = budgetPerCall(cipher.size, spec.shuffle, tweakVaries);
    known.set(cipher, share);
  }
  return share;
}

/** The metrics of a process that serves requests. Labels are routes, codes and configured names, so they are bounded. */
export class RequestMetrics {
  readonly #registry = new Registry();
  readonly #tallies = new Map<string, Tally[]>();
  readonly #requestSeconds;
  readonly #cipherSeconds;
  readonly #values;
  readonly #errors;
  readonly #steps;
  readonly #budget;
  readonly #queue;
  readonly #cache;

  constructor(private readonly levels: () => { queuedValues: number; cacheBytes: number }) {
    const registers = [this.#registry];
    const counter = (name: string, help: string, ...labelNames: string[]) =>
      new Counter({ name, help, labelNames, registers });
    const histogram = (name: string, help: string, ...labelNames: string[]) =>
      new Histogram({ name, help, labelNames, registers, buckets: SECONDS });
    const gauge = (name: string, help: string) => new Gauge({ name, help, registers });

    this.#requestSeconds = histogram(
      'croupier_http_request_duration_seconds',
      'Time from headers to the end of the answer.',
      'route',
      'status',
    );
    this.#cipherSeconds = histogram(
      'croupier_cipher_duration_seconds',
      "Time from queueing a request's values to having their results.",
      'operation',
    );
    this.#values = counter('croupier_values_total', 'Values done without error.', 'operation', 'format');
    this.#errors = counter('croupier_errors_total', 'Refused requests and failed batch items.', 'code');
    this.#steps = counter(
      'croupier_cycle_walk_steps_total',
      'Cipher calls: one for each value, and more where it walks.',
      'format',
    );
    this.#budget = counter(
      'croupier_key_budget_used_total',
      'Share used of what one key covers at an advantage of 1e-10; 1 is all of it.',
      'format',
      'key_version',
    );
    this.#queue = gauge('croupier_queue_values', 'Values accepted and not yet finished.');
    this.#cache = gauge('croupier_schedule_cache_bytes', 'Size of the cached key schedules.');
    // A series that starts at 0 lets rate() see its first error.
    for (const code of Object.keys(STATUS_OF_CODE)) this.#errors.inc({ code }, 0);
    collectProcessMetrics(this.#registry);
  }

  countRequest(route: string, status: number, seconds: number): void {
    this.#requestSeconds.observe({ route, status }, seconds);
  }

  countError(code: ErrorCode): void {
    this.#errors.inc({ code });
  }

  /** A request that failed whole has used the key, but has no values and no errors besides its own. */
  countCall({ operation, items }: Call, seconds: number, isAnswered: boolean): void {
    this.#cipherSeconds.observe({ operation }, seconds);
    for (const item of items) this.#countItem(operation, item, isAnswered);
  }

  async read(): Promise<Readings> {
    for (const { format, keyVersion, values, steps, budget } of [...this.#tallies.values()].flat()) {
      for (const [operation, count] of Object.entries(values)) this.#values.inc({ operation, format }, count);
      this.#steps.inc({ format }, steps);
      this.#budget.inc({ format, key_version: keyVersion }, budget);
    }
    this.#tallies.clear();
    const { queuedValues, cacheBytes } = this.levels();
    this.#queue.set(queuedValues);
    this.#cache.set(cacheBytes);
    return this.#registry.getMetricsAsJSON();
  }

  #countItem(operation: Call['operation'], { read, written, error }: Item, isAnswered: boolean): void {
    if (read) this.#countWork(read);
    if (written) this.#countWork(written);
    if (!isAnswered) return;
    if (error) this.countError(error.code);
    else this.#tallyOf((read ?? written) as AnyEncipherment).values[operation]++;
  }

  #countWork(encipherment: AnyEncipherment): void {
    const tally = this.#tallyOf(encipherment);
    for (const work of encipherment instanceof WordwiseEncipherment
      ? encipherment.ownSteps
      : [encipherment]) {
      tally.steps += work.steps;
      tally.budget += work.steps * budgetPerStep(work);
    }
  }

  /** prom-client hashes its labels on every call, which is too slow for each value of a batch. */
  #tallyOf({ binding: { format, key } }: AnyEncipherment): Tally {
    let tallies = this.#tallies.get(format.name);
    if (tallies === undefined) {
      tallies = [];
      this.#tallies.set(format.name, tallies);
    }
    for (const tally of tallies) if (tally.keyVersion === key.version) return tally;
    tallies.push(new Tally(format.name, key.version));
    return tallies[tallies.length - 1];
  }
}
