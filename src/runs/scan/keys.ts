/** The policy quotes the keys of JSON objects and of key and value tables. This takes out those that turn out to be values.
 * Each function says whether it found any, and the choices must then be made anew. */

import { groupBy } from '../../maps.js';
import { ancestorsOf } from '../../policies/paths.js';
import { foldPath } from '../../tables/names.js';
import { fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { HeaderHint, wordsOf } from './headers.js';
import type { ScannedFile } from './scanned-file.js';
import { type ValueIndex, WHOLE } from './value-index.js';
import { isDictionaryText, looksLikePerson, looksLikeUsername } from './words.js';

/** So many keys that are people's names, or no words at all, show a map, though no column has them. */
const FEWEST = { people: 3, handles: 8 };

/** The keys of one object that are people, going by their spelling alone. */
function peopleAmong(keys: readonly string[], declared: ReadonlySet<string>): string[] {
  const odd = keys.filter((key) => !declared.has(key) && !new HeaderHint(key).isKnown);
  const people = odd.filter((key) => looksLikePerson(key) || looksLikeUsername(key));
  const handles = odd.filter((key) => /^[\p{L}\d]{5,}$/u.test(key) && !isDictionaryText(key));
  const either = [...new Set([...people, ...handles])];
  const isMap =
    people.length >= Math.max(FEWEST.people, keys.length / 2) ||
    (people.some(looksLikeUsername) && either.length === keys.length) ||
    (handles.length >= FEWEST.handles && either.length >= keys.length * 0.9);
  return isMap ? either : [];
}

const namesCredentials = (path: string) =>
  /token|session|secret|password|reset|credential|link|share|grant|auth(?!or)|nonce|confirm|verif|recover|invit|(?:key|code)s?$/.test(
    wordsOf(path),
  );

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

export const affixesIn = ({ affixes }: ColumnGroup) => [...affixes.prefixes, ...affixes.suffixes];

/** A kept prefix or suffix stands in the policy and in the copy. Nor must it cost the columns that join their format. */
export function dropAffixes(groups: Groups, index: ValueIndex): boolean {
  const isUnfit = (group: ColumnGroup) =>
    affixesIn(group).some((text) => index.search(text) > 0) ||
    (affixesIn(group).length > 0 && !fieldOf(group.choice)) ||
    (group.setbacks.size > 0 && group.members.some(({ aroundIds }) => aroundIds));
  const unfit = [...new Set(groups.values())]
    .filter(isUnfit)
    .flatMap(({ columns }) => columns.filter((column) => !column.refusesAffixes));
  for (const column of unfit) column.refusesAffixes = true;
  return unfit.length > 0;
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
  const declared = new Set(
    [...columns.values()].flatMap(({ outer, name }) => (outer || isSchemaless ? [] : name)),
  );
  let hasDropped = false;
  for (const [parent, inside] of groupBy(paths.keys(), (path) =>
    path.slice(0, Math.max(0, path.lastIndexOf('.'))),
  )) {
    const ids = [...(file.idKeys.get(parent)?.held.values() ?? [])];
    // Such keys are the secrets themselves, or stand in a column that gets tokens.
    const hasPrivateIds =
      ids.some((id) => index.search(id) > 0) ||
      (ids.length > 0 &&
        namesCredentials(parent.slice((paths.get(inside[0]) as ScannedColumn).table.length)));
    const found = inside.map((path) => (hasPrivateIds ? WHOLE : index.search(path.slice(parent.length))));
    const keys = inside.map((path) => path.slice(parent.length).replace(/^\./, ''));
    const people = peopleAmong(keys, declared);
    const values = inside.filter((_, at) => found[at] > 0 || people.includes(keys[at]));
    const sample = paths.get(inside[0]) as ScannedColumn;
    if (
      !columns.has(sample.path) ||
      (!found.includes(WHOLE) && people.length === 0 && values.length < Math.max(2, inside.length / 4))
    )
      continue;
    const gone = parent ? [parent] : values;
    for (const path of columns.keys()) {
      if (path !== parent && [{ path }, ...ancestorsOf(path)].some((one) => gone.includes(one.path)))
        columns.delete(path);
    }
    const map = parent ? file.add({ path: parent, table: sample.facts.table }, sample.outer) : undefined;
    if (map) map.isPattern = sample.isPattern && parent.includes('*');
    (map ?? file).hasValuesAsKeys = true;
    hasDropped = true;
  }
  return hasDropped;
}

/** The paths into a cell can fail together, as where two objects' keys differ only in case. The cell then goes whole. */
export function dropRefusedPaths({ columns, refusedPaths }: ScannedFile): boolean {
  const refused = [...refusedPaths].map((path) => `${foldPath(path)}.`);
  refusedPaths.clear();
  const cells = [...columns.values()].filter(
    ({ path, jsonCells, outer }) =>
      jsonCells > 0 && !outer && refused.some((one) => one.startsWith(`${foldPath(path)}.`)),
  );
  for (const cell of cells) {
    for (const { path, outer } of columns.values())
      if (outer && (outer === cell || !columns.has(outer.path))) columns.delete(path);
    cell.sketch.markPartial();
    [cell.oddCells, cell.values, cell.jsonCells] = [cell.jsonCells, cell.values + cell.jsonCells, 0];
  }
  return cells.length > 0;
}
