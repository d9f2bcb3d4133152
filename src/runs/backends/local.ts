import { CroupierError } from '../../errors.js';
import type { ClearKeys } from '../../keys/key-set.js';
import { Tokenizer, type TokenizerOptions } from '../../library/tokenizer.js';
import type { Policy } from '../../policies/policy.js';
import { type Conversion, convertRows, type PolicyCell, type RowResult } from '../../policies/rows.js';
import { Catalog } from '../../tokenizer/catalog.js';
import { fingerprintOf, identityOf } from '../../tokenizer/fingerprint.js';
import type { Limits } from '../../tokenizer/limits.js';
import type { Backend } from './backend.js';

/** Does the work in this thread, with keys that the command holds. */
export class LocalBackend extends Tokenizer implements Backend {
  readonly #catalog: Catalog;
  readonly #keys: ClearKeys;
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

  convertRows(policy: Policy, rows: readonly PolicyCell[][], conversion: Conversion): RowResult[] {
    return this.run(convertRows(policy, rows, conversion));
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
