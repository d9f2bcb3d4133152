import { CroupierClient } from '../../client/index.js';
import { CroupierError, SetupError } from '../../errors.js';
import type { Policy } from '../../policies/policy.js';
import { type Conversion, convertRows, type PolicyCell, type RowResult } from '../../policies/rows.js';
import type { Batch, Outcome } from '../../tokenizer/batch.js';
import { DEFAULT_LIMITS } from '../../tokenizer/limits.js';
import { type Fields, textFieldOf } from '../../tokenizer/shapes.js';
import type { Backend, FormatFacts } from './backend.js';

const tooOld = (what: string) =>
  new SetupError(`The service does not say ${what}. It is still starting, or older than release 1.1.0.`);

/** The items' indexes, in groups that each have no more inline specs than a request may. */
function groupsOf(items: readonly Fields[]): number[][] {
  const numbers = new Map<unknown, number>();
  const groups: number[][] = [];
  items.forEach((item, index) => {
    const { spec } = item.from ?? item;
    if (spec !== undefined && !numbers.has(spec)) numbers.set(spec, numbers.size);
    const group = Math.floor((numbers.get(spec) ?? 0) / DEFAULT_LIMITS.maxInlineSpecs);
    groups[group] ??= [];
    groups[group].push(index);
  });
  return groups;
}

/** Has a running service do the work. */
export class ServiceBackend extends CroupierClient implements Backend {
  readonly #described = new Map<string, Promise<FormatFacts>>();

  /** Each answer is kept, so that `primary` means one key for as long as the command runs. */
  describe(format: string, keyVersion?: number | 'primary'): Promise<FormatFacts> {
    const key = `${keyVersion} ${format}`;
    const facts = this.#described.get(key) ?? this.#ask(format, keyVersion);
    this.#described.set(key, facts);
    return facts;
  }

  async policyNamed(name: string): Promise<unknown> {
    const { name: _, ...definition } = await this.getPolicy(name);
    return definition;
  }

  async convertRows(
    policy: Policy,
    rows: readonly PolicyCell[][],
    conversion: Conversion,
  ): Promise<RowResult[]> {
    const steps = convertRows(policy, rows, conversion);
    let step = steps.next();
    while (!step.done) step = step.value ? steps.next(await this.#serve(step.value)) : steps.next();
    return step.value;
  }

  async #ask(format: string, wanted: number | 'primary' | undefined): Promise<FormatFacts> {
    if (wanted === undefined) return this.getFormat(format);
    const keyVersion = wanted === 'primary' ? (await this.listFormats()).primaryKeyVersion : wanted;
    if (keyVersion === undefined) throw tooOld('which key is its primary');
    const usual = await this.describe(format);
    if (usual.keyVersion === keyVersion) return usual;
    const facts = await this.getFormat(format, { keyVersion }).catch((error) => {
      if (!(error instanceof CroupierError && error.code === 'invalid_request')) throw error;
    });
    if (!facts || facts.keyVersion !== keyVersion) throw tooOld(`which key its version ${keyVersion} is`);
    return facts;
  }

  async #serve({ operation, size, defaults, itemAt }: Batch): Promise<Outcome[]> {
    const items = Array.from({ length: size }, (_, index): Fields => {
      const item = itemAt(index);
      return typeof item === 'string' ? { [textFieldOf(operation)]: item } : item;
    });
    const outcomes = new Array<Outcome>(size);
    for (const group of groupsOf(items)) {
      // A batch's fields are those of its operation's batch request.
      const request = { ...defaults, items: group.map((index) => items[index]) } as never;
      for (const [at, result] of (await this[`${operation}Batch`](request)).results.entries()) {
        outcomes[group[at]] =
          'error' in result
            ? { result: undefined, error: new CroupierError(result.error.code, result.error.detail) }
            : { result, error: undefined };
      }
    }
    return outcomes;
  }
}
