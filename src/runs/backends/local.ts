import { setImmediate } from 'node:timers/promises';
import { CroupierError } from '../../errors.js';
import type { ClearKeys } from '../../keys/key-set.js';
import { Tokenizer, type TokenizerOptions } from '../../library/tokenizer.js';
import type { CellColumn } from '../../policies/cell-columns.js';
import { convertColumns } from '../../policies/convert.js';
import type { ConvertedColumn } from '../../policies/open-column.js';
import type { Batch, Outcome, Outcomes, Steps } from '../../tokenizer/batch.js';
import { Catalog } from '../../tokenizer/catalog.js';
import { fingerprintOf, identityOf } from '../../tokenizer/fingerprint.js';
import type { Limits } from '../../tokenizer/limits.js';
import type { FileRun } from '../file-run.js';
import { rulesOfRun } from '../run-rules.js';
import type { Answer, Backend } from './backend.js';

/** JSON arrays can put any number of values in one row, and each costs memory while it is enciphered. */
const MAX_ITEMS = 4000;
/** Such a row can take seconds, and a signal is heard only in a pause. */
const LONGEST_TURN_MS = 200;

function* alone(batch: Batch): Steps<Outcomes> {
  return yield batch;
}

function* inSlices<Result>(steps: Steps<Result>): Steps<Result> {
  let step = steps.next();
  while (!step.done) {
    const batch = step.value;
    if (!batch || batch.size <= MAX_ITEMS) {
      step = steps.next(yield batch);
      continue;
    }
    const outcomes: Outcome[] = [];
    for (let start = 0; start < batch.size; start += MAX_ITEMS) {
      const slice = yield {
        ...batch,
        size: Math.min(MAX_ITEMS, batch.size - start),
        fieldsAt: (index) => batch.fieldsAt?.(start + index) ?? {},
        itemAt: (index) => batch.itemAt(start + index),
      };
      for (const { result, error } of slice) outcomes.push({ result, error });
    }
    step = steps.next(outcomes);
  }
  return step.value;
}

/** Does the work in this thread, with keys that the command holds. */
export class LocalBackend extends Tokenizer implements Backend {
  /** With more rows under way, V8 takes them to be long-lived, and lets them pile up in its old generation. */
  readonly batchRows = 250;
  readonly #catalog: Catalog;
  readonly #keys: ClearKeys;
  #paused: Promise<void> | undefined;
  /** Private, so that printing the backend shows no key. */
  readonly #constructorArguments: [TokenizerOptions, ClearKeys, Partial<Limits>?];

  constructor(
    options: TokenizerOptions,
    keys: ClearKeys,
    limits?: Partial<Limits>,
    private readonly configuredPolicies: Readonly<Record<string, unknown>> = {},
  ) {
    super(options, keys, limits);
    this.#catalog = new Catalog(options.formats);
    this.#keys = keys;
    this.#constructorArguments = [options, keys, limits];
  }

  /** What another thread needs to make the same backend. */
  get constructorArguments() {
    return this.#constructorArguments;
  }

  /** Batches that come while a long one is paused wait behind it, so that only one holds memory. */
  convertColumns(run: FileRun, columns: readonly CellColumn[]): Answer<ConvertedColumn[]> {
    const start = () => this.#proceed(inSlices(convertColumns(rulesOfRun(run), columns)));
    const answer = this.#paused ? this.#paused.then(start) : start();
    if (answer instanceof Promise) {
      const release = () => {
        if (this.#paused === paused) this.#paused = undefined;
      };
      const paused = answer.then(release, release);
      this.#paused = paused;
    }
    return answer;
  }

  #proceed<Result>(steps: Steps<Result>, from = steps.next()): Answer<Result> {
    const pauseAt = performance.now() + LONGEST_TURN_MS;
    let step = from;
    while (!step.done) {
      if (performance.now() > pauseAt) return setImmediate().then(() => this.#proceed(steps, step));
      step = step.value ? steps.next(this.run(alone(step.value))) : steps.next();
    }
    return step.value;
  }

  policyNamed(name: string): unknown {
    if (Object.hasOwn(this.configuredPolicies, name)) return this.configuredPolicies[name];
    throw new CroupierError('not_found', 'No policy has that name.');
  }

  describe(format: string, version?: number | 'primary') {
    const named = this.#catalog.get(format);
    const keyVersion = version === 'primary' ? this.#keys.primary : (version ?? named.keyVersion);
    if (!this.#keys.versions.some((key) => key.version === keyVersion)) {
      throw new CroupierError('unknown_key_version', `There is no key version ${keyVersion}.`);
    }
    const fingerprint = fingerprintOf(identityOf({ ...named, keyVersion }, this.#keys));
    return { spec: named.spec, scope: named.scope, keyVersion, fingerprint };
  }
}
