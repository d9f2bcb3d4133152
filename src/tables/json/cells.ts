/** Opens a cell that holds JSON or an hstore, and writes it again with only the chosen values changed. */
import { unlistedRowError } from '../errors.js';
import type { Cell, Field, JsonRoot, RowError, Visitor } from '../kind.js';
import type { TextCell } from '../text/text-table.js';
import { isJson } from '../typed-values.js';
import { CellFinder } from './cell-finder.js';
import { hstorePairs, spellInHstore } from './hstore.js';
import { escapedLike, jsonOf } from './spelling.js';
import { isObjectOrArray } from './syntax.js';

export interface OpenCell {
  readonly cells: readonly TextCell[];
  readonly error?: RowError;
  /** The text with the cells' replacements in it. Undefined if none has one. */
  close(): string | RowError | undefined;
}

const DECODED = { readCell: String, readLoosely: String };

/** A bare number is left to the cell's own format, as in a column of JSON and plain values mixed. */
export const opensAsJson = (text: string) =>
  /^[ \t\r\n]*[[{]/.test(text) ? isObjectOrArray(text) : /^[ \t\r\n]*["tfn]/.test(text) && isJson(text);

function spliced(text: string, cells: readonly TextCell[], spell: (cell: TextCell) => string | RowError) {
  let [written, copied] = ['', 0];
  for (const cell of cells) {
    if (cell.replacement === undefined) continue;
    const spelt = spell(cell);
    if (typeof spelt !== 'string') return { column: cell.field.name, ...spelt };
    written += text.slice(copied, cell.start) + spelt;
    copied = cell.end;
  }
  return copied === 0 ? undefined : written + text.slice(copied);
}

export class JsonCells {
  readonly #finder: CellFinder;

  constructor(
    private readonly fieldAt: Visitor['fieldAt'],
    private readonly quoteNumbers = false,
  ) {
    this.#finder = new CellFinder({ named: [], fieldAt }, DECODED);
  }

  /** Undefined if the cell's text is not JSON with keys or strings in it. */
  open(cell: Cell, root: JsonRoot): OpenCell | undefined {
    const text = cell.value ?? '';
    if (cell.field.column?.type?.isHstore) return this.#openHstore(text, cell, root.path);
    if (!opensAsJson(text)) return undefined;
    const { cells, error } = this.#finder.rowOf(0, text, 0, root, cell.place);
    const spell = (inner: TextCell) => {
      const json = jsonOf(inner.replacement ?? null, inner, this.quoteNumbers);
      const isString = typeof json === 'string' && json[0] === '"' && text[inner.start] === '"';
      return isString ? escapedLike(json, text.slice(inner.start, inner.end)) : json;
    };
    return { cells, error, close: () => spliced(text, cells, spell) };
  }

  #openHstore(text: string, { place }: Cell, path: string): OpenCell | undefined {
    const pairs = hstorePairs(text);
    if (!pairs) return undefined;
    const cells: TextCell[] = [];
    let error: RowError | undefined;
    for (const { key, value, start, end } of pairs) {
      const field: Field = this.fieldAt(`${path}.${key}`);
      if (field.treatment === 'refuse') error ??= unlistedRowError([`${path}.${key}`]);
      else if (field.treatment !== 'keep') cells.push({ field, value, place, start, end });
    }
    return {
      cells,
      error,
      close: () => spliced(text, cells, ({ replacement }) => spellInHstore(replacement ?? null)),
    };
  }
}
