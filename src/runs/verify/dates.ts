/** Dates that have moved into the future, that have changed their order, or that give their shift away. */
import { hasDate, layoutSpelling } from '../../formats/timestamp/layout.js';
import { readIso, type Spelling } from '../../formats/timestamp/spelling.js';
import { isUnix } from '../../formats/timestamp/unix.js';
import { getOrAdd } from '../../maps.js';
import { DaysOfMonth, isGuessableDay, MADE_BY_EXPORT } from '../scan/known-days.js';
import { isNever } from '../scan/numeric-times.js';
import type { CheckedColumn, CheckedTable } from './columns.js';
import { type DatedCell, faultsAcrossRows, Orders } from './date-order.js';
import { type Fault, Tally } from './findings.js';
import type { Join } from './joins.js';
import type { RowPair } from './pair-rows.js';
import type { Samples } from './samples.js';

const DAY = 86_400;
/** Each two of a row's dates are compared. */
const MOST_IN_ROW = 24;
const FEWEST_FOR_SAME_DAY = 10;
const PLACEHOLDERS = new Set(
  [
    '0001-01-01',
    '1753-01-01',
    '1899-12-30',
    '1900-01-01',
    '1970-01-01',
    '2099-12-31',
    '2999-12-31',
    '9999-12-31',
  ].map((date) => Date.parse(date) / 1000 / DAY),
);
const NO_DATES: readonly DatedCell[] = [];

interface DateSpec {
  readonly type?: string;
  readonly layout?: string;
  readonly min?: string;
  readonly shiftDays?: number;
  readonly shiftBackDays?: number;
}

const specOf = ({ rule }: CheckedColumn): DateSpec => (rule?.format?.spec ?? {}) as DateSpec;
const hasDateFormat = (column: CheckedColumn) => ['date', 'timestamp'].includes(specOf(column).type ?? '');
export const isShifted = (column: CheckedColumn) =>
  (specOf(column).shiftDays ?? specOf(column).shiftBackDays) !== undefined;

/** All of its rows move by the same days. */
export const isSharedShift = (column: CheckedColumn) =>
  isShifted(column) && column.rule?.definition.tweakField === undefined;

/** A kept column with no times as numbers is taken to be spelt as a protected one of its table is, but never as a Unix time. */
function spellingOf(column: CheckedColumn): Spelling | undefined {
  if (column.guessedLayout) return layoutSpelling(column.guessedLayout, 0);
  if (!column.isKept && !hasDateFormat(column)) return undefined;
  const isModel = (one: CheckedColumn) => hasDateFormat(one) && !isUnix(specOf(one).layout);
  const { layout, min = '1900' } = specOf(
    column.isKept ? (column.table.columns.find(isModel) ?? column) : column,
  );
  const own = layout && hasDate(layout) ? layoutSpelling(layout, Number(min.slice(0, 4))) : undefined;
  return (text) => own?.(text) ?? (text[4] === '-' && text[7] === '-' ? readIso(text) : undefined);
}

class DateColumn {
  readonly future = new Tally();
  readonly all = new Tally();
  readonly placeholders = new Tally();
  /** How many of its dates fall on each day, as long as there are few days. */
  readonly days = new Map<number, number>();
  readonly #ofMonth = new DaysOfMonth();
  readonly spelling: Spelling | undefined;
  readonly isShifted: boolean;
  /** The latest of its dates that have passed, and whether it has more than one. */
  latest = Number.NEGATIVE_INFINITY;
  #first: string | undefined;
  #varies = false;

  constructor(private readonly column: CheckedColumn) {
    this.spelling = spellingOf(column);
    this.isShifted = isShifted(column);
  }

  add({ original, copy }: DatedCell, text: string, line: number, now: number): void {
    if (copy > now && original <= now) this.future.add(line);
    if (!this.isShifted) return;
    const day = Math.floor(original / DAY);
    this.all.add(line);
    if (original <= now) this.latest = Math.max(this.latest, day);
    this.#first ??= text;
    this.#varies ||= text !== this.#first;
    if (PLACEHOLDERS.has(day) || isNever(text)) this.placeholders.add(line);
    if (this.days.size < 100 || this.days.has(day)) this.days.set(day, (this.days.get(day) ?? 0) + 1);
    this.#ofMonth.add(day);
  }

