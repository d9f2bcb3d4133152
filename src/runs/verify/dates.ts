/** Dates that have moved into the future, that have changed their order, or that give their shift away. */
import { layoutSpelling } from '../../formats/timestamp/layout.js';
import { readIso, type Spelling } from '../../formats/timestamp/spelling.js';
import type { CheckedColumn, CheckedTable } from './columns.js';
import { type Fault, getOrAdd, Tally } from './findings.js';
import { holdsPeople, type Join } from './joins.js';
import type { RowPair } from './pair-rows.js';
import { PEOPLE } from './roles.js';
import type { Samples } from './samples.js';

/** In seconds since 1970. */
export interface DatedCell {
  readonly column: CheckedColumn;
  readonly original: number;
  readonly copy: number;
}

const DAY = 86_400;
/** Each two of a row's dates are compared. */
const MOST_IN_ROW = 24;
/** An order counts if all but this share of the original's rows have it. */
const EXCEPTIONS = 0.02;
const FEWEST_FOR_ORDER = 2;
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

/** A kept column is taken to be spelt as a protected one of its table is. */
function spellingOf(column: CheckedColumn): Spelling | undefined {
  if (!column.isKept && !hasDateFormat(column)) return undefined;
  const { layout, min = '1900' } = specOf(
    column.isKept ? (column.table.columns.find(hasDateFormat) ?? column) : column,
  );
  const own = layout?.includes('Y') ? layoutSpelling(layout, Number(min.slice(0, 4))) : undefined;
  return (text) => own?.(text) ?? (text[4] === '-' && text[7] === '-' ? readIso(text) : undefined);
}

/** How the dates of two columns compare. */
class Order {
  before = 0;
  after = 0;
  readonly nowAfter = new Tally();
  readonly nowBefore = new Tally();
  /** Two are enough to show that a kept column is not one date, such as the export's, which belongs to nobody. */
  readonly #keptDates = new Set<number>();

