/** A secret in a key that no random value can replace goes with its rows, where no other table needs them. */
import { fieldOf } from './choices.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { namesPeople } from './headers.js';
import { ownIdOf, type ScannedTable } from './tables.js';

/** `all` would be emptied together. */
function isNeeded(table: ScannedTable, all: ReadonlySet<ScannedTable>): boolean {
  const { name, file, members } = table;
  const key = members[0].column.table;
  if (!key || namesPeople(name) || members.some(({ column }) => file.earlier?.decides(column))) return true;
  const id = ownIdOf(table);
  if (!id?.column.facts.references?.length && id?.joined.some((one) => !all.has(one.table))) return true;
  const going = new Set([...file.emptied, ...[...all].map((one) => one.members[0].column.table)]);
  return [...file.columns.values()].some(
    (column) =>
      !going.has(column.table) &&
      column.facts.references?.some((path) => file.columns.get(path)?.table === key),
  );
}

/** Where only the column that refers to a key is named as a secret, the key is none. */
function secretKeyIn({ classification, choice, members }: ColumnGroup): string | undefined {
  if (classification.holds !== 'secret' || (choice !== 'keep' && !fieldOf(choice))) return undefined;
  return members.find(
    ({ classification: { holds }, column: { facts, values, when } }) =>
      holds === 'secret' && values > 0 && !when && facts.isUnique && !facts.references?.length,
  )?.column.path;
}

/** True if it has emptied any. */
export function emptyTablesOfSecretKeys(groups: Groups): boolean {
  let hasEmptied = false;
  for (const group of new Set(groups.values())) {
    const secret = secretKeyIn(group);
    if (secret === undefined) continue;
    const tables = new Set(group.members.map(({ table }) => table));
    if ([...tables].some((table) => isNeeded(table, tables))) continue;
    for (const { table, column } of group.members) {
      table.file.emptied.add(column.table);
      table.file.secretKeys.set(column.table, secret);
    }
    hasEmptied = true;
  }
  return hasEmptied;
}
