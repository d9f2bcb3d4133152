/** Decides which columns keep the cases that the profile has gathered for them. */
import { mostly, UUID } from './classification.js';
import type { ScannedColumn } from './column.js';
import { dateReadingOf } from './dates.js';
import { isFrameworkTable, isLookupTable } from './programs.js';
import type { ScannedFile } from './scanned-file.js';
import type { Split } from './splits.js';
import { TableNames } from './table-names.js';
import { tableNameOf } from './tables.js';

const formOf = (column: ScannedColumn) => (column.isWhole ? 'whole' : mostly(column, UUID) ? 'uuid' : 'text');

/** A type that is met later then fails its row, and is not given some other type's treatment. */
function dropEmptyRest({ cases }: Split): void {
  if (cases.get(undefined)?.values === 0) cases.delete(undefined);
}

export function settleSplits(files: readonly ScannedFile[]): void {
  const namesIn = (file: ScannedFile) =>
    [...new Set([...file.columns.values()].map(({ table }) => table))].map((key) => ({
      name: tableNameOf(key, file),
    }));
  const tables = new TableNames(files.flatMap(namesIn));
  for (const { columns, typeNames } of files) {
    const selectors = new Set<ScannedColumn | undefined>();
    const referenced = new Set([...columns.values()].flatMap(({ facts }) => facts.references ?? []));
    for (const column of columns.values()) {
      const { facts, path } = column;
      // Cases save the text in a column that has other bytes too.
      const holdsTokens = [column, ...(column.split?.cases.values() ?? [])].some((one) => one.holdsTokens);
      // Both ends of a foreign key need one format.
      if (!holdsTokens || facts.references?.length || referenced.has(path) || facts.isPartitionKey)
        column.split = undefined;
      const { split } = column;
      if ((split?.role === 'value' || split?.role === 'bytes') && !split.settleKeys())
        column.split = undefined;
      if (split?.role !== 'id') continue;
      const cases = [...split.cases].flatMap(([key, one]) =>
        key === undefined ? [] : { one, type: typeNames.get(key) ?? key },
      );
      const targets = cases.flatMap(({ type }) => tables.find(type));
      column.split = undefined;
      if (targets.length === 0) continue;
      selectors.add(split.selector);
      column.types = cases.map(({ type }) => type);
      // One format for all that it refers to keeps the joins too, and lets it serve as a tweak.
      const isMixed = new Set(cases.map(({ one }) => formOf(one))).size > 1;
      if (!isMixed && !targets.some(({ name }) => isLookupTable(name) || isFrameworkTable(name))) continue;
      column.split = split;
      dropEmptyRest(split);
      for (const { one, type } of cases) one.types = [type];
    }
    for (const column of columns.values()) {
      const { split } = column;
      if (split?.role !== 'date') continue;
      if (selectors.has(split.selector) && !column.facts.isUnique && dateReadingOf(column, []))
        dropEmptyRest(split);
      else column.split = undefined;
    }
  }
}
