/** Takes each cell of a row to its column: into JSON, and to the case that its key or type selects. */

import { groupBy } from '../../maps.js';
import { ancestorsOf } from '../../policies/paths.js';
import { JsonCells } from '../../tables/json/cells.js';
import type { Cell, Column, Field, Row } from '../../tables/kind.js';
import { signOfValueIn, withoutRoot } from '../../tables/names.js';
import type { ScannedColumn } from './column.js';
import { initialsOf } from './headers.js';
import { withStars } from './id-keys.js';
import { speaksOfTime } from './numeric-times.js';
import type { Inspector, ScannedFile } from './scanned-file.js';
import { isRandomCode } from './secrets.js';
import { detached } from './sketch.js';
import {
  keyAmong,
  kindOfBytesAmong,
  MOST_CASES_IN_FILE,
  mayHaveKey,
  parentOf,
  Split,
  typeAmong,
} from './splits.js';
import { looksLikePerson } from './words.js';

const MOST_PATHS = 5000;
export const MOST_KEYS = 256;
const MOST_NESTING = 4;
const TRIES_FOR_KEY = 100;
const UNSEEN: Field = { name: '', treatment: 'keep' };

const isValueLike = (key: string) =>
  key.length > 100 ||
  signOfValueIn(key) !== undefined ||
  isRandomCode(key) ||
  /[\da-f]{8}-[\da-f]{4}-|[\da-f]{20}|\d+\.\d+\.\d+\.\d/i.test(key) ||
  (key.includes(' ') && looksLikePerson(key.replace(/^\./, '')));

/** A policy reads `.a` and `$.a` as `a`, so it cannot name what is inside an outermost key that is empty or `$`. */
export const passesForRoot = ({ path }: ScannedColumn) => withoutRoot(`${path}.`) === '';

