/** The cells of some rows or records, sorted by their path. It is plain data, so another thread can take it. */
import { listDepthOf } from './paths.js';

/** Its lists run side by side. */
export interface CellColumn {
  readonly path: string;
  /** A row may have several cells, as in a list, or none. */
  readonly rows: number[];
  readonly texts: (string | null)[];
  /** True for a JSON number, whose text is how it was written. Other cells have no entry. */
  readonly numbers: boolean[];
  /** A cell's index in each list on its path. Cells in no list have no entry. */
  readonly places: (readonly number[])[];
}

/** Collects cells, and remembers where each came from. */
export class CellColumns<Origin> {
  readonly columns: CellColumn[] = [];
  readonly origins: Origin[][] = [];
  readonly #numbers = new Map<string, number>();

  add(
    origin: Origin,
    row: number,
    path: string,
    text: string | null,
    isNumber: boolean | undefined,
    place: readonly number[] | undefined,
  ): void {
    let number = this.#numbers.get(path);
    if (number === undefined) {
      number = this.columns.push({ path, rows: [], texts: [], numbers: [], places: [] }) - 1;
      this.origins.push([]);
      this.#numbers.set(path, number);
    }
    const column = this.columns[number];
    const index = column.texts.push(text) - 1;
    column.rows.push(row);
    if (isNumber) column.numbers[index] = true;
    if (place?.length) column.places[index] = place;
    this.origins[number].push(origin);
  }
}

const TWICE = -1;

/**
 * Finds the cell of `source` that gives another column's cell its tweak: the one in the same row, and in the same
 * entry of each list that both are in. It finds none if there are two.
 */
export function tweakCellFinder(
  source: CellColumn,
): (column: CellColumn, index: number) => number | undefined {
  const depth = listDepthOf(source.path);
  const keyOf = (row: number, place: readonly number[] | undefined) =>
    place?.length ? `${row}|${place}` : row;
  const indexes = new Map<number | string, number>();
  source.rows.forEach((row, index) => {
    const key = keyOf(row, source.places[index]);
    indexes.set(key, indexes.has(key) ? TWICE : index);
  });
  return ({ rows, places }, index) => {
    const found = indexes.get(keyOf(rows[index], depth > 0 ? places[index]?.slice(0, depth) : undefined));
    return found === TWICE ? undefined : found;
  };
}
