/** Finds kept columns that repeat a protected one whose values tell little one by one, such as birth dates or postcodes. */
import { getOrAdd } from '../../maps.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { RowPair } from './pair-rows.js';
import type { ShownRow } from './read-rows.js';
import type { Samples } from './samples.js';

const ROWS_COMPARED = 2000;
const FEWEST_DISTINCT = 5;
const SHORTEST = 4;
const SHARE = 0.8;
const DAY = /^\d{4}-\d\d-\d\d/;
const BIRTH = /birth|\bdob\b|born/;

/** A time gives its day away. Short numbers agree by chance, as two columns that count rows do. */
function gistOf(value: string): string {
  if (value.length < SHORTEST) return '';
  // A note may start with its own date, and is no copy of it.
  return value.length > 10 && value.length <= 40 && value[4] === '-' && DAY.test(value)
    ? value.slice(0, 10)
    : value;
}

export class Duplicates {
  /** By the column's id. */
  readonly #compared: number[] = [];
  /** By kept column, then by protected column. */
  readonly #equal = new Map<CheckedColumn, Map<CheckedColumn, { tally: Tally; gists: Set<string> }>>();

  /** In the first pass: marks the columns that `row` must be shown, though they have nothing to search. */
  foresee({ cells }: ShownRow): void {
    if (cells[0]?.field.checked.table.rows > ROWS_COMPARED) return;
    const gists = new Set<string>();
    for (const { field, value } of cells) if (value && !field.checked.isKept) gists.add(gistOf(value));
    // Most cells are told from these without a hash.
    const initials = new Uint8Array(0x100);
    for (const gist of gists) if (gist !== '') initials[gist.charCodeAt(0) & 0xff] = 1;
    for (const { field, value } of cells)
      if (value && initials[value.charCodeAt(0) & 0xff])
        field.checked.mayRepeat ||= value.length >= SHORTEST && gists.has(gistOf(value));
  }

  row({ line, cells }: RowPair): void {
    if (cells.length === 0 || cells[0].field.checked.table.pairedRows++ >= ROWS_COMPARED) return;
    const hidden = new Map<string, CheckedColumn>();
    for (const { field, original, copy } of cells)
      if (original !== copy && !field.checked.isKept) hidden.set(gistOf(original), field.checked);
    hidden.delete('');
    for (const { field, copy } of hidden.size > 0 ? cells : []) {
      const column = field.checked;
      if (!column.isKept || copy === '') continue;
      this.#compared[column.id] = (this.#compared[column.id] ?? 0) + 1;
      const source = hidden.get(gistOf(copy));
      if (!source) continue;
      const bySource = getOrAdd(this.#equal, column, () => new Map());
      const { tally, gists } = getOrAdd(bySource, source, () => ({ tally: new Tally(), gists: new Set() }));
      tally.add(line);
      if (gists.size < FEWEST_DISTINCT) gists.add(structuredClone(gistOf(copy)));
    }
  }

  faults(samples: Samples, columns: readonly CheckedColumn[]): Fault[] {
    return columns.flatMap((at) => (at.isKept && (this.#inSameRows(at) ?? inOtherRows(at, samples))) || []);
  }

  #inSameRows(at: CheckedColumn): Fault | undefined {
    const sampled = this.#compared[at.id] ?? 0;
    for (const [source, { tally, gists }] of this.#equal.get(at) ?? []) {
      if (gists.size >= FEWEST_DISTINCT && 2 * tally.count >= sampled)
        return { kind: 'duplicate', at, others: [source], tally, sampled, isWhole: true };
    }
    return undefined;
  }
}

/** As in an audit table, which has a row's old values under their own names. */
function inOtherRows(at: CheckedColumn, samples: Samples): Fault | undefined {
  if (samples.of(at).followed === 'none') return undefined;
  const values = [...samples.of(at).values];
  // Any two busy tables have the same days, and the same small numbers.
  const isTelling = (value: string) =>
    DAY.test(value) ? value.length > 10 || BIRTH.test(at.leaf) : value.length >= 4;
  if (values.length < FEWEST_DISTINCT || at.role === 'id' || !values.every(isTelling)) return undefined;
  const isSource = (other: CheckedColumn) =>
    other.leaf === at.leaf && ['tokenized', 'erased', 'set'].includes(other.treatment);
  // A list of shops has the towns that customers live in.
  const [source] = at.holdsVocabulary && !at.root ? [] : samples.containersOf(at, SHARE, isSource);
  if (!source) return undefined;
  const tally = new Tally();
  for (const value of values) {
    const holders = samples.holdersOf(value);
    if (holders.has(source)) tally.add(holders.get(at)?.rows[0].line);
  }
  return { kind: 'duplicate', at, others: [source], tally, sampled: values.length, isWhole: true };
}
