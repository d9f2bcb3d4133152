/** Findings while they are being counted. Their names are still as the files have them. */
import type { Code } from './codes.js';
import type { CheckedColumn } from './columns.js';
import type { Copy } from './copies.js';
import type { Join } from './joins.js';
import type { Finding } from './result.js';

const FIRST_ROWS = 5;

export class Tally {
  count = 0;
  readonly rows: number[] = [];

  add(line: number | undefined): void {
    this.count++;
    if (line !== undefined && this.rows.length < FIRST_ROWS && !this.rows.includes(line))
      this.rows.push(line);
  }

  merge({ count, rows }: Tally): this {
    this.count += count;
    const all = [...new Set([...this.rows, ...rows])].sort((a, b) => a - b);
    this.rows.splice(0, FIRST_ROWS, ...all.slice(0, FIRST_ROWS));
    return this;
  }
}

export interface Fault {
  readonly kind: Finding['kind'];
  /** A column, or a file for what is in no column. */
  readonly at: CheckedColumn | Pick<Copy, 'name' | 'unit'>;
  /** The columns that its values come from, or that it no longer agrees with. */
  readonly others: readonly CheckedColumn[];
  readonly tally: Tally;
  /** Its cells hold the other column's values, and nothing else. */
  readonly isWhole?: boolean;
  /** What ties its rows to those of the other column. */
  readonly join?: Join;
  /** Where the other column's values stand inside codes: one of each form. */
  readonly codes?: readonly Code[];
  /** The one that takes its identifiers. */
  readonly format?: string;
  /** It has 0 for no row. */
  readonly hasZero?: boolean;
  /** How many were looked at, if they were a sample. */
  readonly sampled?: number;
}