  /**
   * The dates that give a shift away: a placeholder, or one day in nearly all rows. Under one shift for all rows, that day
   * must also be one to guess, such as the `lastDay` of the data.
   */
  known(lastDay: number): Tally | undefined {
    const { all, placeholders, days } = this;
    const [day] = [...days].find(([, count]) => count >= 0.9 * all.count) ?? [];
    const isGuessable = (one: number) =>
      this.#varies ? one >= lastDay : isGuessableDay(one, lastDay) || MADE_BY_EXPORT.test(this.column.leaf);
    const isKnown =
      day === undefined ? this.#ofMonth.areAlike : !isSharedShift(this.column) || isGuessable(day);
    if (all.count >= FEWEST_FOR_SAME_DAY && isKnown) return all;
    return placeholders.count >= Math.max(3, all.count / 100) ? placeholders : undefined;
  }
}

export class Dates {
  readonly #columns = new Map<CheckedColumn, DateColumn>();
  readonly #orders = new Orders();
  readonly #hasAny: boolean;

  constructor(
    columns: readonly CheckedColumn[],
    private readonly now: number,
  ) {
    this.#hasAny = columns.some((one) => hasDateFormat(one) || (one.guessedLayout && !one.isKept));
  }

  reads(column: CheckedColumn, samples: Samples): boolean {
    const spelling = this.#hasAny ? spellingOf(column) : undefined;
    return spelling !== undefined && [...samples.of(column).values].some((value) => spelling(value));
  }

  row({ line, cells }: RowPair): readonly DatedCell[] {
    if (!this.#hasAny) return NO_DATES;
    const dates: DatedCell[] = [];
    for (const cell of cells) {
      const column = cell.field.checked;
      if ((cell.original.length < 6 && !isShifted(column)) || cell.original.length > 40) continue;
      const known = this.#columns.get(column) ?? this.#start(column);
      const original = known.spelling?.(cell.original)?.instant;
      if (original === undefined || (cell.copy === cell.original && isNever(cell.original))) continue;
      const copy = cell.copy === cell.original ? original : known.spelling?.(cell.copy)?.instant;
      if (copy === undefined) continue;
      const date = { column, original, copy };
      if (copy !== original) known.add(date, cell.original, line, this.now);
      if (dates.length >= MOST_IN_ROW) continue;
      for (const earlier of dates) if (earlier.column !== column) this.#orders.add(date, earlier, line);
      dates.push(date);
    }
    return dates.length > 0 ? dates : NO_DATES;
  }

  faults(samples: Samples, joins: readonly Join[], tables: readonly CheckedTable[]): Fault[] {
    const lastDay = [...this.#columns.values()].reduce(
      (last, { latest }) => Math.max(last, latest),
      Number.NEGATIVE_INFINITY,
    );
    const own = [...this.#columns].flatMap(([at, column]): Fault[] => {
      const [known, future] = [column.known(lastDay), column.future];
      return [
        ...(known ? [{ kind: 'date-shift', at, others: [], tally: known } as const] : []),
        ...(future.count > 0 ? [{ kind: 'future-date', at, others: [], tally: future } as const] : []),
      ];
    });
    const across = this.#hasAny ? faultsAcrossRows(tables, joins, samples) : [];
    const all = [...own, ...this.#orders.faults(), ...across];
    // A known date is to be kept, which settles what else is wrong with it.
    const known = new Set(
      all.filter(({ kind, others }) => kind === 'date-shift' && others.length === 0).map(({ at }) => at),
    );
    return all.filter(
      ({ kind, at, others }) =>
        (kind === 'date-shift' && others.length === 0) || ![at, ...others].some((one) => known.has(one)),
    );
  }

  #start(column: CheckedColumn): DateColumn {
    return getOrAdd(this.#columns, column, () => new DateColumn(column));
  }
}
