/** Has a backend convert the cells of a table's rows, and sees that no column ends up under two keys. */

import { type ErrorCode, SetupError } from '../../errors.js';
import type { CellColumn } from '../../policies/cell-columns.js';
import type { ConvertedColumn, FieldError } from '../../policies/open-column.js';
import type { CellResolver } from '../../policies/resolve-cells.js';
import type { Rule } from '../../policies/rules.js';
import type { Cell, Row } from '../../tables/kind.js';
import { type Backend, describeIfAllowed, type FormatFacts, VALUE_CODES } from '../backends/backend.js';
import { explained, padded } from '../cell-guards.js';
import type { ColumnSummary, FileRun } from '../file-run.js';
import { gatherCells } from '../gather-cells.js';
import { rulesOfRun } from '../run-rules.js';

const HINTS: Partial<Record<ErrorCode, string>> = {
  unknown_format: ' `croupier formats list` shows the names.',
};

export class CellReplacer {
  /** By rule, once it has had a result. */
  readonly #keyVersions = new Map<string, number>();
  readonly #described = new Map<string, FormatFacts | undefined>();

  constructor(
    private run: FileRun,
    private readonly backend: Backend,
    private readonly resolver: CellResolver | undefined,
    private readonly summaries?: ReadonlyMap<string, ColumnSummary>,
  ) {}

  /** Gives each cell to be converted that has a value its replacement, or else its row an error. */
  async replace(rows: readonly Row[]): Promise<void> {
    const { columns, origins } = gatherCells(
      rows,
      this.run,
      (row, _, error, guilty) => {
        row.error ??= { column: guilty.field.name, ...error };
      },
      this.resolver,
    );
    const converted = await this.#convert(columns);
    for (const [number, { texts, errors, keyVersions }] of converted.entries()) {
      const column = columns[number];
      const rule = rulesOfRun(this.run).byPath.get(column.path);
      if (!rule) continue;
      for (const error of errors) {
        await this.#refuseIfFatal(error, rule);
        const row = rows[column.rows[error.index]];
        const text = error.path === rule.path ? (column.texts[error.index] as string) : '';
        const spec = rule.format?.spec ?? (await this.#describe((rule.from ?? rule.to)?.format))?.spec;
        row.error ??= { column: error.path, ...explained(error, text, spec, this.run) };
      }
      this.#noteKeyVersions(column.path, keyVersions, rule);
      this.#place(texts, origins[number], column, rows, rule);
    }
    if (this.resolver) for (const row of rows) row.resolved?.writeBack();
  }

  #place(
    texts: ConvertedColumn['texts'],
    cells: readonly Cell[],
    column: CellColumn,
    rows: readonly Row[],
    { path }: Rule,
  ): void {
    for (let index = 0; index < texts.length; index++) {
      const text = texts[index];
      if (typeof text !== 'string') continue;
      const result = padded(text, cells[index].value as string, this.run);
      if (typeof result === 'string') cells[index].replacement = result;
      else rows[column.rows[index]].error ??= { column: path, ...result };
    }
  }

  /** A service of release 1.0.0 cannot say which key is its primary, so the first answer settles that. */
  async #convert(columns: readonly CellColumn[]): Promise<ConvertedColumn[]> {
    const { run } = this;
    const converted = await this.backend.convertColumns(run, columns);
    if (this.run.to?.keyVersion !== 'primary') return converted;
    const [keyVersion, another] = new Set(converted.flatMap(({ keyVersions }) => keyVersions));
    if (keyVersion !== undefined) this.run = { ...run, to: { ...run.to, keyVersion } };
    // Another key may be promoted even between the parts of this batch.
    return another === undefined ? converted : this.backend.convertColumns(this.run, columns);
  }

  #noteKeyVersions(key: string, versions: readonly number[], { path, wanted }: Rule): void {
    const summary = this.summaries?.get(key);
    if (summary) summary.keyVersion ??= versions[0];
    for (const version of versions) {
      if (!this.#keyVersions.has(key)) this.#keyVersions.set(key, version);
      // The formats that free text is searched for may each have their own.
      if (version === this.#keyVersions.get(key) || wanted) continue;
      throw new SetupError(
        `Column "${path}": the format's key version changed during the run. Run it again.`,
      );
    }
  }

  /** What would fail every row alike is the run's fault. */
  async #refuseIfFatal({ code, detail, path }: FieldError, { from, to }: Rule): Promise<void> {
    const sides = [from, to].filter((side) => side !== undefined);
    const isFixedTweak = detail.startsWith('The tweak has more') && sides.every((side) => !side.tweakField);
    // A policy's format that lacks a tweak has always failed only the rows with a value for it.
    if ((VALUE_CODES.has(code) && !isFixedTweak) || (code === 'invalid_request' && this.run.policy)) return;
    if (code !== 'key_disabled')
      throw new SetupError(`Column "${path}": ${detail} (${code})${HINTS[code] ?? ''}`);
    const versions = new Set<number | 'primary' | undefined>();
    for (const { keyVersion, format } of sides)
      versions.add(keyVersion ?? (await this.#describe(format))?.keyVersion);
    const known = [...versions].filter((version) => typeof version === 'number');
    const advice = from
      ? '`croupier keys enable` brings it back.'
      : 'A run does not move to a new key by itself: give --key-version primary.';
    const subject = known.length > 0 ? `Key version ${known.join(' or ')}` : 'The key version';
    throw new SetupError(`${subject} is disabled (key_disabled). ${advice}`);
  }

  async #describe(format: string | undefined): Promise<FormatFacts | undefined> {
    if (format === undefined) return undefined;
    if (!this.#described.has(format))
      this.#described.set(format, await describeIfAllowed(this.backend, format));
    return this.#described.get(format);
  }
}
