/** One summary for all the parts of a dataset. */
import { groupBy } from '../../maps.js';
import { countOf } from '../../tables/errors.js';
import type { PreparedRun } from '../convert/convert-file.js';
import { addCounts } from '../convert/counts.js';
import { warningsOf } from '../convert/warnings.js';
import type { ColumnSummary, Summary } from '../file-run.js';
import { manifestFolderOf } from '../manifest/store.js';
import { warningsOnOldParts } from './prepare-part.js';

/** The runs, with those of one dataset together. */
export const byTable = (runs: readonly PreparedRun[]) =>
  groupBy(runs, (run) => run.dataset?.input ?? run).values();

/** With their indexes. In the order of the inputs, the files' times would show how the folders' values sort. */
export const inOrderOfOutputs = (runs: readonly PreparedRun[]) =>
  [...runs.entries()].sort(([, a], [, b]) => (String(a.files.output) < String(b.files.output) ? -1 : 1));

export function totalOf(runs: readonly PreparedRun[], parts: readonly Summary[]): Summary {
  const columns = new Map<string, ColumnSummary>();
  for (const column of parts.flatMap((part) => part.columns)) {
    const sum = columns.get(column.name);
    if (sum) addCounts(sum, column);
    else columns.set(column.name, { ...column });
  }
  const total: Summary = {
    ...parts[0],
    rows: parts.reduce((sum, { rows }) => sum + rows, 0),
    columns: [...columns.values()],
    layout: `a Parquet dataset of ${countOf(parts.length, 'file')}`,
    notes: parts.flatMap(({ notes }) => notes),
    untouched: [...new Set(parts.flatMap(({ untouched = [] }) => untouched))],
    manifest: parts[0].manifest && (manifestFolderOf(parts[0].manifest) ?? 'beside each file'),
  };
  // That one part has no value to convert is no news.
  const warnings = parts.flatMap((part, index) => {
    const ofCounts = warningsOf(runs[index].run, part);
    return part.warnings.filter((warning) => !ofCounts.includes(warning));
  });
  const ofWhole = [...warningsOf(runs[0].run, total), ...warningsOnOldParts(runs)];
  return { ...total, warnings: [...new Set([...warnings, ...ofWhole])] };
}
