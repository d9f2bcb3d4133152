/**
 * Proposes a policy. A profile learns what each column holds, and a treatment is chosen for it. Dry runs then hold the choices
 * against every cell, and one that fails gives way to the next, until all hold.
 */

import { DEFAULT_FIND, wantedOf } from '../../finder/kinds.js';
import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import { Catalog } from '../../tokenizer/catalog.js';
import { DEFAULT_LIMITS } from '../../tokenizer/limits.js';
import type { ScannedColumn } from './column.js';
import { type ColumnGroup, groupsOf } from './column-groups.js';
import { type DryRunTools, dryRun } from './dry-run.js';
import { type Proposal, proposalOf } from './policy-text.js';
import { profile } from './profile.js';
import { type PassOptions, ScannedFile, type ScanSource } from './scanned-file.js';
import { tablesOf } from './tables.js';

export interface ScanOptions extends PassOptions {
  /** Write an entry under `files` for each source. */
  readonly isByName?: boolean;
  readonly reading?: ReadingOptions;
  /** The user's own words for "no value". */
  readonly nulls?: readonly string[];
  readonly catalog?: Catalog;
  readonly limits?: DryRunTools['limits'];
}

/** Moves each group that failed on to its next choice, and returns those that moved. */
function giveUpFailed(groups: ReadonlyMap<ScannedColumn, ColumnGroup>): ColumnGroup[] {
  const all = [...new Set(groups.values())];
  const moved = all.filter((group) => {
    const failed = group.members.find(({ column }) => group.tallies.get(column)?.errors);
    const errors = failed && group.tallies.get(failed.column)?.errors;
    if (!failed || !errors) return false;
    const { file } = failed.table;
    const where = group.members.length > 1 ? ` of ${failed.column.path} in ${file.source.name}` : '';
    const first = `the first in ${file.kind?.unit.toLowerCase()} ${errors.line}${where}`;
    group.giveUp(`it has ${countOf(errors.count, 'cell')} ${errors.cause}, ${first}`);
    return true;
  });
  return [...moved, ...giveUpLostTweaks(groups)];
}

/** A date cannot be shifted by an id that is erased, or that is treated as free text. */
function giveUpLostTweaks(groups: ReadonlyMap<ScannedColumn, ColumnGroup>): ColumnGroup[] {
  function hasLostTweak({ choice, members }: ColumnGroup): boolean {
    if (typeof choice === 'string' || choice.tweakField === undefined) return false;
    const source = groups.get(members[0].table.file.columns.get(choice.tweakField) as ScannedColumn)?.choice;
    return source === 'erase' || (typeof source === 'object' && source.find !== undefined);
  }
  const moved = [...new Set(groups.values())].filter(hasLostTweak);
  for (const group of moved) while (hasLostTweak(group)) group.giveUp("no format takes the person's id");
  return moved;
}

export async function scan(sources: readonly ScanSource[], options: ScanOptions = {}): Promise<Proposal> {
  const {
    catalog = new Catalog(),
    limits = DEFAULT_LIMITS,
    reading = {},
    isByName = false,
    nulls = [],
  } = options;
  const formatOf = (name: string) => catalog.get(name);
  const wanted = wantedOf(DEFAULT_FIND, formatOf);
  const files = sources.map((source) => new ScannedFile(source, reading, options));
  for (const file of files) await file.naming(isByName, () => profile(file, wanted, nulls));

  const groups = groupsOf(files.flatMap((file) => tablesOf(file, { formatOf, wanted })));
  for (const file of files) {
    const isPadded = (column: ScannedColumn) =>
      column.padded > 0 && typeof groups.get(column)?.choice === 'object';
    if ([...file.columns.values()].some(isPadded)) file.adopt({ trim: true });
  }
  giveUpLostTweaks(groups);
  for (let open = files; open.length > 0; ) {
    for (const file of open) await file.naming(isByName, () => dryRun(file, groups, { formatOf, limits }));
    open = [
      ...new Set(giveUpFailed(groups).flatMap(({ members }) => members.map(({ table }) => table.file))),
    ];
  }
  return proposalOf(files, groups, isByName);
}
