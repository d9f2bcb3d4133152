import { CroupierClient } from '../../client/index.js';
import { CroupierError, SetupError } from '../../errors.js';
import { getOrAdd } from '../../maps.js';
import type { CellColumn } from '../../policies/cell-columns.js';
import { convertColumns } from '../../policies/convert.js';
import type { ConvertedColumn } from '../../policies/open-column.js';
import type { Outcome } from '../../tokenizer/batch.js';
import { type BatchColumn, type ColumnBatch, itemOf, sharedFieldsOf } from '../../tokenizer/column-batch.js';
import type { Operation } from '../../tokenizer/shapes.js';
import type { FileRun } from '../file-run.js';
import { rulesOfRun } from '../run-rules.js';
import { type Backend, type Failure, type FormatFacts, unlessRefused, VALUE_CODES } from './backend.js';

const tooOld = (what: string) =>
  new SetupError(`The service does not say ${what}. It is still starting, or older than release 1.1.0.`);

const failed = ({ code, detail }: Failure): Outcome => ({
  result: undefined,
  error: new CroupierError(code, detail),
});

/** Has a running service do the work. */
export class ServiceBackend extends CroupierClient implements Backend {
  readonly #described = new Map<string, Promise<FormatFacts>>();

  /** A service of release 1.0.0 has none. */
  #hasColumnRoutes = true;

  /** Each answer is kept, so that `primary` means one key for as long as the command runs. */
  describe(format: string, keyVersion?: number | 'primary'): Promise<FormatFacts> {
    return getOrAdd(this.#described, `${keyVersion} ${format}`, () => this.#ask(format, keyVersion));
  }

  async policyNamed(name: string): Promise<unknown> {
    const { name: _, ...definition } = await this.getPolicy(name);
    return definition;
  }

  async convertColumns(run: FileRun, columns: readonly CellColumn[]): Promise<ConvertedColumn[]> {
    const steps = convertColumns(rulesOfRun(run), columns);
    let step = steps.next();
    while (!step.done) {
      const batch = step.value as ColumnBatch | undefined;
      const outcomes: Outcome[][] = [];
      if (batch) for (const column of batch.columns) outcomes.push(await this.#send(batch.operation, column));
      step = steps.next(outcomes.flat());
    }
    return step.value;
  }

  async #ask(format: string, wanted: number | 'primary' | undefined): Promise<FormatFacts> {
    if (wanted === undefined) return this.getFormat(format);
    const keyVersion = wanted === 'primary' ? (await this.listFormats()).primaryKeyVersion : wanted;
    if (keyVersion === undefined) throw tooOld('which key is its primary');
    const usual = await this.describe(format);
    if (usual.keyVersion === keyVersion) return usual;
    const facts = await unlessRefused(() => this.getFormat(format, { keyVersion }), 'invalid_request');
    if (!facts || facts.keyVersion !== keyVersion) throw tooOld(`which key its version ${keyVersion} is`);
    return facts;
  }

  async #send(operation: Operation, column: BatchColumn): Promise<Outcome[]> {
    if (this.#hasColumnRoutes && operation !== 'retokenize') {
      try {
        return await this.#sendColumn(column);
      } catch (error) {
        if (!(error instanceof CroupierError) || error.code === 'unauthenticated') throw error;
        // A refusal of the whole column is no fault of its rows.
        if (VALUE_CODES.has(error.code)) throw new SetupError(`${error.message} (${error.code})`);
        if (error.code !== 'not_found') return column.texts.map(() => ({ result: undefined, error }));
        this.#hasColumnRoutes = false;
      }
    }
    // A column's items have the fields of its operation's batch.
    const request = { items: column.texts.map((_, index) => itemOf(column, index)) } as never;
    const { results } = await this[`${operation}Batch`](request);
    return results.map((result) => ('error' in result ? failed(result.error) : { result, error: undefined }));
  }

  async #sendColumn(column: BatchColumn): Promise<Outcome[]> {
    const { texts, to, fromTweaks, toTweaks } = column;
    const shared = sharedFieldsOf(column) as object;
    const answer = to
      ? await this.tokenizeColumn({ ...shared, values: texts, tweaks: toTweaks })
      : await this.detokenizeColumn({ ...shared, tokens: texts, tweaks: fromTweaks });
    const errors = new Map(answer.errors.map((error) => [error.index, error]));
    const { keyVersion } = answer;
    return ('tokens' in answer ? answer.tokens : answer.values).map((text, index) => {
      const error = errors.get(index);
      if (error) return failed(error);
      // A cell with no replacement would be copied as it is.
      if (text === null) throw new SetupError('The service gave neither a result nor an error for a value.');
      return { result: to ? { token: text, keyVersion } : { value: text, keyVersion }, error: undefined };
    });
  }
}
