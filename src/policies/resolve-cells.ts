/** Opens a row's JSON cells and chooses each field's case, so that every cell has one field that says what to do. */
import { JsonCells, opensAsJson } from '../tables/json/cells.js';
import type { Cell, Field, Row, RowError } from '../tables/kind.js';
import type { Binder } from './bind.js';
import { tweakKeyOf } from './cell-columns.js';
import { isNull } from './nulls.js';
import { listDepthOf } from './paths.js';
import { starCountOf } from './patterns.js';
import type { Policy } from './policy.js';
import { takesNumbers } from './rules.js';

const NOT_JSON =
  'It is listed under json, but is not JSON. To take such text too, give the path itself a format.';
const BECOMES_JSON = 'The token would be taken for JSON, so it would not be read back.';
const MAX_NESTING = 8;

type Resolving = Pick<Row, 'cells' | 'error' | 'resolved'>;

/** What hands a cell's replacement on to the cell that it came from. */
type Step = () => RowError | undefined;

export class CellResolver {
  readonly #json: JsonCells;

  /** `isProtecting` is false where the cells hold tokens, and then nothing is erased. */
  constructor(
    private readonly policy: Policy,
    private readonly binder: Binder,
    private readonly isProtecting: boolean,
    quoteNumbers?: boolean,
  ) {
    this.#json = new JsonCells((path) => binder.fieldAt(path), quoteNumbers);
  }

  /** Gives the row an error if a cell cannot be resolved. Once the cells have replacements, call `row.resolved.writeBack`. */
  resolve(row: Resolving): readonly Cell[] {
    if (!row.cells.some(({ field }) => field.json || field.hasCases)) return row.cells;
    const steps: Step[] = [];
    const opened: Cell[] = [];
    for (const cell of row.cells) row.error ??= this.#open(cell, opened, steps, 0);
    let sources: Map<string, Cell | undefined> | undefined;
    const cells = opened.flatMap((cell) => {
      if (!cell.field.hasCases || cell.value === null || isNull(cell.value, this.policy.nulls))
        return cell.field.hasCases ? [] : cell;
      sources ??= this.#sourcesIn(opened);
      const field = this.#caseOf(cell, sources);
      if ('cause' in field) row.error ??= { column: cell.field.name, ...field };
      return 'cause' in field || field.treatment === 'keep' ? [] : standIn(cell, field, steps);
    });
    const writeBack = () => {
      // Inner cells first.
      for (let at = steps.length - 1; at >= 0; at--) row.error ??= steps[at]();
    };
    row.resolved = { cells, writeBack };
    return cells;
  }

  #open(cell: Cell, opened: Cell[], steps: Step[], depth: number): RowError | undefined {
    const { field, value } = cell;
    const { json } = field;
    if (!json) return void opened.push(cell);
    if (value === null || isNull(value, this.policy.nulls)) return undefined;
    if (depth > MAX_NESTING)
      return { column: field.name, cause: `It holds JSON text more than ${MAX_NESTING} deep.` };
    const inside = this.#json.open(cell, json);
    if (inside) {
      steps.push(() => {
        const text = inside.close();
        if (typeof text === 'object') return text;
        cell.replacement = text;
        return undefined;
      });
      let { error } = inside;
      for (const inner of inside.cells) error ??= this.#open(inner, opened, steps, depth + 1);
      return error;
    }
    if (json.field.treatment === 'keep' && /^\s*-?[\d.]+\s*$/.test(value)) return undefined;
    if (json.field.treatment !== 'convert' && json.field.treatment !== 'erase')
      return { column: field.name, cause: NOT_JSON };
    steps.push(() =>
      cell.replacement && opensAsJson(cell.replacement)
        ? { column: field.name, cause: BECOMES_JSON }
        : undefined,
    );
    opened.push(standIn(cell, json.field, steps));
    return undefined;
  }

  /** The cells that a `when` reads. A place that has two has none. */
  #sourcesIn(cells: readonly Cell[]): Map<string, Cell | undefined> {
    const sources = new Map<string, Cell | undefined>();
    for (const cell of cells) {
      const { name, stars } = cell.field;
      if (!this.policy.whenPaths.has(name)) continue;
      const key = `${tweakKeyOf(0, cell.place, stars)} ${name}`;
      sources.set(key, sources.has(key) ? undefined : cell);
    }
    return sources;
  }

  #caseOf({ field, place }: Cell, sources: ReadonlyMap<string, Cell | undefined>): Field | RowError {
    const { name, stars } = field;
    for (const { when, treatment } of this.policy.entries.get(name)?.cases ?? []) {
      let isMet = true;
      for (const [path, texts] of when) {
        const ownStars = this.policy.entries.get(path)?.isPattern
          ? stars?.slice(0, starCountOf(path))
          : undefined;
        const key = `${tweakKeyOf(0, place?.slice(0, listDepthOf(path)), ownStars)} ${path}`;
        if (sources.has(key) && !sources.get(key))
          return { cause: `"${path}", which decides its case, is there twice.` };
        // A CSV file cannot tell null from the empty text.
        isMet &&= texts.some((text) => (text || null) === (sources.get(key)?.value || null));
      }
      if (!isMet) continue;
      if (typeof treatment === 'string') return { name, treatment: this.isProtecting ? treatment : 'keep' };
      return {
        name,
        stars,
        treatment: 'convert',
        rule: treatment.key,
        takesNumbers: takesNumbers(treatment),
      };
    }
    const treatment = this.binder.treatmentAround(name);
    if (treatment !== 'refuse') return { name, treatment };
    return {
      cause:
        'None of its cases is met. Add a last case without when, such as { format: words } or { keep: true }.',
    };
  }
}

/** A cell with the same value under another field, whose replacement becomes the first one's. */
function standIn(cell: Cell, field: Field, steps: Step[]): Cell {
  const other: Cell = { field, value: cell.value, literal: cell.literal, place: cell.place };
  steps.push(() => {
    cell.replacement = other.replacement;
    return undefined;
  });
  return other;
}

/** Gives a cell that is erased or set its replacement, if it has a value. False for any other cell. */
export function destroy(cell: Cell): boolean {
  const { treatment, constant } = cell.field;
  if (treatment !== 'erase' && constant === undefined) return false;
  if (cell.value) cell.replacement = constant === undefined ? null : String(constant);
  return true;
}
