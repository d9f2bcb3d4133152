import { type ColumnChoice, constantOf, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';

/** A column in the names of folders needs one result for each value, and another for every other. */
export function fitForFolders(choices: ColumnChoice[], columns: readonly ScannedColumn[]): ColumnChoice[] {
  if (!columns.some(({ facts }) => facts.isInFolderName)) return choices;
  const fitting = choices.filter(
    (choice) => choice !== 'erase' && constantOf(choice) === undefined && !fieldOf(choice)?.tweakField,
  );
  return fitting.at(-1) === 'keep' ? fitting : [...fitting, { format: 'words' }, 'keep'];
}
