/** Finds, for each row and cell of the copy, the one that it was made from. It stops rather than guess. */
import { SetupError } from '../../errors.js';
import { isNull } from '../../policies/nulls.js';
import { countOf } from '../../tables/errors.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import type { Copy } from './copies.js';
import type { ShownCell, ShownField } from './open-cells.js';
import type { Batch, ShownRow } from './read-rows.js';
import { agreeElsewhere, CannotSkim } from './skim.js';

export interface CellPair {
  readonly field: ShownField;
  /** Empty for a null, and where one side lacks the cell. */
  readonly original: string;
  readonly copy: string;
}

export interface RowPair {
  /** In the copy. */
  readonly line: number;
  readonly cells: readonly CellPair[];
}

const NONE: readonly ShownCell[] = [];

function pairCells(originals: readonly ShownCell[], copies: readonly ShownCell[]): CellPair[] {
  const pairs: CellPair[] = Array(copies.length);
  let at = 0;
  let copyAt = 0;
  for (; copyAt < copies.length; copyAt++) {
    const cell = copies[copyAt];
    const { checked } = cell.field;
    if (checked.readFrom === 'both' && (at === originals.length || originals[at].field.checked !== checked))
      break;
    const { field, value } = checked.readFrom === 'both' ? originals[at++] : cell;
    pairs[copyAt] = { field, original: value ?? '', copy: cell.value ?? '' };
  }
  if (at === originals.length && copyAt === copies.length) return pairs;
  pairs.length = copyAt;
  const keyOf = ({ field, place }: ShownCell) => `${field.path}\0${place}`;
  const unpaired = new Map(originals.slice(at).map((cell) => [keyOf(cell), cell]));
  for (const cell of copies.slice(copyAt)) {
    const same = cell.field.checked.readFrom === 'both' ? unpaired.get(keyOf(cell)) : cell;
    // Only a value has a case, so an erased cell's is known from the original alone.
    const { field, value } = same ?? { field: cell.field };
    pairs.push({ field, original: value ?? '', copy: cell.value ?? '' });
    unpaired.delete(keyOf(cell));
  }
  for (const { field, value } of unpaired.values())
    if (value) pairs.push({ field, original: value, copy: '' });
  return pairs;
}

export const isDropped = ({ cells }: ShownRow) => cells[0]?.field.ruled.dropsRows === true;

/** Once it is erased such a row is blank, and a kind may take it for no row at all. */
const isAllErased = ({ cells, isBroken }: ShownRow) =>
  !isBroken && cells.every(({ field, value }) => field.checked.treatment === 'erased' || !value?.trim());

/** Of the cells that can tell, how many show that the one row was not made from the other. */
function disagreement(cells: readonly CellPair[]): { differing: number; telling: number } {
  let differing = 0;
  let telling = 0;
  for (const { field, original, copy } of cells) {
    const { isKept, rule, keepsLength } = field.checked;
    if (original === '' && copy === '') continue;
    if (isKept ? original !== copy : rule && (original === '') !== (copy === '')) differing++;
    else if (!isKept && !keepsLength) continue;
    else if (original.length !== copy.length && original.normalize().length !== copy.normalize().length)
      differing++;
    telling++;
  }
  return { differing, telling };
}

const hasRefusedValue = ({ cells }: ShownRow, trim: boolean | undefined) =>
  cells.some(({ field: { checked }, value }) => {
    const { format, definition, nulls = [] } = checked.rule ?? {};
    if (!format || definition?.otherwise || value === null || isNull(value, nulls)) return false;
    const rest = checked.withoutAffixes(trim ? value.trim() : value);
    return !isNull(rest, nulls) && takenBy(format.codec, rest, 'value') === undefined;
  });

const isEdited = ({ field, original, copy }: CellPair) => field.checked.isKept && original !== copy;

/** An edited copy may have this many rows that are nothing like their originals. */
const mostForeignRows = (rows: number) => Math.max(Math.min(3, rows / 2), rows / 20);

export interface PairVisitor {
  /** Each batch of the copy, before its rows. */
  batch(batch: Batch): void;
  row(pair: RowPair): void;
}

export async function pairRows(
  copy: Copy,
  originals: AsyncGenerator<Batch>,
  copies: AsyncGenerator<Batch>,
  isSkimmed: boolean,
  visitor: PairVisitor,
): Promise<void> {
  const unpairable = (cause: string) =>
    isSkimmed
      ? new CannotSkim()
      : new SetupError(
          `${copy.path} cannot be paired with ${copy.originalPath}: ${cause}. ` +
            'Give the very file that the copy was made from, and the copy with its rows as they were written.',
        );
  const at = (line: number) => `${copy.unit.toLowerCase()} ${line}`;
  let rejected = copy.originalRows - copy.manifest.rows;
  if (rejected < 0)
    throw unpairable(`it was written with ${countOf(copy.manifest.rows, 'row')}, and the original has fewer`);
  let waiting: readonly ShownRow[] = [];
  let next = 0;
  const foreign = { count: 0, first: 0 };

  async function refill(): Promise<boolean> {
    while (next === waiting.length) {
      const { done, value } = await originals.next();
      if (done) return false;
      [waiting, next] = [value.rows.filter((row) => !isDropped(row) && !isAllErased(row)), 0];
    }
    return true;
  }

  /** False if the original is taken for one that was rejected. */
  function pair(original: ShownRow, copied: ShownRow): boolean {
    const { line, isBroken } = copied;
    if (
      isSkimmed &&
      original.cells[0]?.field.checked.table.isSkimmed !== false &&
      !agreeElsewhere(original, copied)
    )
      throw new CannotSkim();
    const cells = pairCells(original.cells, copied.cells);
    const { differing, telling } = disagreement(cells);
    const isOther = differing > 0 || original.isBroken !== isBroken;
    if (rejected > 0 && (isOther || hasRefusedValue(original, copy.reading.trim))) {
      rejected -= original.size;
      return false;
    }
    if (isOther && copy.isIntact && cells.some(isEdited))
      throw unpairable(`its ${at(line)} differs in a column that was kept`);
    if (!copy.hasLookalikes && 2 * differing > telling && foreign.count++ === 0) foreign.first = line;
    visitor.row({ line, cells });
    return true;
  }

  try {
    for await (const batch of copies) {
      visitor.batch(batch);
      for (const row of batch.rows) {
        if (isDropped(row) || isAllErased(row)) {
          visitor.row({ line: row.line, cells: pairCells(NONE, row.cells) });
          continue;
        }
        do {
          if (next === waiting.length && !(await refill()))
            throw unpairable(`no row of the original is left for its ${at(row.line)}`);
        } while (!pair(waiting[next++], row));
      }
    }
    for (; await refill(); next++) {
      rejected -= waiting[next].size;
      if (rejected < 0) throw unpairable('it has lost rows since it was written');
    }
  } finally {
    await originals.return(undefined);
  }
  if (foreign.count > (copy.isIntact ? 0 : mostForeignRows(copy.manifest.rows)))
    throw unpairable(
      `it has ${countOf(foreign.count, 'row')} unlike the original's, from ${at(foreign.first)} on`,
    );
}
