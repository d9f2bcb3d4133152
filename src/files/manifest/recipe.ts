/** From a run to the recipe that reads its output, and from a recipe to a run. */
import { SetupError } from '../../errors.js';
import type { Policy } from '../../policies/policy.js';
import { readingOf, readingOfOutput } from '../reading.js';
import type { Backend } from '../run/backend.js';
import type { FileRun } from '../run/file-run.js';
import { compilePolicy, withKeyVersions } from '../run/pin-policy.js';
import { flagFor, refuseContradictions } from './flags.js';
import { type FormatUse, KEY_WITNESS, proofOf } from './proof.js';
import type { Recipe } from './schema.js';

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
export async function recipeOf(run: FileRun, backend: Backend): Promise<Recipe> {
  const { tweak, tweakColumn, keyVersion } = run.to ?? {};
  const read = readingOfOutput(run);
  if (run.policy) {
    const policy = await withKeyVersions(run.policy, keyVersion as number | undefined, backend);
    return { policy: policy.definition, tweak, read, ...(await proofOf(usesOf(policy), backend)) };
  }
  const columns = run.columns.map(({ name, format, toFormat = format, toKeyVersion }) => ({
    name,
    format: toFormat,
    keyVersion: toKeyVersion as number,
  }));
  const uses = columns.map(({ format, keyVersion }) => ({ name: format, keyVersion }));
  return { columns, nulls: run.nulls?.slice(), tweak, tweakColumn, read, ...(await proofOf(uses, backend)) };
}

/** The run that `asked` stands for, where the manifest at `path` says how the input was made. */
export async function runByRecipe(
  asked: FileRun,
  recipe: Recipe,
  backend: Backend,
  path: string,
): Promise<FileRun> {
  refuseContradictions(asked, recipe, path);
  const from = { tweak: recipe.tweak, tweakColumn: recipe.tweakColumn };
  const movesTweak = (asked.to?.tweak ?? asked.to?.tweakColumn) !== undefined;
  const columns = (recipe.columns ?? []).map(({ name, format, keyVersion }) => ({
    name,
    format,
    toFormat: flagFor(asked, { name, format })?.toFormat,
    fromKeyVersion: keyVersion,
    toKeyVersion: keyVersion,
  }));
  if (
    asked.to &&
    asked.to.keyVersion === undefined &&
    !movesTweak &&
    !columns.some(({ toFormat }) => toFormat)
  ) {
    throw new SetupError('Say where the tokens are to move, as with --to-key-version primary.');
  }
  // A file that has been through a database may have new words for "no value".
  const { nulls = [] } = asked;
  const policy = recipe.policy && {
    ...recipe.policy,
    nulls: [recipe.policy.nulls ?? [], nulls].flat(),
  };
  return {
    ...recipe.read,
    // The tokenizing run has settled what these guard, and tokens can trip them by chance.
    title: 'keep',
    allowMultiline: true,
    ...readingOf(asked),
    operation: asked.operation,
    mask: asked.mask,
    nulls: nulls.length > 0 ? [...new Set([...(recipe.nulls ?? []), ...nulls])] : recipe.nulls,
    columns,
    policy: policy && (await compilePolicy(policy, backend, `The policy in ${path}`)),
    numbers: asked.allowDamage ? undefined : recipe.numbers,
    from,
    to: asked.to && (movesTweak ? asked.to : { ...from, keyVersion: asked.to.keyVersion }),
  };
}
