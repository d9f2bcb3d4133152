/** The policy quotes the keys of JSON objects and of key and value tables. This takes out those that turn out to be values.
 * Each function says whether it found any, and the choices must then be made anew. */
import { ancestorsOf } from '../../policies/paths.js';
import type { ScannedColumn } from './column.js';
import type { Groups } from './column-groups.js';
import type { ScannedFile } from './scanned-file.js';
import { groupBy } from './tables.js';
import { type ValueIndex, WHOLE } from './value-index.js';
import { looksLikePerson } from './words.js';

/** So many keys that are people's names show a map, though no column has those names. */
const FEWEST_PEOPLE = 3;

export const quotesKeys = ({ columns, isSchemaless }: ScannedFile) =>
  isSchemaless || [...columns.values()].some(({ outer, split }) => outer || split);

/** Also where the column that they read is not kept. */
export function dropCases({ columns }: ScannedFile, groups: Groups, index: ValueIndex): boolean {
  let hasDropped = false;
  for (const column of columns.values()) {
    const { split } = column;
    if (!split?.selector || !groups.has(split.cases.values().next().value as ScannedColumn)) continue;
    const isValue = (key: string | undefined) => key !== undefined && index.search(key) === WHOLE;
    if (groups.get(split.selector)?.choice === 'keep' && ![...split.cases.keys()].some(isValue)) continue;
    column.split = undefined;
    hasDropped = true;
  }
  return hasDropped;
}

/** One key that is also a name may be so by chance, but not several in one object. */
export function dropMaps(file: ScannedFile, index: ValueIndex): boolean {
  const { columns, isSchemaless } = file;
  const paths = new Map<string, ScannedColumn>();
  for (const column of columns.values()) {
    const start = column.outer?.path.length ?? (isSchemaless ? 0 : Number.POSITIVE_INFINITY);
    for (const path of [column.path, ...ancestorsOf(column.path).map((one) => one.path)])
      if (path.length > start && !path.endsWith(']')) paths.set(path, column);
  }
  let hasDropped = false;
  for (const [parent, inside] of groupBy(paths.keys(), (path) => [
    path.slice(0, Math.max(0, path.lastIndexOf('.'))),
  ])) {
    const found = inside.map((path) => index.search(path.slice(parent.length)));
    const people = inside.filter((path) => looksLikePerson(path.slice(parent.length).replace(/^\./, '')));
    const isOfPeople = people.length >= Math.max(FEWEST_PEOPLE, inside.length / 2);
    const values = inside.filter((path, at) => found[at] > 0 || (isOfPeople && people.includes(path)));
    const sample = paths.get(inside[0]) as ScannedColumn;
    if (
      !columns.has(sample.path) ||
      (!found.includes(WHOLE) && values.length < Math.max(2, inside.length / 4))
    )
      continue;
    const gone = parent ? [parent] : values;
    for (const path of columns.keys()) {
      if (path !== parent && [{ path }, ...ancestorsOf(path)].some((one) => gone.includes(one.path)))
        columns.delete(path);
    }
    (parent ? file.add({ path: parent, table: sample.facts.table }, sample.outer) : file).hasValuesAsKeys =
      true;
    hasDropped = true;
  }
  return hasDropped;
}
