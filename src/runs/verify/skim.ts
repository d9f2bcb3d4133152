/**
 * Spares the second pass most kept cells. In an intact copy they are the original's, which the rows' texts show at once.
 * So they are read from the copy alone, and not at all in a column that no check asks about.
 */
import type { TextRow } from '../../tables/text/text-table.js';
import type { CheckedColumn, CheckedTable } from './columns.js';
import type { Dates } from './dates.js';
import type { Leaks } from './leaks.js';
import type { ShownField } from './open-cells.js';
import type { ShownRow } from './read-rows.js';
import type { Samples } from './samples.js';

/** A copy's rows differ from the original's where they were not read, so it must be read in full. */
export class CannotSkim extends Error {}

function canSkim({ copy, columns }: CheckedTable): boolean {
  const isAsWritten = copy.isIntact && !copy.hasLookalikes && copy.originalRows === copy.manifest.rows;
  // A case or an entry depends on kept cells, and an erased array loses the brackets around its cells.
  const needsAll = ({ field, entry, isDestroyed, path }: CheckedColumn) =>
    field.hasCases || entry || (isDestroyed && path.endsWith('[]'));
  return isAsWritten && copy.unit === 'Line' && !columns.some(needsAll);
}

type Checks = { readonly samples: Samples; readonly leaks: Leaks; readonly dates: Dates };

export function skim(table: CheckedTable, { samples, leaks, dates }: Checks): void {
  if (!canSkim(table)) return;
  const { columns } = table;
  const changing = new Set(columns.filter(({ isKept }) => !isKept).map(({ holder }) => holder));
  const withJson = new Set(columns.map(({ root }) => root));
  const dated = new Set(columns.filter((column) => dates.reads(column, samples)));

  function placeOf(column: CheckedColumn): CheckedColumn['readFrom'] {
    const { followed, isComplete, values } = samples.of(column);
    if (column.root || withJson.has(column) || column.mayRepeat || dated.has(column)) return 'copy';
    if (column.hasText && !(isComplete && [...values].every((value) => leaks.passesOver(value))))
      return 'copy';
    if (samples.isTarget(column)) return 'copy';
    if (followed === 'none') return 'neither';
    // Once its sampled values have been met, a row can only add its dates.
    return dated.size > 0 ? 'copy' : 'start of copy';
  }

  for (const column of columns) {
    // A row's first cell tells its table.
    if (!column.holder.declared || column.holder === columns[0] || changing.has(column.holder)) continue;
    column.readFrom = placeOf(column);
    table.isSkimmed = true;
  }
}

/** Whether two rows have the same text around the cells that are read from both. */
export function agreeElsewhere(original: ShownRow, copy: ShownRow): boolean {
  const [one, other] = [original.source as TextRow, copy.source as TextRow];
  let from = 0;
  let otherFrom = 0;
  let at = 0;
  for (const { field, start, end } of other.cells) {
    // A short row lacks its last cells.
    if ((field as ShownField).checked.readFrom !== 'both' || end === undefined) continue;
    const own = one.cells[at++];
    if (!own || one.text.slice(from, own.start) !== other.text.slice(otherFrom, start)) return false;
    from = own.end;
    otherFrom = end;
  }
  return one.text.slice(from) === other.text.slice(otherFrom);
}
