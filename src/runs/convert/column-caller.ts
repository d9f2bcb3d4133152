import { CroupierError, SetupError } from '../../errors.js';
import { type Backend, type Failure, type FormatFacts, VALUE_CODES } from '../backends/backend.js';
import type { FileRun, NamedColumn } from '../file-run.js';
import { defaultVersionOf, disabledKeyError } from './disabled-key.js';

export interface ColumnWork {
  readonly texts: string[];
  /** One for each text, where the tweak comes from a column. */
  readonly fromTweaks?: string[];
  readonly toTweaks?: string[];
}

/** JSON arrays can put any number of values in one row, and each costs memory while it is enciphered. */
const MAX_ITEMS = 2000;

interface Answers {
  readonly outcomes: (string | Failure)[];
  readonly keyVersions: readonly number[];
}

export function columnError(name: string, { code, detail }: Failure): SetupError {
  const hint = code === 'unknown_format' ? ' `croupier formats list` shows the names.' : '';
  return new SetupError(`Column "${name}": ${detail} (${code})${hint}`);
}

/** Sends cells to the backend, and sees that no column ends up under two keys. */
export class ColumnCaller {
  /** For each column, once it has had a result. */
  readonly keyVersions: (number | undefined)[] = [];
  readonly #specs: (FormatFacts['spec'] | undefined)[] = [];
  readonly #hasSoundTweaks = new Set<NamedColumn>();
  #hasColumnRoutes = true;
  #toVersion: number | 'primary' | undefined;

  constructor(
    private readonly backend: Backend,
    private readonly run: FileRun,
  ) {
    this.#toVersion = run.to?.keyVersion;
  }

  async call(index: number, { texts, fromTweaks, toTweaks }: ColumnWork): Promise<(string | Failure)[]> {
    const outcomes: (string | Failure)[] = [];
    for (let start = 0; start < texts.length; start += MAX_ITEMS) {
      const part = (all: string[]) => all.slice(start, start + MAX_ITEMS);
      const work = {
        texts: part(texts),
        fromTweaks: fromTweaks && part(fromTweaks),
        toTweaks: toTweaks && part(toTweaks),
      };
      outcomes.push(...(await this.#callOnce(index, work)));
    }
    return outcomes;
  }

  /** The spec of the format that reads the column's cells. It only serves hints, so a refusal is let pass. */
  async specOf(index: number): Promise<FormatFacts['spec'] | undefined> {
    try {
      this.#specs[index] ??= (await this.backend.describe(this.run.columns[index].format)).spec;
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
    }
    return this.#specs[index];
  }

  async #callOnce(index: number, work: ColumnWork): Promise<(string | Failure)[]> {
    const column = this.run.columns[index];
    let answers = await this.#send(column, work);
    if (this.#toVersion === 'primary') {
      // Another key may be promoted during the run, even between the parts of this batch.
      this.#toVersion = answers.keyVersions[0] ?? 'primary';
      if (answers.keyVersions.length > 1) answers = await this.#send(column, work);
    }
    for (const outcome of answers.outcomes) {
      if (typeof outcome === 'string') continue;
      if (outcome.code === 'key_disabled') throw await this.#disabledKeyError(column);
      if (!VALUE_CODES.has(outcome.code)) throw columnError(column.name, outcome);
      if (outcome.code === 'too_large') await this.#checkConstantTweaks(column, work);
    }
    for (const version of answers.keyVersions) {
      this.keyVersions[index] ??= version;
      if (version === this.keyVersions[index]) continue;
      throw new SetupError(
        `Column "${column.name}": the format's key version changed during the run. Run it again.`,
      );
    }
    return answers.outcomes;
  }

  /** An empty text is never too large, so if it is refused as such, the fault is the run's and not a row's. */
  async #checkConstantTweaks(column: NamedColumn, { fromTweaks, toTweaks }: ColumnWork): Promise<void> {
    if (this.#hasSoundTweaks.has(column) || !(this.run.from?.tweak || this.run.to?.tweak)) return;
    const probe = { texts: [''], fromTweaks: fromTweaks && [''], toTweaks: toTweaks && [''] };
    const [outcome] = (await this.#send(column, probe)).outcomes;
    if (typeof outcome !== 'string' && outcome.code === 'too_large') throw columnError(column.name, outcome);
    this.#hasSoundTweaks.add(column);
  }

  async #send(column: NamedColumn, work: ColumnWork): Promise<Answers> {
    if (this.#hasColumnRoutes && this.run.operation !== 'retokenize') {
      try {
        return await this.#sendColumn(column, work);
      } catch (error) {
        if (!(error instanceof CroupierError) || error.code === 'unauthenticated') throw error;
        if (error.code === 'key_disabled') throw await this.#disabledKeyError(column);
        if (error.code !== 'not_found')
          throw columnError(column.name, { code: error.code, detail: error.message });
        this.#hasColumnRoutes = false;
      }
    }
    const { results } = await this.#sendBatch(column, work);
    return {
      outcomes: results.map((one) => ('error' in one ? one.error : 'token' in one ? one.token : one.value)),
      keyVersions: [...new Set(results.flatMap((one) => ('error' in one ? [] : one.keyVersion)))],
    };
  }

  async #disabledKeyError(column: NamedColumn): Promise<SetupError> {
    const { from, to } = this.#sides(column);
    const sides = { tokenize: [to], detokenize: [from], retokenize: [from, to] }[this.run.operation];
    const versions = [];
    for (const { format, keyVersion } of sides) {
      if (keyVersion !== 'primary')
        versions.push(keyVersion ?? (await defaultVersionOf(format, this.backend)));
    }
    return disabledKeyError(this.run, versions);
  }

