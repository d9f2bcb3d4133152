/** Opens a row's JSON cells and chooses each field's case, so that every cell has one field that says what to do. */

import { isPause, type Pausing, withoutPausing } from '../pausing.js';
import { NOT_TEXT, showsBytes } from '../tables/bytes.js';
import { JsonCells, opensAsJson } from '../tables/json/cells.js';
import { type Cell, type Field, isSet, type JsonRoot, type Row, type RowError } from '../tables/kind.js';
import { barePath } from '../tables/names.js';
import type { Operation } from '../tokenizer/shapes.js';
import { affixesOf, cutAffixes } from './affixes.js';
import type { Binder } from './bind.js';
import { tweakKeyOf } from './cell-columns.js';
import { caseKeyOf } from './fields.js';
import { isNull, withoutPadding } from './nulls.js';
import { listDepthOf } from './paths.js';
import { starCountOf } from './patterns.js';
import { notJsonToo, type Policy, takesOnlyWholeText } from './policy.js';
import { randomValueFor } from './random-value.js';
import { takesNumbers } from './rules.js';

const NOT_JSON =
  'It is listed under json, but is not JSON. To take such text too, give the path itself a format.';
const BECOMES_JSON = 'The token would be taken for JSON, so it would not be read back.';
const ENCODED_TWICE = 'It is a JSON string that holds JSON in turn, so the paths inside it were not reached.';
const JSON_IN_A_STRING = /^\s*"(?:\[|\s|\\[nrt]){0,64}\{(?:\s|\\[nrt]){0,64}\\"/;
const OTHER_AFFIX =
  'The token would be taken for one with another prefix or suffix, or for one of the nulls.';
const MAX_NESTING = 8;

export type Resolving = Pick<Row, 'cells' | 'error' | 'resolved'>;

interface Run {
  readonly operation: Operation;
  readonly quoteNumbers?: boolean;
  readonly trim?: boolean;
}

/** What hands a cell's replacement on to the cell that it came from. */
type Step = () => Pausing<RowError | undefined> | RowError | undefined;

/** What opening a row's cells gives. */
type Opened = { readonly opened: Cell[]; readonly steps: Step[] };

/** By `sourceKeyOf`: the cell that a `when` reads, or why it cannot be read. */
type Sources = Map<string, Cell | string>;

const sourceKeyOf = (path: string, stars?: readonly string[], place?: readonly number[]) =>
  `${tweakKeyOf(0, place, stars)} ${path}`;

/** How databases spell the values of a boolean column. */
const FLAGS: Readonly<Record<string, string>> = { t: 'true', f: 'false', 1: 'true', 0: 'false' };

function holdsOneOf(source: Cell | undefined, texts: readonly (string | null)[]): boolean {
  // A CSV file cannot tell null from the empty text.
  const own = withoutPadding(source?.value ?? '');
  const flag = source?.field.column?.type?.class === 'boolean' ? FLAGS[own] : undefined;
  return texts.some((text) => (text ?? '') === own || text === flag);
}

const needsText = ({ treatment, constant }: Field) => treatment === 'convert' && constant === undefined;
const holdsBytes = ({ field, value }: Cell) =>
  field.column?.type?.class === 'binary' && showsBytes(value ?? '');

export class CellResolver {
  readonly #json: JsonCells;
  /** By the key of each field or case. */
  readonly #nulls: ReadonlyMap<string, readonly string[]>;
  readonly #steps = new WeakMap<Resolving, Step[]>();

  constructor(
    private readonly policy: Policy,
    private readonly binder: Binder,
    private readonly run: Run,
    private readonly maxCells = Infinity,
  ) {
    this.#nulls = new Map(policy.fields.map(({ key, nulls }) => [key, nulls]));
    this.#json = new JsonCells((path) => binder.fieldAt(path), run.quoteNumbers, maxCells);
  }

  /** Gives the row an error if a cell cannot be resolved. Once the cells have replacements, call `row.resolved.writeBack`. */
  resolve(row: Resolving): readonly Cell[] {
    return withoutPausing(this.resolveInTurns(row));
  }

