/** Sorts the cells of a table's rows into columns for the converter, past the guards that only files need. */
import { CellColumns } from '../policies/cell-columns.js';
import { isNull } from '../policies/nulls.js';
import type { Rules } from '../policies/rules.js';
import type { Cell, Row, RowError } from '../tables/kind.js';
import { errorInTweak, errorInValue, unpadded } from './cell-guards.js';
import type { FileRun } from './file-run.js';
import { rulesOfRun } from './run-rules.js';

/** The cells of the row that have a value, and take their tweak from `source`. */
function cellsTweakedBy(source: Cell, { cells }: Row, { byPath }: Rules): Cell[] {
  return cells.filter(({ field, value }) => {
    const rule = field.treatment === 'convert' ? byPath.get(field.name) : undefined;
    const isTweaked = [rule?.from, rule?.to].some((side) => side?.tweakField === source.field.name);
    return rule && isTweaked && value !== null && !isNull(value, rule.nulls);
  });
}

/** Erased cells get their replacement here. `onError` hears of the `cell` that a guard stops, and of the `guilty` one. */
export function gatherCells(
  rows: readonly Row[],
  run: FileRun,
  onError: (row: Row, cell: Cell, error: RowError, guilty: Cell) => void,
): CellColumns<Cell> {
  const rules = rulesOfRun(run);
  const gathered = new CellColumns<Cell>();
  for (let number = 0; number < rows.length; number++) {
    const row = rows[number];
    if (row.error) continue;
    for (const cell of row.cells) {
      const { field, value } = cell;
      if (field.treatment === 'erase') {
        if (value) cell.replacement = null;
        continue;
      }
      const text = value === null ? null : unpadded(value, run);
      const rule = field.treatment === 'convert' ? rules.byPath.get(field.name) : undefined;
      // A tokenized tweak field is read back before it serves, so only its own format's checks apply.
      if (rule && text !== null && !isNull(text, rule.nulls)) {
        const error = errorInValue(text, cell, run);
        if (error) onError(row, cell, error, cell);
      } else if (!rule && value !== null && (rules.takesTweaksAsWritten || !isNull(value, rules.nulls))) {
        const error = errorInTweak(value, cell, run);
        if (error) for (const tweaked of cellsTweakedBy(cell, row, rules)) onError(row, tweaked, error, cell);
      }
      const isNumber = cell.literal === 'number' && !run.quoteNumbers;
      gathered.add(
        cell,
        number,
        field.name,
        text,
        isNumber,
        rules.takesTweaksAsWritten ? undefined : cell.place,
      );
    }
  }
  return gathered;
}
