/** What the dates of one row show about each other, and about the small numbers beside them. */
import type { ScannedColumn } from './column.js';

const MOST_IN_ROW = 24;

type DatedCell = readonly [column: ScannedColumn, text: string];

/** Weeks are counted in several ways, which differ by one. */
function isPartOf(date: string, unit: string, number: number): boolean {
  const [year, month, day] = date.slice(0, 10).split('-').map(Number);
  const week = (Date.UTC(year, month - 1, day) - Date.UTC(year, 0, 1)) / (7 * 86_400_000) + 1;
  const parts: Record<string, number> = { year, month, day };
  return unit === 'week' ? Math.abs(number - week) <= 1.5 : number === parts[unit];
}

export class RowDates {
  #dates: DatedCell[] = [];
  #numbers: DatedCell[] = [];

  /** Once the column has been given its cell. */
  add(column: ScannedColumn, text: string): void {
    if (column.yearOfCell !== 0) {
      for (const [other] of this.#dates)
        if (other.path !== column.path && Math.abs(other.yearOfCell - column.yearOfCell) <= 1)
          other.dates.isNearOther = column.dates.isNearOther = true;
      if (this.#dates.length < MOST_IN_ROW) this.#dates.push([column, column.times.ofCell ?? text]);
    } else if (column.header.dateUnit) this.#numbers.push([column, text]);
  }

  nextRow(): void {
    for (const [column, number] of this.#numbers) {
      const unit = column.header.dateUnit as string;
      if (this.#dates.some(([, date]) => isPartOf(date, unit, Number(number)))) column.dateParts++;
    }
    if (this.#dates.length + this.#numbers.length > 0) [this.#dates, this.#numbers] = [[], []];
  }
}
