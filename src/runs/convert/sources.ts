/** Several files, or the files of a folder. */

import { readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SetupError, systemCode } from '../../errors.js';
import { kindOfName } from '../../tables/detect-kind.js';
import { statOf } from '../../tables/io/places.js';
import { withoutPartitionValues } from '../../tables/partitions.js';
import { type Dataset, datasetOf } from '../datasets/parts.js';
import { hasManifest, isManifestName, manifestPathOf } from '../manifest/store.js';

export interface Source {
  readonly path: string;
  /** The path below its folder, with `/`. Policies go by it, and the output has it below the output folder. */
  readonly name: string;
  readonly dataset?: Dataset;
}

export const isFolder = (path: string) => statOf(path)?.isDirectory() === true;

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw new SetupError(withoutPartitionValues(`Cannot read ${folder} (${systemCode(error)}).`));
  }
}

/**
 * In a folder, the files whose names show a kind. Manifests and whatever is in `apart` (a run's own output,
 * say) are passed over, and `onSkip` hears of what else may hold a table.
 */
export function listSources(
  paths: readonly string[],
  apart: readonly string[] = [],
  onSkip?: (path: string, reason: string) => void,
  takesAnyName = false,
): Source[] {
  const sources = new Map<string, Source>();
  // Links can lead back to a folder that is being listed.
  const passed = new Set(apart.filter(statOf).map((path) => realpathSync(path)));
  function add(source: Source): void {
    const twin = sources.get(source.name);
    if (twin)
      throw new SetupError(`${twin.path} and ${source.path} have the same name. Make a run for each.`);
    sources.set(source.name, source);
  }
  function addFolder(given: string, prefix: string): void {
    const folder = prefix ? join(given, prefix.slice(0, -1)) : given;
    passed.add(realpathSync(folder));
    if (statOf(join(folder, 'toc.dat'))) {
      throw new SetupError(
        `${folder} is a PostgreSQL archive. \`pg_restore -f - FOLDER\` turns it into a plain dump.`,
      );
    }
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry);
      const stats = statOf(path);
      if (isManifestName(entry) || (stats && passed.has(realpathSync(path)))) continue;
      if (entry.startsWith('.')) {
        if (kindOfName(entry) || stats?.isDirectory()) onSkip?.(path, 'it is hidden');
      } else if (stats?.isDirectory()) addFolder(given, `${prefix}${entry}/`);
      else if (stats?.isFile() && (takesAnyName || kindOfName(entry) || hasManifest(manifestPathOf(path))))
        add({ path, name: prefix + entry, dataset: datasetOf(given, prefix + entry) });
      else if (entry !== '_SUCCESS') onSkip?.(path, 'its name shows no kind of table');
    }
  }
  for (const path of paths) {
    if (isFolder(path)) addFolder(path, '');
    // As `safe/*` gives them.
    else if (!isManifestName(path)) add({ path, name: basename(path) });
  }
  if (sources.size === 0) throw new SetupError(`There is no table in ${paths.join(', ')}.`);
  return [...sources.values()];
}