  #sides({ format, toFormat = format, fromKeyVersion, toKeyVersion }: NamedColumn) {
    const { from, to } = this.run;
    return {
      from: { format, tweak: from?.tweak, keyVersion: fromKeyVersion ?? from?.keyVersion },
      to: { format: toFormat, tweak: to?.tweak, keyVersion: toKeyVersion ?? this.#toVersion },
    };
  }

  async #sendColumn(column: NamedColumn, { texts, fromTweaks, toTweaks }: ColumnWork): Promise<Answers> {
    const { operation, mask } = this.run;
    const { from, to } = this.#sides(column);
    const answer =
      operation === 'tokenize'
        ? await this.backend.tokenizeColumn({ ...to, values: texts, tweaks: toTweaks })
        : await this.backend.detokenizeColumn({ ...from, mask, tokens: texts, tweaks: fromTweaks });
    const outcomes: (string | Failure | null)[] = 'tokens' in answer ? answer.tokens : answer.values;
    for (const error of answer.errors) outcomes[error.index] = error;
    // A cell with no replacement would be copied as it is.
    if (outcomes.includes(null))
      throw new SetupError('The service gave neither a result nor an error for a value.');
    return { outcomes: outcomes as (string | Failure)[], keyVersions: [answer.keyVersion] };
  }

  #sendBatch(column: NamedColumn, { texts, fromTweaks, toTweaks }: ColumnWork) {
    const { operation, mask } = this.run;
    const { from, to } = this.#sides(column);
    if (operation === 'tokenize') {
      const items = texts.map((value, at) => (toTweaks ? { value, tweak: toTweaks[at] } : { value }));
      return this.backend.tokenizeBatch({ ...to, items });
    }
    if (operation === 'detokenize') {
      const items = texts.map((token, at) => (fromTweaks ? { token, tweak: fromTweaks[at] } : { token }));
      return this.backend.detokenizeBatch({ ...from, ...(mask !== undefined && { mask }), items });
    }
    const items = texts.map((token, at) => ({
      token,
      ...(fromTweaks && { from: { ...from, tweak: fromTweaks[at] } }),
      ...(toTweaks && { to: { ...to, tweak: toTweaks[at] } }),
    }));
    return this.backend.retokenizeBatch({ from, to, items });
  }
}