  *resolveInTurns(row: Resolving): Pausing<readonly Cell[]> {
    if (!row.cells.some(({ field }) => field.json || field.hasCases || field.affixes)) return row.cells;
    const steps: Step[] = [];
    const opened: Cell[] = [];
    row.error ??= yield* this.#openAll(row.cells, { opened, steps }, 0);
    let sources: Sources | undefined;
    const cells: Cell[] = [];
    for (const [index, cell] of opened.entries()) {
      if (isPause(index)) yield;
      if (!cell.field.hasCases) cells.push(this.#withoutAffixes(cell, steps));
      if (!cell.field.hasCases || cell.value === null || isNull(cell.value, this.policy.nulls)) continue;
      sources ??= yield* this.#sourcesIn(opened);
      const field = this.#caseOf(cell, sources);
      if ('cause' in field) row.error ??= { column: cell.field.name, ...field };
      else if (needsText(field) && holdsBytes(cell)) row.error ??= { column: field.name, cause: NOT_TEXT };
      else if (field.treatment !== 'keep')
        cells.push(this.#withoutAffixes(standIn(cell, field, steps), steps));
    }
    this.#steps.set(row, steps);
    row.resolved = { cells, writeBack: () => withoutPausing(this.writeBackInTurns(row)) };
    return cells;
  }

  *writeBackInTurns(row: Resolving): Pausing<void> {
    const steps = this.#steps.get(row) ?? [];
    // Inner cells first.
    for (let at = steps.length - 1; at >= 0 && !row.error; at--) {
      if (isPause(at)) yield;
      const outcome = steps[at]();
      row.error = outcome && 'next' in outcome ? yield* outcome : outcome;
    }
  }

  *#openAll(cells: readonly Cell[], into: Opened, depth: number): Pausing<RowError | undefined> {
    for (const [index, cell] of cells.entries()) {
      if (isPause(index)) yield;
      const { json } = cell.field;
      const error = json ? yield* this.#open(cell, json, into, depth) : void into.opened.push(cell);
      if (error) return error;
    }
    if (Math.max(cells.length, into.opened.length) <= this.maxCells) return undefined;
    return { cause: `With its JSON text, the record has more than ${this.maxCells} values.` };
  }

  *#open(cell: Cell, json: JsonRoot, into: Opened, depth: number): Pausing<RowError | undefined> {
    const { opened, steps } = into;
    const { field, value } = cell;
    if (value === null || isNull(value, this.policy.nulls)) return undefined;
    const refusal = (cause: string) => ({ column: field.name, cause });
    if (depth > MAX_NESTING) return refusal(`It holds JSON text more than ${MAX_NESTING} deep.`);
    if (takesOnlyWholeText(json.field)) return refusal(notJsonToo(json.field.name));
    const inside = yield* this.#json.openInTurns(cell, json);
    if (inside) {
      if (json.field.treatment === 'keep' && !field.column?.type?.isHstore && JSON_IN_A_STRING.test(value))
        return refusal(ENCODED_TWICE);
      steps.push(function* () {
        const text = yield* inside.close();
        if (typeof text === 'object') return text;
        cell.replacement = text;
        return undefined;
      });
      return inside.error ?? (yield* this.#openAll(inside.cells, into, depth + 1));
    }
    if (json.field.destroyedBy) return undefined;
    if (json.field.treatment === 'keep' && /^\s*-?[\d.]+\s*$/.test(value)) return undefined;
    if (json.field.treatment !== 'convert' && json.field.treatment !== 'erase') return refusal(NOT_JSON);
    steps.push(() => (cell.replacement && opensAsJson(cell.replacement) ? refusal(BECOMES_JSON) : undefined));
    opened.push(standIn(cell, json.field, steps));
    return undefined;
  }

  /** A stand-in for the rest of the value, which so gets the token, and serves as the tweak, that it would alone. */
  #withoutAffixes(cell: Cell, steps: Step[]): Cell {
    const { field, value, literal, place } = cell;
    const { affixes } = field;
    if (!affixes || value === null) return cell;
    const nulls = this.#nulls.get(field.rule ?? field.name) ?? [];
    if (isNull(value, nulls)) return cell;
    const { prefix, suffix, rest: text } = cutAffixes(value, affixes, this.run.trim);
    const rest: Cell = { field, value: text, literal, place };
    steps.push(() => {
      if (typeof rest.replacement !== 'string') return undefined;
      cell.replacement = prefix + rest.replacement + suffix;
      // A value may come back in another spelling, as in NFC, that is cut elsewhere.
      if (this.run.operation === 'detokenize') return undefined;
      const read = cutAffixes(cell.replacement, affixes, this.run.trim);
      const isRead = read.prefix === prefix && read.suffix === suffix;
      const isValue = !isNull(cell.replacement, nulls);
      return isRead && isValue ? undefined : { column: field.name, cause: OTHER_AFFIX };
    });
    return rest;
  }

