/** From a run to the settings that read its output, and from those to a run. */
import { SetupError } from '../../errors.js';
import type { Policy } from '../../policies/policy.js';
import { readingOf, readingOfOutput } from '../../tables/reading.js';
import type { Backend } from '../backends/backend.js';
import { compilePolicy, withKeyVersions } from '../backends/pin-policy.js';
import type { FileRun } from '../file-run.js';
import { flagFor, refuseContradictions } from './flags.js';
import { type FormatUse, KEY_WITNESS, keyCheckOf } from './key-check.js';
import type { RunSettings } from './schema.js';

/** The run with a number for every key version that makes tokens, so that none can change under it. */
export async function pinned(run: FileRun, backend: Backend): Promise<FileRun> {
  if (run.operation === 'detokenize') return run;
  const asked = run.to?.keyVersion;
  const version = asked === undefined ? undefined : (await backend.describe(KEY_WITNESS, asked)).keyVersion;
  const columns = [];
  for (const column of run.columns) {
    const format = column.toFormat ?? column.format;
    const toKeyVersion = version ?? column.toKeyVersion ?? (await backend.describe(format)).keyVersion;
    columns.push({ ...column, toKeyVersion });
  }
  const policy =
    run.policy &&
    (await withKeyVersions(run.policy, run.operation === 'tokenize' ? version : undefined, backend));
  return { ...run, columns, policy, to: { ...run.to, keyVersion: version } };
}

const usesOf = ({ fields }: Policy): FormatUse[] =>
  fields.flatMap(({ definition: { format, find = [format], keyVersion = 1 } }) =>
    find.map((name) => ({ name, keyVersion })),
  );

/** `run` is pinned, and writes tokens. */
export async function settingsOf(run: FileRun, backend: Backend): Promise<RunSettings> {
  const { tweak, tweakColumn, keyVersion } = run.to ?? {};
  const read = readingOfOutput(run);
  if (run.policy) {
    const policy = await withKeyVersions(run.policy, keyVersion as number | undefined, backend);
    return { policy: policy.definition, tweak, read, ...(await keyCheckOf(usesOf(policy), backend)) };
  }
  const columns = run.columns.map(({ name, format, toFormat = format, toKeyVersion }) => ({
    name,
    format: toFormat,
    keyVersion: toKeyVersion as number,
  }));
  const uses = columns.map(({ format, keyVersion }) => ({ name: format, keyVersion }));
  const keyCheck = await keyCheckOf(uses, backend);
  return { columns, nulls: run.nulls?.slice(), tweak, tweakColumn, read, ...keyCheck };
}

/** The run that `asked` stands for, where the manifest at `path` says how the input was made. */
export async function runBySettings(
  asked: FileRun,
  settings: RunSettings,
  backend: Backend,
  path: string,
): Promise<FileRun> {
  refuseContradictions(asked, settings, path);
  const from = { tweak: settings.tweak, tweakColumn: settings.tweakColumn };
  const movesTweak = (asked.to?.tweak ?? asked.to?.tweakColumn) !== undefined;
  const columns = (settings.columns ?? []).map(({ name, format, keyVersion }) => ({
    name,
    format,
    toFormat: flagFor(asked, { name, format })?.toFormat,
    fromKeyVersion: keyVersion,
    toKeyVersion: keyVersion,
  }));
  const movesFormat = columns.some(({ toFormat }) => toFormat);
  if (asked.to && asked.to.keyVersion === undefined && !movesTweak && !movesFormat) {
    throw new SetupError('Say where the tokens are to move, as with --to-key-version primary.');
  }
  // A file that has been through a database may have new words for "no value".
  const { nulls = [] } = asked;
  const policy = settings.policy && {
    ...settings.policy,
    nulls: [settings.policy.nulls ?? [], nulls].flat(),
  };
  return {
    ...settings.read,
    // The tokenizing run has settled what these guard, and tokens can trip them by chance.
    title: 'keep',
    allowMultiline: true,
    ...readingOf(asked),
    operation: asked.operation,
    mask: asked.mask,
    nulls: nulls.length > 0 ? [...new Set([...(settings.nulls ?? []), ...nulls])] : settings.nulls,
    columns,
    policy: policy && (await compilePolicy(policy, backend, `The policy in ${path}`)),
    numbers: asked.allowDamage ? undefined : settings.numbers,
    from,
    to: asked.to && (movesTweak ? asked.to : { ...from, keyVersion: asked.to.keyVersion }),
  };
}
