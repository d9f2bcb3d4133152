/** Sorts the cells of a table's rows into columns for the converter, past the guards that only files need. */

import { CellColumns } from '../policies/cell-columns.js';
import { isNull } from '../policies/nulls.js';
import { type CellResolver, destroy } from '../policies/resolve-cells.js';
import type { Rules } from '../policies/rules.js';
import type { Cell, Row, RowError } from '../tables/kind.js';
import { errorInTweak, errorInValue, unpadded } from './cell-guards.js';
import type { FileRun } from './file-run.js';
import { rulesOfRun } from './run-rules.js';

/** The cells of the row that have a value, and take their tweak from `source`. */
function cellsTweakedBy(source: Cell, cells: readonly Cell[], { byPath }: Rules): Cell[] {
  return cells.filter(({ field, value }) => {
    const rule = field.treatment === 'convert' ? byPath.get(field.rule ?? field.name) : undefined;
    const isTweaked = [rule?.from, rule?.to].some((side) => side?.tweakField === source.field.name);
    return rule && isTweaked && value !== null && !isNull(value, rule.nulls);
  });
}

/** Erased and set cells get their replacement here. `onError` hears of the `cell` that a guard stops, and of the `guilty` one. */
export function gatherCells(
  rows: readonly Row[],
  run: FileRun,
  onError: (row: Row, cell: Cell, error: RowError, guilty: Cell) => void,
  resolver?: CellResolver,
): CellColumns {
  const rules = rulesOfRun(run);
  const gathered = new CellColumns();
  for (let number = 0; number < rows.length; number++) {
    const row = rows[number];
    const cells = row.error || !resolver ? row.cells : resolver.resolve(row);
    if (row.error) continue;
    for (const cell of cells) {
      const { field } = cell;
      const value = cell.tweak ?? cell.value;
      if (field.dropsRows) row.isDropped = true;
      if (destroy(cell)) continue;
      const text = value === null ? null : unpadded(value, run);
      const rule = field.treatment === 'convert' ? rules.byPath.get(field.rule ?? field.name) : undefined;
      // A tokenized tweak field is read back before it serves, so only its own format's checks apply.
      if (rule && text !== null && !isNull(text, rule.nulls)) {
        const error = errorInValue(text, cell, run);
        if (error) onError(row, cell, error, cell);
      } else if (!rule && value !== null && (rules.takesTweaksAsWritten || !isNull(value, rules.nulls))) {
        const error = errorInTweak(value, cell, run);
        if (error)
          for (const tweaked of cellsTweakedBy(cell, cells, rules)) onError(row, tweaked, error, cell);
      }
      const isNumber = cell.literal === 'number' && !run.quoteNumbers;
      gathered.add(cell, number, text, isNumber, rules.takesTweaksAsWritten ? [] : cell.place);
    }
  }
  return gathered;
}
