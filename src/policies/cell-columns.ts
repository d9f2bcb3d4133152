/** The cells of some rows or records, sorted by their path. It is plain data, so another thread can take it. */
import type { Cell } from '../tables/kind.js';
import { listDepthOf } from './paths.js';

/** Its lists run side by side. */
export interface CellColumn {
  /** The key of its rule, or the path of a kept field. */
  readonly path: string;
  /** A row may have several cells, as in a list, or none. */
  readonly rows: number[];
  readonly texts: (string | null)[];
  /** True for a JSON number, whose text is how it was written. Other cells have no entry. */
  readonly numbers: boolean[];
  /** A cell's index in each list on its path. Cells in no list have no entry. */
  readonly places: (readonly number[])[];
  /** Under a pattern: what each `*` stands for. */
  readonly stars: (readonly string[])[];
}

/** Collects cells, and remembers where each came from. */
export class CellColumns {
  readonly columns: CellColumn[] = [];
  readonly origins: Cell[][] = [];
  readonly #numbers = new Map<string, number>();

  add(cell: Cell, row: number, text: string | null, isNumber: boolean, place = cell.place): void {
    const { name, rule: path = name, stars } = cell.field;
    let number = this.#numbers.get(path);
    if (number === undefined) {
      number = this.columns.push({ path, rows: [], texts: [], numbers: [], places: [], stars: [] }) - 1;
      this.origins.push([]);
      this.#numbers.set(path, number);
    }
    const column = this.columns[number];
    const index = column.texts.push(text) - 1;
    column.rows.push(row);
    if (isNumber) column.numbers[index] = true;
    if (place?.length) column.places[index] = place;
    if (stars) column.stars[index] = stars;
    this.origins[number].push(cell);
  }
}

const TWICE = -1;

export const tweakKeyOf = (row: number, place?: readonly number[], stars?: readonly string[]) =>
  place?.length || stars?.length ? `${row}|${place ?? ''}|${JSON.stringify(stars ?? [])}` : row;

/**
 * Finds the cell of `source` that gives another column's cell its tweak: the one in the same row, and in the same
 * entry of each list that both are in. It finds none if there are two.
 */
export function tweakCellFinder(
  source: CellColumn,
): (column: CellColumn, index: number) => number | undefined {
  const depth = listDepthOf(source.path);
  const starCount = source.stars[0]?.length ?? 0;
  const indexes = new Map<number | string, number>();
  source.rows.forEach((row, index) => {
    const key = tweakKeyOf(row, source.places[index], source.stars[index]);
    indexes.set(key, indexes.has(key) ? TWICE : index);
  });
  return ({ rows, places, stars }, index) => {
    const place = depth > 0 ? places[index]?.slice(0, depth) : undefined;
    const found = indexes.get(tweakKeyOf(rows[index], place, stars[index]?.slice(0, starCount)));
    return found === TWICE ? undefined : found;
  };
}
