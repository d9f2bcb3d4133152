/**
 * Proposes a policy. A profile learns what each column holds, and a treatment is chosen for it. Dry runs then hold the choices
 * against every cell, and one that fails gives way to the next, until all hold. Last, the protected values are looked
 * for in the text that would stay in clear.
 */

import { DEFAULT_FIND, wantedOf } from '../../finder/kinds.js';
import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import { Catalog } from '../../tokenizer/catalog.js';
import { DEFAULT_LIMITS } from '../../tokenizer/limits.js';
import { canFindNames, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import { type ColumnGroup, type Groups, groupsOf } from './column-groups.js';
import { type DryRunTools, dryRun, TWEAK_CAUSES } from './dry-run.js';
import { EarlierPolicy } from './earlier-policy.js';
import { affixesIn, dropAffixes, dropCases, dropMaps, dropRefusedPaths, quotesKeys } from './keys.js';
import { type Proposal, proposalOf, STAGING_COMMAND } from './policy-text.js';
import { profile } from './profile.js';
import { isSuspect, raiseWhereValuesRecur } from './recurrences.js';
import { type PassOptions, ScannedFile, type ScanSource } from './scanned-file.js';
import { emptyTablesOfSecretKeys } from './secret-keys.js';
import { settleSplits } from './settle-splits.js';
import { tablesOf } from './tables.js';
import { updated } from './update.js';
import { ValueIndex } from './value-index.js';

export interface ScanOptions extends PassOptions {
  /** Write an entry under `files` for each source. */
  readonly isByName?: boolean;
  readonly reading?: ReadingOptions;
  /** The user's own words for "no value". */
  readonly nulls?: readonly string[];
  /** Developers will run their application on the copy. */
  readonly isForStaging?: boolean;
  /** A policy to add lines to, in place of writing a new one. */
  readonly update?: { readonly name: string; readonly text: string };
  readonly catalog?: Catalog;
  readonly limits?: DryRunTools['limits'];
}

const tweakFieldOf = (group: ColumnGroup | undefined) => group && fieldOf(group.choice)?.tweakField;

/** The next plan of the dates goes without this id. */
function noteFailedTweak(group: ColumnGroup): void {
  const path = tweakFieldOf(group);
  if (path !== undefined) for (const column of group.columns) column.failedTweaks.add(path);
}

const failedTweaksIn = (groups: Groups) =>
  [...groups.keys()].reduce((sum, { failedTweaks }) => sum + failedTweaks.size, 0);

/** Moves each group that failed on to its next choice, and returns those that moved. */
function giveUpFailed(groups: Groups): ColumnGroup[] {
  const moved: ColumnGroup[] = [];
  for (const group of new Set(groups.values())) {
    const failed = group.members.find(({ column }) => group.tallies.get(column)?.errors);
    const errors = failed && group.tallies.get(failed.column)?.errors;
    if (!failed || !errors) continue;
    const { file } = failed.table;
    const where = group.members.length > 1 ? ` of ${failed.column.path} in ${file.source.name}` : '';
    const first = `the first in ${file.kind?.unit.toLowerCase()} ${errors.line}${where}`;
    const why = `it has ${countOf(errors.count, 'cell')} ${errors.cause}, ${first}`;
    if (!group.hasNextChoice) {
      group.rejection = why;
      continue;
    }
    if (TWEAK_CAUSES.includes(errors.cause)) noteFailedTweak(group);
    group.giveUp(why);
    moved.push(group);
  }
  return moved;
}

/** A date cannot be shifted by an id that is erased, or that is searched for several formats. */
function giveUpLostTweaks(groups: Groups): ColumnGroup[] {
  function hasLostTweak(group: ColumnGroup): boolean {
    const path = tweakFieldOf(group);
    if (path === undefined) return false;
    const source =
      groups.get(group.members[0].table.file.columns.get(path) as ScannedColumn)?.choice ?? 'erase';
    const field = fieldOf(source);
    return source !== 'keep' && (!field || (field.find?.length ?? 1) > 1);
  }
  const moved = [...new Set(groups.values())].filter(hasLostTweak);
  for (const group of moved)
    while (hasLostTweak(group)) {
      noteFailedTweak(group);
      group.giveUp("no format takes the person's id");
    }
  return moved;
}

const filesOf = (groups: readonly ColumnGroup[]) => [
  ...new Set(groups.flatMap(({ members }) => members.map(({ table }) => table.file))),
];

/** Runs dry until every choice holds. Only the first round fills the index. */
async function tryChoices(
  files: readonly ScannedFile[],
  groups: Groups,
  tools: DryRunTools,
  isByName: boolean,
): Promise<void> {
  giveUpLostTweaks(groups);
  for (let [open, round] = [files, tools]; open.length > 0; round = { ...tools, index: undefined }) {
    for (const file of open) {
      const isPadded = (column: ScannedColumn) =>
        column.padded > 0 && column.values > 0 && fieldOf(groups.get(column)?.choice ?? 'keep');
      if (file.units.some(isPadded)) file.adopt({ trim: true });
      await file.naming(isByName, () => dryRun(file, groups, round));
    }
    open = filesOf([...giveUpFailed(groups), ...giveUpLostTweaks(groups)]);
  }
}

export async function scan(sources: readonly ScanSource[], options: ScanOptions = {}): Promise<Proposal> {
  const { catalog = new Catalog(), limits = DEFAULT_LIMITS, reading = {}, update, nulls = [] } = options;
  const formatOf = (name: string) => catalog.get(name);
  const wanted = wantedOf(DEFAULT_FIND, formatOf);
  const earlier = update && new EarlierPolicy(update.text, update.name, formatOf);
  const isByName = earlier?.isByName ?? options.isByName ?? false;
  const isForStaging = options.isForStaging || (update?.text.includes(STAGING_COMMAND) ?? false);
  const files = sources.map(
    (source) => new ScannedFile(source, reading, options, earlier?.entryFor(source.name), isForStaging),
  );
  for (const file of files) await file.naming(isByName, () => profile(file, wanted, nulls));
  settleSplits(files);

  let index = new ValueIndex();
  for (;;) {
    const groups = groupsOf(
      files.flatMap((file) => tablesOf(file, { formatOf, wanted, isForStaging })),
      isForStaging,
      canFindNames(formatOf),
      earlier,
    );
    if (emptyTablesOfSecretKeys(groups)) continue;
    const hasLostCases = () => files.filter((file) => dropCases(file, groups, index)).length > 0;
    if (hasLostCases()) continue;
    const failedTweaks = failedTweaksIn(groups);
    const needsIndex =
      files.some(quotesKeys) ||
      [...groups].some(([column, group]) => isSuspect(group, column) || affixesIn(group).length > 0);
    await tryChoices(files, groups, { formatOf, limits, index: needsIndex ? index : undefined }, isByName);
    if (failedTweaksIn(groups) > failedTweaks || dropAffixes(groups, index)) continue;
    const raised: ColumnGroup[] = [];
    for (const file of files) raised.push(...(await raiseWhereValuesRecur(file, groups, index, formatOf)));
    if (hasLostCases()) {
      // What those cases protected, and all that joined them, is judged anew.
      index = new ValueIndex();
      continue;
    }
    await tryChoices(
      filesOf([...raised, ...giveUpLostTweaks(groups)]),
      groups,
      { formatOf, limits },
      isByName,
    );
    if (failedTweaksIn(groups) > failedTweaks) continue;
    if (files.filter((file) => dropMaps(file, index) || dropRefusedPaths(file)).length > 0) continue;
    const wording = { isByName, isForStaging, isIndexFull: index.isFull };
    if (!earlier) return proposalOf(files, groups, wording);
    const proposal = updated(earlier, files, groups, wording);
    // A new line may need a column that the earlier ones erase. This throws before such a policy is written.
    new EarlierPolicy(proposal.text, `${earlier.name}, with the new lines`, formatOf);
    return proposal;
  }
}