  *#sourcesIn(cells: readonly Cell[]): Pausing<Sources> {
    const sources: Sources = new Map();
    for (const [index, cell] of cells.entries()) {
      if (isPause(index)) yield;
      const { field, place = [] } = cell;
      if (!this.policy.whenPaths.has(field.name)) continue;
      const depth = listDepthOf(field.name);
      const key = sourceKeyOf(field.name, field.stars, place.slice(0, depth));
      if (place.length > depth) sources.set(key, 'is in more lists than its path has []');
      else sources.set(key, sources.has(key) ? 'is there twice' : cell);
    }
    return sources;
  }

  /** Undefined if the row lacks it. A text says why it cannot be read, since "no value" could choose a case that keeps. */
  #sourceOf(path: string, { field, place }: Cell, sources: Sources): Cell | string | undefined {
    const isPattern = this.policy.entries.get(path)?.isPattern;
    const stars = isPattern ? field.stars?.slice(0, starCountOf(path)) : undefined;
    const source = sources.get(sourceKeyOf(path, stars, place?.slice(0, listDepthOf(path))));
    if (source !== undefined || !stars) return source;
    let star = 0;
    const spelt = barePath(path).replace(/\*/g, () => stars[star++]);
    return this.binder.deciderOf(spelt) === path ? undefined : 'is named by another rule too';
  }

  #caseOf(cell: Cell, sources: Sources): Field | RowError {
    const { name, stars, column } = cell.field;
    for (const [at, { when, treatment, setting }] of this.policy.entries.get(name)?.cases?.entries() ?? []) {
      let isMet = true;
      for (const [path, texts] of when) {
        const source = this.#sourceOf(path, cell, sources);
        if (typeof source === 'string') return { cause: `"${path}", which decides its case, ${source}.` };
        isMet &&= holdsOneOf(source, texts);
      }
      if (!isMet) continue;
      // What was destroyed is no token, and is not destroyed again.
      if (typeof treatment === 'string' && this.run.operation !== 'tokenize')
        return { name, treatment: 'keep' };
      if (treatment === 'set')
        return {
          name,
          column,
          treatment: 'convert',
          rule: caseKeyOf(name, at),
          takesNumbers: true,
          ...setting,
        };
      if (typeof treatment === 'string') return { name, treatment };
      return {
        name,
        stars,
        treatment: 'convert',
        rule: treatment.key,
        affixes: affixesOf(treatment.definition),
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
    if (isSet(field)) cell.setBy = field;
    return undefined;
  });
  return other;
}

/** Gives a cell that is erased or set its replacement, if it has a value. False for any other cell. */
export function destroy(cell: Cell): boolean {
  const { field } = cell;
  if (field.treatment !== 'erase' && !isSet(field)) return false;
  if (cell.value)
    cell.replacement = field.isRandom ? randomValueFor(cell) : (field.constant?.toString() ?? null);
  return true;
}
