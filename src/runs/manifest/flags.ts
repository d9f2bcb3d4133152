/** What flags may add to a manifest. It has the last word, since a flag that differs gives wrong values in silence. */

import { SetupError } from '../../errors.js';
import { affixesOf } from '../../policies/affixes.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { joinTweaks } from '../../policies/tweaks.js';
import { foldPath, withoutRoot } from '../../tables/names.js';
import type { Backend } from '../backends/backend.js';
import { compilePolicy } from '../backends/pin-policy.js';
import { type FileRun, MASK_NEEDS_COLUMNS } from '../file-run.js';
import type { RunSettings } from './schema.js';

const isSameColumn = (a: string, b: string) => foldPath(withoutRoot(a)) === foldPath(withoutRoot(b));

export const flagFor = ({ columns }: FileRun, { name, format }: { name: string; format: string }) =>
  columns.find((column) => isSameColumn(column.name, name) && column.format === format);

/** Whether the run's `--column` flags, if it has any, only repeat the settings. */
export const follows = (run: FileRun, { columns }: RunSettings) =>
  run.columns.length === 0 ||
  (run.columns.length === columns?.length && columns.every((column) => flagFor(run, column)));

/** Each tokenized column. One that `--column` could not read has no format. */
async function columnsOf(settings: RunSettings, backend: Backend, path: string) {
  const { columns = [], tweak, nulls } = settings;
  if (!settings.policy) return columns.map((column) => ({ ...column, tweak, nulls }));
  const policy = await compilePolicy(settings.policy, backend, `The policy in ${path}`);
  const isPlain = (name: string, definition: FieldDefinition) =>
    policy.field(name) &&
    !policy.entries.get(name)?.isPattern &&
    !policy.holdsJson(name) &&
    !policy.isInsideJson(name) &&
    (definition.tweakField ?? definition.otherwise ?? affixesOf(definition)) === undefined;
  return policy.fields.map(({ path: name, definition, nulls }) => ({
    name,
    format: isPlain(name, definition) ? definition.format : undefined,
    keyVersion: definition.keyVersion ?? 1,
    tweak: joinTweaks(tweak, definition.tweak),
    nulls: [...nulls],
  }));
}

/** The part of the settings that the run's `--column` flags pick. */
export async function partFor(
  run: FileRun,
  settings: RunSettings,
  backend: Backend,
  path: string,
): Promise<RunSettings> {
  const known = await columnsOf(settings, backend, path);
  const picked = run.columns.map(({ name, format }) => {
    const column =
      known.find((one) => one.name === name) ?? known.find((one) => isSameColumn(one.name, name));
    if (column?.format === format) return { ...column, format };
    const cause = !column
      ? `does not list "${name}" among the tokenized columns`
      : column.format === undefined
        ? `shows that only its policy can read "${name}"`
        : `says that "${name}" has the format ${column.format}`;
    throw new SetupError(`${path} ${cause}. Leave out --column, and the manifest is followed.`);
  });
  const [{ tweak, nulls }] = picked;
  if (picked.some((one) => one.tweak !== tweak || JSON.stringify(one.nulls) !== JSON.stringify(nulls))) {
    throw new SetupError(`${path} gives these columns different tweaks or nulls. Make a run for each.`);
  }
  return {
    ...settings,
    policy: undefined,
    columns: picked.map(({ name, format, keyVersion }) => ({ name, format, keyVersion })),
    keys: settings.keys.filter(({ version }) => picked.some(({ keyVersion }) => keyVersion === version)),
    tweak,
    nulls,
  };
}

const differs = (given: unknown, stored: unknown) => given !== undefined && given !== stored;

export function refuseContradictions(
  { from = {}, to, mask }: FileRun,
  settings: RunSettings,
  path: string,
): void {
  if (
    differs(from.tweak, settings.tweak ?? '') ||
    differs(from.tweakColumn, settings.tweakColumn) ||
    settings.keys.some(({ version }) => differs(from.keyVersion, version))
  ) {
    throw new SetupError(
      `${path} has another tweak or key version than the flags give. Leave the flags out.`,
    );
  }
  if (settings.policy && mask !== undefined) throw new SetupError(MASK_NEEDS_COLUMNS);
  if (settings.policy && (differs(to?.tweak, settings.tweak ?? '') || to?.tweakColumn !== undefined)) {
    throw new SetupError(
      'A file made with a policy can only move to another key. Detokenize it to change more.',
    );
  }
}

/** For a file that is as it was written. These flags change what a cell's token is taken to be. */
export function refuseOtherReading(
  { trim, formulas, encoding }: FileRun,
  { read }: RunSettings,
  path: string,
): void {
  const flag =
    (trim !== undefined && trim !== (read.trim ?? false) && (trim ? '--trim' : '--no-trim')) ||
    (formulas !== undefined && (formulas === 'escape') !== (read.formulas === 'escape') && '--formulas') ||
    (read.encoding !== undefined && differs(encoding, read.encoding) && '--encoding');
  if (flag)
    throw new SetupError(`${path} says how to read the file, and ${flag} differs. Leave the flag out.`);
}