const mayBeJson = ({ typeClass, mayBeText }: ScannedColumn, value: string) =>
  typeClass === 'json' || (mayBeText && /^\s*[[{]/.test(value));

const isTypedId = ({ split, path, outer }: ScannedColumn) =>
  split?.role === 'id' && !outer && !path.includes('[]');

interface Leaf {
  readonly column: ScannedColumn;
  readonly cell: Cell;
  /** Its cells were taken out of it. */
  readonly isOpened: boolean;
}

export class RowOpener {
  readonly #fields = new Map<string, Field>();
  readonly #keyCounts = new Map<ScannedColumn | undefined, number>();
  readonly #json = new JsonCells((path) => this.#fieldAt(path));
  readonly #selectors = new Set<ScannedColumn>();
  /** The names of the declared columns. An audit table's JSON has them all as keys. */
  readonly #declared = new Set<string>();
  /** The columns of the last row's cells. */
  readonly #plain: (ScannedColumn | undefined)[] = [];
  #outer: ScannedColumn | undefined;
  #isLearning = false;
  #cases = 0;

  constructor(private readonly file: ScannedFile) {}

  /** For the first pass, which adds the columns that it meets. */
  learning(onCell: (column: ScannedColumn, cell: Cell) => void, onRow: (row: Row) => void): Inspector {
    this.#isLearning = true;
    return this.#inspector((row) => {
      onRow(row);
      if (this.#takesPlainly(row, onCell)) return;
      const leaves = this.#leavesOf(row);
      this.#findSplits(leaves);
      const keyOf = this.#keyFinder(leaves);
      for (const { column, cell, isOpened } of leaves) {
        if (isOpened) column.jsonCells++;
        else onCell(column, cell);
        const { split } = column;
        if (!split || !cell.value) continue;
        const { size } = split.cases;
        onCell(split.caseFor(keyOf(split, cell), this.#cases < MOST_CASES_IN_FILE), cell);
        this.#cases += split.cases.size - size;
      }
    });
  }

  revisiting(onText: (column: ScannedColumn, text: string) => void): Inspector {
    for (const { split } of this.file.columns.values())
      if (split?.selector) this.#selectors.add(split.selector);
    return this.#inspector((row) => {
      const leaves = this.#leavesOf(row);
      const keyOf = this.#keyFinder(leaves);
      for (const { column, cell, isOpened } of leaves) {
        if (isOpened || !cell.value) continue;
        const { split } = column;
        onText(split?.cases.get(keyOf(split, cell)) ?? split?.cases.get(undefined) ?? column, cell.value);
      }
    });
  }

  #inspector(onRow: (row: Row) => void): Inspector {
    return {
      named: [],
      bind: (columns) => {
        if (this.#isLearning) this.#declare(columns);
        return columns.map((column) => ({ name: column.path, treatment: 'read', column }));
      },
      fieldAt: (path) => {
        this.file.isSchemaless = true;
        this.#outer = undefined;
        return this.#fieldAt(path);
      },
      look: (rows) => {
        for (const row of rows) onRow(row);
      },
    };
  }

  #declare(columns: readonly Column[]): void {
    for (const [table, own] of groupBy(columns, (column) => column.table)) {
      const initials = table && initialsOf(own.map(({ path }) => path.slice(table.length + 1)));
      for (const column of own) this.#declared.add(this.file.add({ ...column, initials }).name);
    }
  }

  #fieldAt(given: string): Field {
    const { file } = this;
    const { pattern, id } = file.keepsIdKeys
      ? withStars(given, this.#outer?.path.length ?? 0)
      : { pattern: given, id: undefined };
    const isPattern = pattern !== given || this.#outer?.isPattern === true;
    const field = this.#fieldOf(pattern);
    const column = file.columns.get(field.name);
    if (column && isPattern) column.isPattern = true;
    if (column && id && this.#isLearning) file.noteIdKey(parentOf(pattern), id);
    // Two keys of one object must not share a field.
    return pattern === given ? field : { ...field };
  }

  #fieldOf(given: string): Field {
    let field = this.#fields.get(given);
    if (field) return field;
    if (!this.#isLearning) return { name: detached(given), treatment: 'read', hasInner: true };
    if (this.#isKeyOfMap(given)) return UNSEEN;
    const outer = this.#outer;
    const { path } = this.file.add({ path: detached(given), table: outer?.facts.table }, outer);
    field = { name: path, treatment: 'read', hasInner: true };
    this.#fields.set(path, field);
    return field;
  }

  /** A JSON object can be a map from people to their data, and the policy must not list those. */
  #isKeyOfMap(path: string): boolean {
    const { file } = this;
    const above = ancestorsOf(path).find((one) => file.columns.has(one.path));
    const parent = above && file.columns.get(above.path);
    const key = path.slice(above?.path.length);
    const count = (this.#keyCounts.get(parent) ?? 0) + (this.#declared.has(key.slice(1)) ? 0 : 1);
    this.#keyCounts.set(parent, count);
    const isFull = this.#fields.size >= MOST_PATHS || (parent !== undefined && count > MOST_KEYS);
    const isUnnameable = parent !== undefined && key.startsWith('.') && passesForRoot(parent);
    if (!isFull && !isUnnameable && !parent?.hasValuesAsKeys && !isValueLike(key)) return false;
    (parent ?? file).hasValuesAsKeys = true;
    return true;
  }

  /** Most rows have no JSON and no cases, and need no list of leaves. */
  #takesPlainly({ cells }: Row, onCell: (column: ScannedColumn, cell: Cell) => void): boolean {
    const columns = this.#plain;
    for (let at = 0; at < cells.length; at++) {
      const { field, value } = cells[at];
      if (columns[at]?.path !== field.name) columns[at] = this.file.columns.get(field.name);
      const column = columns[at];
      if (!column || (value && (column.split || column.triesForSplit === 0 || mayBeJson(column, value))))
        return false;
    }
    for (let at = 0; at < cells.length; at++) onCell(columns[at] as ScannedColumn, cells[at]);
    return true;
  }

  #leavesOf({ cells }: Row): Leaf[] {
    const leaves: Leaf[] = [];
    for (const cell of cells) this.#open(cell, leaves, 0);
    return leaves;
  }

  #open(cell: Cell, leaves: Leaf[], depth: number): void {
    const column = this.file.columns.get(cell.field.name) ?? this.file.twins.get(cell.field.name);
    if (!column) return;
    const { value } = cell;
    const isTried =
      value && (this.#isLearning || column.jsonCells > 0) && depth < MOST_NESTING && mayBeJson(column, value);
    this.#outer = column;
    const inside = isTried
      ? this.#json.open(cell, { path: column.path, field: this.#rootOf(column) })
      : undefined;
    leaves.push({ column, cell, isOpened: inside !== undefined && !inside.error });
    if (inside?.error) column.oddCells++;
    else
      for (const inner of inside?.cells ?? []) {
        if (inner.field.name === column.path) leaves.push({ column, cell: inner, isOpened: false });
        else this.#open(inner, leaves, depth + 1);
      }
  }

  #rootOf({ path }: ScannedColumn): Field {
    if (!this.#fields.has(path)) this.#fields.set(path, { name: path, treatment: 'read', hasInner: true });
    return this.#fields.get(path) as Field;
  }

  /** Each column is looked at with its first value, or with its first few if it needs a key. */
  #findSplits(leaves: readonly Leaf[]): void {
    let columns: ScannedColumn[] | undefined;
    const dates: ScannedColumn[] = [];
    for (const { column, cell } of leaves) {
      if (
        !cell.value ||
        column.isPattern ||
        column.split?.selector ||
        column.triesForSplit >= (column.split ? TRIES_FOR_KEY : 1)
      )
        continue;
      column.triesForSplit++;
      columns ??= [...new Set(leaves.map((leaf) => leaf.column))];
      if (mayHaveKey(column, columns)) {
        column.split ??= new Split(column, 'value');
        column.split.selector = keyAmong(column, columns);
      } else if (/^\d{4}-\d\d-\d\d/.test(cell.value) || speaksOfTime(column.header)) dates.push(column);
      else {
        // The JSON in a log's row is a copy of the row that it logs.
        const isCopy = column.header.words === 'id' && parentOf(column.path) === column.outer?.path;
        const selector = isCopy ? columns.find(isTypedId)?.split?.selector : typeAmong(column, columns);
        const kind = kindOfBytesAmong(column, columns);
        column.split = selector
          ? new Split(column, 'id', selector)
          : kind && new Split(column, 'bytes', kind);
      }
      if (column.split?.selector) this.#selectors.add(column.split.selector);
    }
    const type = dates.length > 0 && columns?.find(isTypedId);
    if (type) for (const column of dates) column.split = new Split(column, 'date', type.split?.selector);
  }

  #keyFinder(leaves: readonly Leaf[]): (split: Split, cell: Cell) => string | undefined {
    let keys: Map<string, string | null> | undefined;
    return ({ selector, depth }, { place = [] }) => {
      keys ??= new Map(
        leaves
          .filter(({ column }) => this.#selectors.has(column))
          .map(({ column, cell }) => [`${cell.place ?? ''} ${column.path}`, cell.value]),
      );
      return keys.get(`${place.slice(0, depth)} ${selector?.path}`) || undefined;
    };
  }
}