  add(one: DatedCell, other: DatedCell, line: number): void {
    const kept = one.column.isKept ? one : other.column.isKept ? other : undefined;
    if (kept && this.#keptDates.size < 2) this.#keptDates.add(kept.original);
    if (one.original < other.original) this.before++;
    if (one.original > other.original) this.after++;
    if (one.original <= other.original && one.copy > other.copy) this.nowAfter.add(line);
    if (one.original >= other.original && one.copy < other.copy) this.nowBefore.add(line);
  }

  get broken(): Tally | undefined {
    const { before, after } = this;
    if (this.#keptDates.size === 1) return undefined;
    if (before + after < FEWEST_FOR_ORDER || Math.min(before, after) > EXCEPTIONS * (before + after))
      return undefined;
    const tally = before > after ? this.nowAfter : this.nowBefore;
    return tally.count > 0 ? tally : undefined;
  }
}

class Orders extends Map<CheckedColumn, Map<CheckedColumn, Order>> {
  add(one: DatedCell, other: DatedCell, line: number): void {
    if (one.column.isKept && other.column.isKept) return;
    const byOther = getOrAdd(this, one.column, newMap);
    getOrAdd(byOther, other.column, newOrder).add(one, other, line);
  }

  faults(): Fault[] {
    return [...this].flatMap(([at, byOther]) =>
      [...byOther].flatMap(([other, { broken }]): Fault[] =>
        broken ? [{ kind: 'date-order', at, others: [other], tally: broken }] : [],
      ),
    );
  }
}

const newMap = () => new Map<CheckedColumn, Order>();
const newOrder = () => new Order();

class DateColumn {
  readonly future = new Tally();
  readonly all = new Tally();
  readonly placeholders = new Tally();
  /** How many of its dates fall on each day, as long as there are few days. */
  readonly days = new Map<number, number>();
  readonly spelling: Spelling | undefined;
  readonly isShifted: boolean;

  constructor(column: CheckedColumn) {
    this.spelling = spellingOf(column);
    this.isShifted = isShifted(column);
  }

  add({ original, copy }: DatedCell, line: number, now: number): void {
    if (copy > now && original <= now) this.future.add(line);
    if (!this.isShifted) return;
    const day = Math.floor(original / DAY);
    this.all.add(line);
    if (PLACEHOLDERS.has(day)) this.placeholders.add(line);
    if (this.days.size < 100 || this.days.has(day)) this.days.set(day, (this.days.get(day) ?? 0) + 1);
  }

  /** The dates that anyone can know: the one day of an export, or a placeholder. */
  get known(): Tally | undefined {
    const { all, placeholders, days } = this;
    if (all.count >= FEWEST_FOR_SAME_DAY && Math.max(...days.values()) >= 0.9 * all.count) return all;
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
    this.#hasAny = columns.some(hasDateFormat);
  }

  row({ line, cells }: RowPair): readonly DatedCell[] {
    if (!this.#hasAny) return NO_DATES;
    const dates: DatedCell[] = [];
    for (const cell of cells) {
      if (cell.original.length < 6 || cell.original.length > 40) continue;
      const column = cell.field.checked;
      const known = this.#columns.get(column) ?? this.#start(column);
      const original = known.spelling?.(cell.original)?.instant;
      if (original === undefined) continue;
      const copy = cell.copy === cell.original ? original : known.spelling?.(cell.copy)?.instant;
      if (copy === undefined) continue;
      const date = { column, original, copy };
      if (copy !== original) known.add(date, line, this.now);
      if (dates.length >= MOST_IN_ROW) continue;
      for (const earlier of dates) if (earlier.column !== column) this.#orders.add(date, earlier, line);
      dates.push(date);
    }
    return dates.length > 0 ? dates : NO_DATES;
  }

  faults(samples: Samples, joins: readonly Join[], tables: readonly CheckedTable[]): Fault[] {
    const own = [...this.#columns].flatMap(([at, { future, known }]): Fault[] => [
      ...(known ? [{ kind: 'date-shift', at, others: [], tally: known } as const] : []),
      ...(future.count > 0 ? [{ kind: 'future-date', at, others: [], tally: future } as const] : []),
    ]);
    const toPeople = joins.filter(({ parent }) => holdsPeople(parent));
    const across = this.#hasAny ? tables.flatMap((table) => faultsOfPeople(table, samples, toPeople)) : [];
    const all = [...own, ...this.#orders.faults(), ...across];
    // A known date is to be kept, which settles what else is wrong with it.
    const known = new Set(all.filter(({ kind }) => kind === 'date-shift').map(({ at }) => at));
    return all.filter(
      ({ kind, at, others }) => kind === 'date-shift' || ![at, ...others].some((one) => known.has(one)),
    );
  }

  #start(column: CheckedColumn): DateColumn {
    return getOrAdd(this.#columns, column, () => new DateColumn(column));
  }
}

/** Compares each date of a person with that person's other rows in the table, and with their own row in the `parent`. */
function faultsOfKey(key: CheckedColumn, parent: CheckedColumn | undefined, samples: Samples): Fault[] {
  const orders = new Orders();
  const swapped = new Map<CheckedColumn, Tally>();
  for (const value of samples.of(key).values) {
    const holders = samples.holdersOf(value);
    const rows = holders.get(key)?.rows ?? [];
    const parentDates = (parent && holders.get(parent)?.rows[0].dates) ?? [];
    for (const [index, { line, dates }] of rows.entries()) {
      for (const date of dates) {
        for (const other of parentDates) if (other.column.table !== key.table) orders.add(date, other, line);
        const isSwapped = ({ column, original, copy }: DatedCell) =>
          column === date.column && (original - date.original) * (copy - date.copy) < 0;
        if (rows.slice(0, index).some((earlier) => earlier.dates.some(isSwapped)))
          getOrAdd(swapped, date.column, () => new Tally()).add(line);
      }
    }
  }
  const own = [...swapped].map(([at, tally]): Fault => ({ kind: 'date-order', at, others: [at], tally }));
  return [...own, ...orders.faults()];
}

/** A row may name several people, and its dates can move with only one of them. So one who keeps them in order is enough. */
function faultsOfPeople(table: CheckedTable, samples: Samples, joins: readonly Join[]): Fault[] {
  const keys = table.columns.flatMap((child): Partial<Join>[] => {
    const own = joins.filter((join) => join.child === child);
    return own.length > 0 ? own : child.role === 'id' && PEOPLE.test(child.leaf) ? [{ child }] : [];
  });
  const [first = [], ...rest] = keys.map(({ child, parent }) =>
    faultsOfKey(child as CheckedColumn, parent, samples),
  );
  // The birth dates of one manager's staff are not that manager's dates.
  const isOwn = table.columns.some((column) => column.leaf === 'id' && holdsPeople(column));
  return isOwn ? [] : first.filter(({ at }) => rest.every((faults) => faults.some((one) => one.at === at)));
}
