/** Checks that each cell had done to it what the manifest says: the protected ones changed, and the kept ones not. */

import { findAll } from '../../finder/find.js';
import { getOrAdd } from '../../maps.js';
import { isNull } from '../../policies/nulls.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { CellPair, RowPair } from './pair-rows.js';

/** In a small domain a value is now and then its own token. It is a finding where chance would give fewer than this. */
const CHANCE = { edited: 0.1, intact: 0.0001 };
const FEWEST_FOR_SHARE = 5;
const SMALLEST_FOR_SHARE = 10;

export class Changes {
  readonly #edited = new Map<CheckedColumn, Tally>();
  readonly #unchanged = new Map<CheckedColumn, { sure: Tally; doubtful: Tally }>();

  row({ line, cells }: RowPair): void {
    for (const cell of cells) {
      const column = cell.field.checked;
      if (cell.original === cell.copy) {
        if (!column.isKept && cell.copy !== '') this.#noteUnchanged(cell, line);
      } else if (column.isKept) getOrAdd(this.#edited, column, () => new Tally()).add(line);
      else if (cell.original !== '' && column.rule) column.changed++;
      else if (cell.original === '' && !column.table.copy.isIntact) this.#noteUnchanged(cell, line);
    }
  }

  faults(): Fault[] {
    const edited = [...this.#edited].map(([at, tally]): Fault => ({ kind: 'edited', at, others: [], tally }));
    const unchanged = [...this.#unchanged].flatMap(([at, { sure, doubtful }]): Fault[] => {
      const isMost = doubtful.count >= FEWEST_FOR_SHARE && doubtful.count > at.changed;
      const tally = isMost ? sure.merge(doubtful) : sure;
      return tally.count > 0 ? [{ kind: 'unchanged', at, others: [], tally }] : [];
    });
    return [...unchanged, ...edited];
  }

  #noteUnchanged({ field: { checked: column }, copy: cell }: CellPair, line: number): void {
    const copy = column.withoutAffixes(cell);
    const { rule, field, declared, values, table } = column;
    const tallies = () =>
      getOrAdd(this.#unchanged, column, () => ({ sure: new Tally(), doubtful: new Tally() }));
    if (!rule) {
      // A copy that is intact has the server's spelling of a constant.
      const isExpected =
        (table.copy.isIntact && column.treatment === 'set') ||
        [declared?.type?.empty, String(field.constant)].includes(copy);
      if (!isExpected && copy.trim() !== '') tallies().sure.add(line);
      return;
    }
    if (isNull(cell, rule.nulls) || isNull(copy, rule.nulls)) return;
    // In an intact copy the finder has already had its say on this text.
    if (rule.wanted && !table.copy.isIntact && findAll(copy, rule.wanted).length > 0)
      tallies().sure.add(line);
    if (!rule.format) return;
    const parsed = takenBy(rule.format.codec, copy.trim(), 'value');
    if (parsed?.isOwnToken || !/[\p{L}\p{N}]/u.test(copy)) return;
    const size = parsed ? Number(parsed.size) : 26 ** copy.length;
    // No word of a name is ever its own token.
    const isSure = parsed?.pieces !== undefined && rule.format.spec.type === 'name';
    if (isSure || values / size < CHANCE[table.copy.isIntact ? 'intact' : 'edited']) tallies().sure.add(line);
    else if (size >= SMALLEST_FOR_SHARE) tallies().doubtful.add(line);
  }
}
