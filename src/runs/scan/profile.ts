/** The first pass: finds a file's columns, and what each holds. */

import { SetupError } from '../../errors.js';
import type { Wanted } from '../../finder/kinds.js';
import { groupBy } from '../../maps.js';
import { ancestorsOf } from '../../policies/paths.js';
import type { Row } from '../../tables/kind.js';
import { barePath, foldPath, withoutRoot } from '../../tables/names.js';
import type { ScannedColumn } from './column.js';
import { firstLineOf } from './first-line.js';
import { RowDates } from './row-dates.js';
import { MOST_KEYS, RowOpener } from './row-opener.js';
import type { Inspector, ScannedFile } from './scanned-file.js';
import { detached } from './sketch.js';

const MOST_TYPES = 5000;

function noteTypeName({ typeNames }: ScannedFile, { cells }: Row): void {
  if (!cells[0]?.field.column?.table?.endsWith('content_type') || typeNames.size >= MOST_TYPES) return;
  const [id, app, model] = ['.id', '.app_label', '.model'].map(
    (end) => cells.find(({ field }) => field.name.endsWith(end))?.value,
  );
  if (id && model) typeNames.set(detached(id), detached(`${app ?? ''} ${model}`.slice(0, 200)));
}

function profiler(file: ScannedFile, wanted: Wanted, nulls: readonly string[]): Inspector {
  file.columns.clear();
  const dates = new RowDates();
  return {
    ...new RowOpener(file).learning(
      (column, cell) => {
        column.add(cell, wanted, nulls);
        if (cell.value) dates.add(column, cell.value);
      },
      (row) => {
        dates.nextRow();
        noteTypeName(file, row);
      },
    ),
    constrain(constraints) {
      for (const { kind, fields: tied, targets } of constraints) {
        for (const [index, { column }] of tied.entries()) {
          const { facts } = file.add(column);
          facts.isUnique ||= kind === 'unique';
          facts.isChecked ||= kind === 'condition';
          if (kind === 'unique')
            facts.uniqueKeys = [...(facts.uniqueKeys ?? []), tied.map((one) => one.column.path)];
          if (targets) facts.references = [...(facts.references ?? []), targets[index].column.path];
        }
      }
    },
  };
}

/** Text stays text where few of its cells are JSON, or where keys say what each cell holds. */
function settleJson({ columns }: ScannedFile): void {
  for (const column of columns.values()) {
    if (column.split?.role === 'bytes' && column.holdsTokens) column.split = undefined;
    const { jsonCells, values, split, typeClass } = column;
    const hasKeys = split?.selector && jsonCells < values;
    if (column.outer?.jsonCells === 0 || (column.outer && !columns.has(column.outer.path)))
      columns.delete(column.path);
    else if (
      column.oddCells > 0 ||
      typeClass === 'binary' ||
      (typeClass !== 'json' && (hasKeys || jsonCells * 10 < values))
    ) {
      column.serialized += jsonCells;
      column.values += jsonCells;
      if (jsonCells > 0) column.sketch.markPartial();
      [column.jsonCells, column.hasValuesAsKeys] = [0, column.hasValuesAsKeys && jsonCells === 0];
    } else if (jsonCells > 0 || typeClass === 'json') column.split = undefined;
  }
}

/** Leaves the paths that hold values. An object or a list is covered by the paths in it. */
function dropContainers({ columns, isSchemaless }: ScannedFile): void {
  const isBare = (one: ScannedColumn) =>
    one.values + one.placeholders.size + one.padded + one.jsonCells === 0;
  for (const { path, outer } of [...columns.values()]) {
    for (const above of isSchemaless || outer ? ancestorsOf(path) : []) {
      const holder = columns.get(above.path);
      if (holder?.hasValuesAsKeys) columns.delete(path);
      else if (holder && isBare(holder) && (isSchemaless || holder.outer)) columns.delete(above.path);
    }
  }
}

/** A policy cannot tell `tags` from `tags[]`, so a key that holds a value in one row and a list in another is one column. */
function mergeTwins(file: ScannedFile): void {
  const { columns, isSchemaless } = file;
  const outers = new Set([...columns.values()].map(({ outer }) => outer));
  const isHolder = (column: ScannedColumn) =>
    outers.has(column) && column.values + column.placeholders.size === 0;
  const inJson = [...columns.values()].filter(
    (one) => (isSchemaless || one.outer || one.jsonCells > 0) && !isHolder(one),
  );
  const merged = new Set<ScannedColumn | undefined>();
  for (const twins of groupBy(inJson, ({ path, isPattern }) =>
    withoutRoot(isPattern ? path.toLowerCase() : path),
  ).values()) {
    if (twins.length === 1) continue;
    const [kept, ...others] = twins.toSorted((a, b) => a.path.length - b.path.length);
    for (const other of others) {
      kept.absorb(other);
      kept.hasValuesAsKeys ||= other.hasValuesAsKeys;
      if (other.jsonCells > 0) kept.oddCells++;
      columns.delete(other.path);
      file.twins.set(other.path, kept);
    }
    for (const twin of twins) merged.add(twin);
    if (kept.oddCells === 0 && !kept.hasValuesAsKeys) continue;
    kept.jsonCells = 0;
    for (const path of columns.keys())
      if (barePath(path).startsWith(`${barePath(kept.path)}.`)) columns.delete(path);
  }
  for (const column of columns.values())
    if (merged.has(column) || (column.split?.selector && merged.has(column.split.selector)))
      column.split = undefined;
}

/** Rows can be maps themselves. Unlike those of a wide table, their many keys then occur only once each. */
function dropKeysOfMaps(file: ScannedFile): void {
  const topKeyOf = (path: string) => ancestorsOf(path).at(-1)?.path ?? path;
  const rare = new Set([...file.columns.keys()].map(topKeyOf));
  for (const { path, cells } of file.columns.values()) {
    // A list has many cells in one row.
    const isCommon = path.includes('[]') ? file.rows > 1 && cells * 2 >= file.rows : cells > 1;
    if (isCommon) rare.delete(topKeyOf(path));
  }
  if (rare.size <= MOST_KEYS) return;
  file.hasValuesAsKeys = true;
  for (const path of [...file.columns.keys()]) if (rare.has(topKeyOf(path))) file.columns.delete(path);
}

export async function profile(file: ScannedFile, wanted: Wanted, nulls: readonly string[]): Promise<void> {
  const { lenient } = file;
  await file.pass(() => profiler(file, wanted, nulls), lenient);
  if (firstLineOf(file) === 'data') {
    const { headerLine, ...others } = file.reading;
    file.reading = { ...others, header: false };
    await file.pass(() => profiler(file, wanted, nulls), lenient);
  }
  settleJson(file);
  dropContainers(file);
  // A merge can leave a cell of JSON with no columns in it, and so make it a twin itself.
  for (let size = -1; size !== file.columns.size; mergeTwins(file)) size = file.columns.size;
  if (file.isSchemaless) dropKeysOfMaps(file);
  for (const alike of groupBy(file.columns.values(), ({ path }) => foldPath(path)).values())
    for (const column of alike)
      column.hasTwinInCase = alike.some(({ path }) => barePath(path) !== barePath(column.path));
  for (const column of new Set([...file.columns.values(), ...file.units])) column.settleTimes();
  if (file.columns.size === 0 && !file.hasValuesAsKeys) {
    throw new SetupError(file.unreadable?.first ?? 'The file has no columns to write a policy for.');
  }
}
