import { isNull } from '../../policies/nulls.js';
import type { Policy, PolicyField } from '../../policies/policy.js';
import { type FieldError, type PolicyCell, takesNumbers } from '../../policies/rows.js';
import type { Cell, Field, Row, RowError } from '../../tables/kind.js';
import { foldPath } from '../../tables/names.js';
import { type Backend, VALUE_CODES } from '../backends/backend.js';
import { errorInTweak, errorInValue, explained, padded, unpadded } from '../cell-guards.js';
import type { FileRun } from '../file-run.js';
import { columnError } from './column-caller.js';
import type { Converter } from './convert.js';
import { disabledKeyError } from './disabled-key.js';
import { FieldMap } from './field-map.js';

function fieldsOf(policy: Policy, { operation }: FileRun): FieldMap {
  const { keep, erase = [] } = policy.definition;
  // What was erased has nothing to bring back. A column added since is no secret, but a renamed one must not
  // stay under a key that its manifest no longer names.
  const erased = operation === 'tokenize' ? 'erase' : 'keep';
  const unlisted = policy.unlisted === 'erase' ? erased : (policy.unlisted ?? 'refuse');
  // Were such a name misspelt, the real field would be kept in clear.
  const isRequired = (path: string) =>
    operation !== 'detokenize' &&
    (policy.unlisted === 'keep' || keep.some((outer) => foldPath(path).startsWith(`${foldPath(outer)}.`)));
  const tweaks = [...policy.tweakPaths].filter((path) => policy.named(path) === 'keep');
  return new FieldMap(
    [
      ...policy.fields.map(
        (field): Field => ({
          name: field.path,
          treatment: 'convert',
          isRequired: isRequired(field.path),
          takesNumbers: takesNumbers(field),
          tweakField: field.definition.tweakField,
        }),
      ),
      ...[...new Set(erase)].map(
        (name): Field => ({ name, treatment: erased, isRequired: isRequired(name) }),
      ),
      ...[...new Set([...keep, ...tweaks])].map(
        (name): Field => ({ name, treatment: tweaks.includes(name) ? 'read' : 'keep' }),
      ),
    ],
    operation === 'detokenize' ? 'keep' : unlisted,
  );
}

/** Converts the fields of a policy, by the rules that records follow too. */
export class PolicyConverter implements Converter {
  readonly fields: FieldMap;
  readonly #rules: ReadonlyMap<string, PolicyField>;

  constructor(
    private readonly policy: Policy,
    private readonly run: FileRun,
    private readonly backend: Backend,
  ) {
    this.fields = fieldsOf(policy, run);
    this.#rules = new Map(policy.fields.map((field) => [field.path, field]));
  }

  keyVersionOf({ name }: Field): number | undefined {
    const rule = this.#rules.get(name);
    return rule && (this.#toKeyVersion ?? rule.definition.keyVersion);
  }

  get #toKeyVersion(): number | undefined {
    const version = this.run.to?.keyVersion;
    return version === 'primary' ? undefined : version;
  }

  async convert(rows: readonly Row[]): Promise<void> {
    const { operation, from, to } = this.run;
    const given = rows.map((row) => (row.error ? [] : row.cells.map((cell) => this.#prepare(row, cell))));
    const results = await this.backend.convertRows(
      this.policy,
      given.map((cells, index) => (rows[index].error ? [] : cells)),
      { operation, tweak: (from ?? to)?.tweak, toKeyVersion: this.#toKeyVersion },
    );
    results.forEach((result, index) => {
      const row = rows[index];
      if ('error' in result) row.error ??= this.#rowErrorOf(result.error, given[index]);
      else if (!row.error) this.#replace(row, result.texts);
    });
  }

  #prepare(row: Row, cell: Cell): PolicyCell {
    const { run } = this;
    const { field, value, literal, place } = cell;
    if (field.treatment === 'erase') {
      if (value) cell.replacement = null;
      return { path: field.name, text: null };
    }
    const text = value === null ? null : unpadded(value, run);
    const rule = this.#rules.get(field.name);
    if (value !== null && text !== null && !isNull(text, rule?.nulls ?? this.policy.nulls)) {
      // A tokenized tweak field is read back before it serves, so only its own format's checks apply.
      const error = rule ? errorInValue(text, cell, run) : errorInTweak(value, cell, run);
      if (error) row.error ??= { column: field.name, ...error };
    }
    return { path: field.name, text, isNumber: literal === 'number' && !run.quoteNumbers, place };
  }

  #replace(row: Row, texts: readonly (string | undefined)[]): void {
    row.cells.forEach((cell, index) => {
      const text = texts[index];
      // Free text in which nothing was found keeps its exact bytes.
      if (
        text === undefined ||
        (this.#rules.get(cell.field.name)?.wanted && text === unpadded(cell.value ?? '', this.run))
      )
        return;
      const result = padded(text, cell.value ?? '', this.run);
      if (typeof result === 'string') cell.replacement = result;
      else row.error ??= { column: cell.field.name, ...result };
    });
  }

  #rowErrorOf(error: FieldError, cells: readonly PolicyCell[]): RowError {
    const { path = '', code } = error;
    if (!VALUE_CODES.has(code) && code !== 'invalid_request') {
      const versions = [this.#rules.get(path)?.definition.keyVersion, this.#toKeyVersion];
      throw code === 'key_disabled' ? disabledKeyError(this.run, versions) : columnError(path, error);
    }
    const [cell, another] = cells.filter((one) => one.path === path);
    const text = another ? '' : (cell?.text ?? '');
    return { column: path, ...explained(error, text, this.#rules.get(path)?.format?.spec, this.run) };
  }
}
