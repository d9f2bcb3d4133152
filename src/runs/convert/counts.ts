/** What a run counts in the rows that it writes. The counts of a piece are plain data, and add to those of its file. */
import type { Binder } from '../../policies/bind.js';
import { type BoundField, type Field, isChanged, isSet, type Row } from '../../tables/kind.js';
import { isNullWord } from '../cell-guards.js';
import type { ColumnSummary } from '../file-run.js';
import { NumberTally } from './saved-numbers.js';

export function addCounts(sum: ColumnSummary, more: ColumnSummary): void {
  for (const key of ['converted', 'empty', 'unchanged', 'nullWords'] as const) sum[key] += more[key];
  sum.keyVersion ??= more.keyVersion;
}

function summaryOf(field: Field): ColumnSummary {
  const { name, treatment, empties } = field;
  const isErased = treatment === 'erase' || isSet(field);
  const verb = empties ? 'emptied' : isSet(field) ? 'set' : undefined;
  return { name, isErased, verb, converted: 0, empty: 0, unchanged: 0, nullWords: 0 };
}

export type PieceCounts = NonNullable<Counts['ofPiece']>;

export class Counts {
  rows = 0;
  rejected = 0;
  readonly columns: ReadonlyMap<string, ColumnSummary>;
  readonly numbersRead: NumberTally | undefined;
  numbersWritten: NumberTally | undefined;
  /** Those that every piece of the file has too, in the same order. */
  readonly #fields: Field[];

  constructor(
    private readonly binder: Binder,
    numbers: { readonly read?: unknown; readonly written?: boolean },
  ) {
    this.columns = new Map(binder.all.filter(isChanged).map((field) => [field.name, summaryOf(field)]));
    this.numbersRead = numbers.read ? new NumberTally('input') : undefined;
    this.numbersWritten = numbers.written ? new NumberTally('output') : undefined;
    this.#fields = [...binder.all, ...binder.named];
  }

  addColumns(fields: readonly BoundField[]): void {
    // A file with a schema keeps its text as text.
    if (fields.some(({ column }) => !column.header)) this.numbersWritten = undefined;
    for (const field of fields) this.#fields.push(field);
  }

  addRow(row: Row): void {
    const { isData, isDropped, cells, resolved, lines } = row;
    this.numbersRead?.add(row);
    this.numbersWritten?.add(row);
    if (lines) {
      this.rows += lines.all;
      for (const column of this.columns.values()) {
        column.converted += lines.changed;
        column.empty += lines.all - lines.changed;
        column.unchanged = column.empty;
      }
      return;
    }
    if (isDropped) {
      (this.columns.get(cells[0].field.name) as ColumnSummary).converted++;
      return;
    }
    if (isData) this.rows++;
    for (const { field, value, replacement } of resolved?.cells ?? cells) {
      const column = this.columns.get(field.name);
      if (!column) continue;
      if (replacement === undefined) column.empty++;
      else column.converted++;
      if (replacement === undefined && value?.trim()) column.unchanged++;
      if (replacement && isNullWord(value ?? '') && replacement !== value) column.nullWords++;
    }
  }

  /** Nothing if it has numbers of a field that the whole file could not tell from another. */
  get ofPiece() {
    const { rows, columns, binder } = this;
    const [read, written] = [this.numbersRead, this.numbersWritten].map((tally) =>
      [...(tally?.byField ?? [])].map(([field, numbers]) => ({ at: this.#fields.indexOf(field), numbers })),
    );
    if ([...read, ...written].some(({ at }) => at < 0)) return undefined;
    const unmet = new Set(binder.unmet.map(({ name }) => name));
    return { rows, columns, read, written, unmet, hasUnlisted: binder.hasUnlisted };
  }

  addPiece({ rows, columns, read, written, unmet, hasUnlisted }: PieceCounts): void {
    this.rows += rows;
    for (const [name, column] of this.columns) addCounts(column, columns.get(name) as ColumnSummary);
    for (const { at, numbers } of read) this.numbersRead?.merge(this.#fields[at], numbers);
    for (const { at, numbers } of written) this.numbersWritten?.merge(this.#fields[at], numbers);
    this.binder.meetAllBut(unmet);
    this.binder.hasUnlisted ||= hasUnlisted;
  }
}
