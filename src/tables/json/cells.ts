/** Opens a cell that holds JSON or an hstore, and writes it again with only the chosen values changed. */
import { isPause, type Pausing, withoutPausing } from '../../pausing.js';
import { unlistedRowError } from '../errors.js';
import type { Cell, Field, JsonRoot, RowError, Visitor } from '../kind.js';
import type { TextCell } from '../text/text-table.js';
import { CellFinder, MAX_PATH_LENGTH } from './cell-finder.js';
import { hstorePairs, spellInHstore } from './hstore.js';
import { escapedLike, jsonOf } from './spelling.js';
import { isJson, isObjectOrArray, isObjectOrArrayInTurns, OPENING_BRACKET } from './syntax.js';

export interface OpenCell {
  readonly cells: readonly TextCell[];
  readonly error?: RowError;
  /** The text with the cells' replacements in it. Undefined if none has one. */
  close(): Pausing<string | RowError | undefined>;
}

const DECODED = { readCell: String, readLoosely: String };
const LONGEST_PARSED_AT_ONCE = 32_768;

/** A bare number is left to the cell's own format, as in a column of JSON and plain values mixed. */
export const opensAsJson = (text: string) =>
  isObjectOrArray(text) || (/^[ \t\r\n]*["tfn]/.test(text) && isJson(text));

function* spliced(
  text: string,
  cells: readonly TextCell[],
  spell: (cell: TextCell) => string | RowError,
): Pausing<string | RowError | undefined> {
  let [written, copied] = ['', 0];
  for (const [index, cell] of cells.entries()) {
    if (isPause(index)) yield;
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

  /** With `maxCells`, as for records, a cell gives at most one more than that, and a long one is parsed in turns. */
  constructor(
    private readonly fieldAt: Visitor['fieldAt'],
    private readonly quoteNumbers = false,
    private readonly maxCells = Infinity,
  ) {
    this.#finder = new CellFinder({ named: [], fieldAt }, DECODED, {
      pathLength: MAX_PATH_LENGTH,
      cells: maxCells,
    });
  }

  /** Undefined if the cell's text is not JSON with keys or strings in it. */
  open(cell: Cell, root: JsonRoot): OpenCell | undefined {
    return withoutPausing(this.openInTurns(cell, root));
  }

  *openInTurns(cell: Cell, root: JsonRoot): Pausing<OpenCell | undefined> {
    const text = cell.value ?? '';
    if (cell.field.column?.type?.isHstore) return this.#openHstore(text, cell, root.path);
    const isLong =
      this.maxCells < Infinity && text.length > LONGEST_PARSED_AT_ONCE && OPENING_BRACKET.test(text);
    if (!(isLong ? yield* isObjectOrArrayInTurns(text) : opensAsJson(text))) return undefined;
    const { cells, error } = yield* this.#finder.cellsIn(text, root, cell.place);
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
