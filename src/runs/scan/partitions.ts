import { signOfValueIn } from '../../tables/names.js';
import { partitionOf, partitionsOf } from '../../tables/partitions.js';
import type { Table } from '../datasets/read.js';
import { type ColumnChoice, constantOf, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import { HeaderHint } from './headers.js';
import { looksLikePerson } from './words.js';

/** A column in the names of folders needs one result for each value, and another for every other. */
export function fitForFolders(choices: ColumnChoice[], columns: readonly ScannedColumn[]): ColumnChoice[] {
  if (!columns.some(({ facts }) => facts.isInFolderName)) return choices;
  const fitting = choices.filter(
    (choice) => choice !== 'erase' && constantOf(choice) === undefined && !fieldOf(choice)?.tweakField,
  );
  return fitting.at(-1) === 'keep' ? fitting : [...fitting, { format: 'words' }, 'keep'];
}

function mayBePersonal(key: string, value: string): boolean {
  const { hint, isPersonId } = new HeaderHint(key);
  return hint !== undefined || isPersonId || signOfValueIn(value) !== undefined || looksLikePerson(value);
}

/**
 * A policy lists files by name, and CSV or JSON can lie in a folder such as `email=ann@example.org`. Such a file goes
 * by a pattern, and the files that share one are read as one table. `isListed` names those that keep their entry.
 */
export function underPatterns(tables: readonly Table[], isListed: (name: string) => boolean): Table[] {
  const partitions = tables.flatMap(({ name }) => partitionsOf(name));
  const keys = new Set(partitions.flatMap(({ key, value }) => (mayBePersonal(key, value ?? '') ? key : [])));
  const patternOf = (name: string) =>
    name.replace(/[^/]+(?=\/)/g, (folder) =>
      keys.has(partitionOf(folder)?.key as string) ? folder.replace(/=.*/s, '=*') : folder,
    );
  const groups = new Map<string, Table[]>();
  for (const table of tables) {
    const name = isListed(table.name) ? table.name : patternOf(table.name);
    if (!groups.get(name)?.push(table)) groups.set(name, [table]);
  }
  return [...groups].map(([name, files]) =>
    name === files[0].name ? files[0] : { path: files[0].path, name, parts: files },
  );
}
