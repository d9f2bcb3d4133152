import type { Cell, Field, Row, RowError } from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import { errorInTweak, errorInValue, explained, padded, unpadded } from '../cell-guards.js';
import { type FileRun, tweakColumnsOf } from '../file-run.js';
import { ColumnCaller, type ColumnWork } from './column-caller.js';
import type { Converter } from './convert.js';
import { FieldMap } from './field-map.js';

interface Pending extends ColumnWork {
  readonly rows: Row[];
  readonly cells: Cell[];
}

const refuse = (row: Row, { name }: Field, error: RowError) => {
  row.error ??= { column: name, ...error };
};

/** Converts the columns that `--column` names, and leaves the rest. */
export class ColumnConverter implements Converter {
  readonly fields: FieldMap;
  readonly #caller: ColumnCaller;
  readonly #fromTweak: Field | undefined;
  readonly #toTweak: Field | undefined;

  constructor(
    private readonly run: FileRun,
    private readonly backend: Backend,
  ) {
    this.fields = new FieldMap(
      [
        ...run.columns.map(({ name }): Field => ({ name, treatment: 'convert', isRequired: true })),
        ...tweakColumnsOf(run).map((name): Field => ({ name, treatment: 'read', isRequired: true })),
      ],
      'keep',
    );
    const tweakField = (column: string | undefined) =>
      this.fields.named.find(({ name, treatment }) => name === column && treatment === 'read');
    this.#fromTweak = tweakField(run.from?.tweakColumn);
    this.#toTweak = tweakField(run.to?.tweakColumn);
    this.#caller = new ColumnCaller(backend, run);
  }

  keyVersionOf(field: Field): number | undefined {
    return this.#caller.keyVersions[this.fields.named.indexOf(field)];
  }

  async convert(rows: readonly Row[]): Promise<void> {
    const columns = this.run.columns.map((_, index) => this.#gather(rows, this.fields.named[index]));
    // One after another where they may go to a service, whose primary key the first call settles.
    const calls = this.backend.lookahead
      ? await Promise.all(columns.map((one, index) => this.#caller.call(index, one)))
      : [];
    for (const [index, pending] of columns.entries()) {
      const outcomes = calls[index] ?? (await this.#caller.call(index, pending));
      const spec = outcomes.some((outcome) => typeof outcome !== 'string')
        ? await this.#caller.specOf(index)
        : undefined;
      outcomes.forEach((outcome, at) => {
        const cell = pending.cells[at];
        const result =
          typeof outcome === 'string'
            ? this.#checked(outcome, cell)
            : explained(outcome, pending.texts[at], spec, this.run);
        if (typeof result === 'string') cell.replacement = result;
        else refuse(pending.rows[at], cell.field, result);
      });
    }
  }

  #gather(rows: readonly Row[], field: Field): Pending {
    const [from, to] = [this.#fromTweak, this.#toTweak];
    const pending: Pending = { rows: [], cells: [], texts: [], fromTweaks: from && [], toTweaks: to && [] };
    for (const row of rows) {
      for (const cell of row.cells) {
        if (cell.field !== field || row.error || cell.value === null || this.#isEmpty(cell.value)) continue;
        const text = unpadded(cell.value, this.run);
        const error = errorInValue(text, cell, this.run);
        if (error) refuse(row, field, error);
        const fromTweak = from ? this.#tweak(row, from) : '';
        const toTweak = to ? this.#tweak(row, to) : '';
        if (row.error) continue;
        pending.rows.push(row);
        pending.cells.push(cell);
        pending.texts.push(text);
        pending.fromTweaks?.push(fromTweak);
        pending.toTweaks?.push(toTweak);
      }
    }
    return pending;
  }

  #isEmpty(value: string): boolean {
    const bare = value.trim();
    return bare === '' || this.run.nulls?.includes(bare) === true;
  }

  #tweak(row: Row, field: Field): string {
    const [cell, another] = row.cells.filter((one) => one.field === field);
    let error: RowError | undefined;
    if (another) error = { cause: 'The line has more than one value for the tweak.' };
    else if (!cell || cell.value === null) error = { cause: 'The tweak is missing or null.' };
    else error = errorInTweak(cell.value, cell, this.run);
    if (error) refuse(row, field, error);
    return unpadded(cell?.value ?? '', this.run);
  }

  #checked(result: string, { value }: Cell): string | RowError {
    const text = padded(result, value ?? '', this.run);
    if (typeof text !== 'string' || this.run.operation === 'detokenize' || !this.#isEmpty(text)) return text;
    return { cause: 'The token would be read back as an empty cell or a --null word.' };
  }
}
