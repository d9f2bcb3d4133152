/** Dates that have changed their order: in a row, among a person's rows, or between a row and the one that it refers to. */

import { getOrAdd } from '../../maps.js';
import { namesPeople } from '../scan/headers.js';
import type { CheckedColumn, CheckedTable } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Join } from './joins.js';
import { holdsPeople, POINTS_ANYWHERE } from './key-names.js';
import { PEOPLE } from './roles.js';
import type { Samples } from './samples.js';

/** In seconds since 1970. */
export interface DatedCell {
  readonly column: CheckedColumn;
  readonly original: number;
  readonly copy: number;
}

/** An order counts if all but this share of the original's rows have it. */
const EXCEPTIONS = 0.02;
const FEWEST_FOR_ORDER = 2;
const FEWEST_ECHOES = 3;

/** How the dates of two columns compare. */
class Order {
  before = 0;
  after = 0;
  readonly nowAfter = new Tally();
  readonly nowBefore = new Tally();
  /** Rows in which one was kept and the other moved, though they were the same to the second. */
  readonly echoes = new Tally();
  /** Two are enough to show that a kept column is not one date, such as the export's, which belongs to nobody. */
  readonly #keptDates = new Set<number>();
  readonly #movedDates = new Set<number>();

  add(one: DatedCell, other: DatedCell, line: number): void {
    const kept = one.column.isKept ? one : other.column.isKept ? other : undefined;
    if (kept && this.#keptDates.size < 2) this.#keptDates.add(kept.original);
    if (kept && this.#movedDates.size < 2) this.#movedDates.add((kept === one ? other : one).original);
    if (kept && one.original === other.original && one.original % 60 !== 0 && one.copy !== other.copy)
      this.echoes.add(line);
    if (one.original < other.original) this.before++;
    if (one.original > other.original) this.after++;
    if (one.original <= other.original && one.copy > other.copy) this.nowAfter.add(line);
    if (one.original >= other.original && one.copy < other.copy) this.nowBefore.add(line);
  }

  get broken(): Tally | undefined {
    const { before, after } = this;
    if (this.#keptDates.size === 1 && this.#movedDates.size > 1) return undefined;
    if (before + after < FEWEST_FOR_ORDER || Math.min(before, after) > EXCEPTIONS * (before + after))
      return undefined;
    const tally = before > after ? this.nowAfter : this.nowBefore;
    return tally.count > 0 ? tally : undefined;
  }
}

export class Orders extends Map<CheckedColumn, Map<CheckedColumn, Order>> {
  add(one: DatedCell, other: DatedCell, line: number): void {
    if (one.column.isKept && other.column.isKept) return;
    const byOther = getOrAdd(this, one.column, newMap);
    getOrAdd(byOther, other.column, newOrder).add(one, other, line);
  }

  faults(minds: (other: CheckedColumn) => boolean = () => true): Fault[] {
    return [...this].flatMap(([at, byOther]) =>
      [...byOther].flatMap(([other, { broken, echoes }]): Fault[] => {
        const [kept, moved] = at.isKept ? [at, other] : [other, at];
        if (echoes.count >= FEWEST_ECHOES)
          return [{ kind: 'date-shift', at: kept, others: [moved], tally: echoes }];
        return broken && minds(other) ? [{ kind: 'date-order', at, others: [other], tally: broken }] : [];
      }),
    );
  }
}

const newMap = () => new Map<CheckedColumn, Order>();
const newOrder = () => new Order();

/** Compares the dates of the rows that have a `child` with those of the row that it refers to. */
function faultsWithParent(
  { child, parent }: Join,
  samples: Samples,
  minds: (other: CheckedColumn) => boolean,
): Fault[] {
  const orders = new Orders();
  for (const value of samples.of(child).values) {
    const holders = samples.holdersOf(value);
    const parentDates = holders.get(parent)?.rows[0].dates ?? [];
    for (const { line, dates } of holders.get(child)?.rows ?? [])
      for (const date of dates) for (const other of parentDates) orders.add(date, other, line);
  }
  return orders.faults(minds);
}

/** Compares each date of a person with the same column in that person's other rows. */
function faultsAmongRows(key: CheckedColumn, samples: Samples): Fault[] {
  const swapped = new Map<CheckedColumn, Tally>();
  for (const value of samples.of(key).values) {
    const rows = samples.holdersOf(value).get(key)?.rows ?? [];
    for (const [index, { line, dates }] of rows.entries()) {
      for (const date of dates) {
        const isSwapped = ({ column, original, copy }: DatedCell) =>
          column === date.column && (original - date.original) * (copy - date.copy) < 0;
        if (rows.slice(0, index).some((earlier) => earlier.dates.some(isSwapped)))
          getOrAdd(swapped, date.column, () => new Tally()).add(line);
      }
    }
  }
  return [...swapped].map(([at, tally]) => ({ kind: 'date-order', at, others: [at], tally }));
}

/** A row may name several people, and its dates can move with only one of them. So one who keeps them in order is enough. */
function faultsOfPeople(table: CheckedTable, samples: Samples, joins: readonly Join[]): Fault[] {
  // The birth dates of one manager's staff are not that manager's dates.
  if (table.columns.some((column) => column.leaf === 'id' && holdsPeople(column))) return [];
  const [first = [], ...rest] = table.columns.flatMap((child) => {
    const own = joins.filter((join) => join.child === child);
    if (own.length === 0)
      return child.role === 'id' && PEOPLE.test(child.leaf) ? [faultsAmongRows(child, samples)] : [];
    const amongRows = faultsAmongRows(child, samples);
    return own.map((join) => [
      ...amongRows,
      ...faultsWithParent(join, samples, (other) => other.table !== table),
    ]);
  });
  // A log's rows about a person move with that person, and not with whoever made the change.
  const isLogged = ({ rule }: CheckedColumn) =>
    table.columns.some(
      ({ path, leaf }) => path === rule?.definition.tweakField && POINTS_ANYWHERE.test(leaf),
    );
  return first.filter(
    ({ at }) => !isLogged(at as CheckedColumn) && rest.every((faults) => faults.some((one) => one.at === at)),
  );
}

export function faultsAcrossRows(
  tables: readonly CheckedTable[],
  joins: readonly Join[],
  samples: Samples,
): Fault[] {
  const isToPerson = ({ parent }: Join) => holdsPeople(parent) || namesPeople(parent.owner);
  const toPeople = joins.filter(isToPerson);
  // A thing whose dates are kept, such as a product, belongs to no person's past. A polymorphic id joins by chance too.
  const withRows = joins
    .filter((join) => !isToPerson(join) && !join.child.root && !POINTS_ANYWHERE.test(join.child.leaf))
    .flatMap((join) => faultsWithParent(join, samples, (other) => !other.isKept));
  const all = [...tables.flatMap((table) => faultsOfPeople(table, samples, toPeople)), ...withRows];
  return all.filter(
    (one, index) => index === all.findIndex(({ at, others }) => at === one.at && others[0] === one.others[0]),
  );
}
