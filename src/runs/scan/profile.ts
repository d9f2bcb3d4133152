/** The first pass: finds a file's columns, and what each holds. */
import { SetupError } from '../../errors.js';
import type { Wanted } from '../../finder/kinds.js';
import { ancestorsOf } from '../../policies/paths.js';
import type { Field } from '../../tables/kind.js';
import { signOfValueIn } from '../../tables/names.js';
import type { ScannedColumn } from './column.js';
import { firstLineOf } from './first-line.js';
import type { Inspector, ScannedFile } from './scanned-file.js';
import { detached } from './sketch.js';

const MOST_PATHS = 5000;
const MOST_KEYS = 256;
const UNSEEN: Field = { name: '', treatment: 'keep' };

const isValueLike = (key: string) =>
  key.length > 100 ||
  signOfValueIn(key) !== undefined ||
  /[\da-f]{8}-[\da-f]{4}-|\d+\.\d+\.\d+\.\d/i.test(key);

function profiler(file: ScannedFile, wanted: Wanted, nulls: readonly string[]): Inspector {
  const fields = new Map<string, Field>();
  const keyCounts = new Map<ScannedColumn | undefined, number>();
  file.columns.clear();

  /** A JSON object can be a map from people to their data, and the policy must not list those. */
  function isKeyOfMap(path: string): boolean {
    const outer = ancestorsOf(path).find((above) => file.columns.has(above.path));
    const parent = outer && file.columns.get(outer.path);
    const count = (keyCounts.get(parent) ?? 0) + 1;
    keyCounts.set(parent, count);
    const isFull = file.columns.size >= MOST_PATHS || (parent !== undefined && count > MOST_KEYS);
    if (!isFull && !parent?.hasValuesAsKeys && !isValueLike(path.slice(outer?.path.length))) return false;
    (parent ?? file).hasValuesAsKeys = true;
    return true;
  }

  return {
    named: [],
    bind: (columns) => columns.map((column) => ({ name: file.add(column).path, treatment: 'read', column })),
    fieldAt(given) {
      file.isSchemaless = true;
      let field = fields.get(given);
      if (field) return field;
      if (isKeyOfMap(given)) return UNSEEN;
      field = { name: file.add({ path: detached(given) }).path, treatment: 'read', hasInner: true };
      fields.set(field.name, field);
      return field;
    },
    constrain(constraints) {
      for (const { kind, fields: tied, targets } of constraints) {
        for (const [index, { column }] of tied.entries()) {
          const { facts } = file.add(column);
          facts.isUnique ||= kind === 'unique';
          facts.isChecked ||= kind === 'condition';
          if (targets) facts.references = [...(facts.references ?? []), targets[index].column.path];
        }
      }
    },
    look(rows) {
      for (const { cells } of rows)
        for (const cell of cells) file.columns.get(cell.field.name)?.add(cell, wanted, nulls);
    },
  };
}

/** Leaves the paths that hold values. An object or a list is covered by the paths in it. */
function dropContainers({ columns }: ScannedFile): void {
  for (const path of [...columns.keys()]) {
    for (const above of ancestorsOf(path)) {
      const outer = columns.get(above.path);
      if (outer?.hasValuesAsKeys) columns.delete(path);
      else if (outer && outer.values + outer.placeholders.size + outer.padded === 0)
        columns.delete(above.path);
    }
  }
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
  // Whether these two are needed depends on which columns get tokens, so the dry run finds that out.
  const lenient = { title: 'drop', allowMultiline: true } as const;
  await file.pass(() => profiler(file, wanted, nulls), lenient);
  if (firstLineOf(file) === 'data') {
    const { headerLine, ...others } = file.reading;
    file.reading = { ...others, header: false };
    await file.pass(() => profiler(file, wanted, nulls), lenient);
  }
  if (file.isSchemaless) {
    dropContainers(file);
    dropKeysOfMaps(file);
  }
  if (file.columns.size === 0 && !file.hasValuesAsKeys) {
    throw new SetupError(file.unreadable?.first ?? 'The file has no columns to write a policy for.');
  }
}
