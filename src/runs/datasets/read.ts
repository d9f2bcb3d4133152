/** Reading a dataset as the one table that it is. */
import { SetupError } from '../../errors.js';
import { groupBy } from '../../maps.js';
import { countOf } from '../../tables/errors.js';
import type { FileLayout } from '../../tables/kind.js';
import { withoutPartitionValues } from '../../tables/partitions.js';
import { readFile } from '../../tables/read-file.js';
import type { Source } from '../convert/sources.js';
import { partitionKeysOf } from './parts.js';

export interface Table extends Source {
  readonly parts?: readonly Source[];
}

/** The sources, with each dataset in the place of its parts. */
export function tablesAmong(sources: readonly Source[]): Table[] {
  const tables = groupBy(sources, (source) => (source.dataset ?? source).name);
  return [...tables].map(([name, parts]) => {
    const [path, other] = new Set(parts.map((part) => (part.dataset ?? part).path));
    if (other) throw new SetupError(`${path} and ${other} have the same name. Make a run for each.`);
    return { path, name, parts: parts[0].dataset && parts };
  });
}

type Reading = Parameters<typeof readFile>;

/** As `readFile`, for each part in turn, with the columns that are in its folders' names. */
export async function readParts(parts: readonly Source[], visitorFor: Reading[1], options: Reading[2]) {
  let first: FileLayout | undefined;
  for (const { path, name, dataset } of parts) {
    const partitions = dataset && partitionKeysOf(name);
    const layout = await readFile(path, visitorFor, { ...options, partitions }).catch((error) => {
      if (error instanceof SetupError) error.message = withoutPartitionValues(`${path}: ${error.message}`);
      throw error;
    });
    first ??= layout;
  }
  const count = countOf(parts.length, 'file');
  return parts[0].dataset
    ? { description: `a Parquet dataset of ${count}`, guessed: undefined }
    : { description: `${count}, ${first?.description}`, guessed: first?.guessed };
}
