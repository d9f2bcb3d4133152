/** Settles, before anything is written, what a run over one file will do and which manifests it reads and leaves. */
import { existsSync } from 'node:fs';
import { SetupError } from '../../errors.js';
import { digestOf } from '../../tables/io/digest.js';
import { type Files, isOrdinaryFile, isSame, refuseClashes, statOf } from '../../tables/io/places.js';
import type { Backend } from '../backends/backend.js';
import { refuseLeavingFolders, withPartitions } from '../datasets/rename.js';
import type { FileRun } from '../file-run.js';
import { settingsIn } from '../manifest/schema.js';
import { pinned, settingsOf } from '../manifest/settings.js';
import {
  checkWritable,
  isMadeWith,
  isManifestName,
  manifestPathOf,
  readManifest,
} from '../manifest/store.js';
import { earlierRowsOf } from './appending.js';
import type { PreparedRun } from './convert-file.js';
import { AlreadyDone, InputFile, manifestPathIfAny, type RunFlags } from './input-file.js';
import { prepareReading } from './prepare-reading.js';
import { refuseLosingOnlyCopy } from './replacing.js';

const SECOND_LAYER =
  'Any row that still held tokens has now been tokenized twice, and detokenize will give back its tokens.';

/** The manifest that calls the input tokenized, if one does. `named` is the one that `--manifest` names. */
async function signOfTokens(inputFile: InputFile, named: string | undefined) {
  const beside = await inputFile.findManifest();
  if (beside === undefined) return undefined;
  // The manifest that is to be written may well be that of another file.
  const other = isOrdinaryFile(named) && (await readManifest(named, inputFile.digest).catch(() => undefined));
  if (other && other.state === 'tokenized' && (await inputFile.matches(other)))
    return { path: named, found: other, matches: true };
  const found = await readManifest(beside, inputFile.digest);
  return found?.state === 'tokenized'
    ? { path: beside, found, matches: await inputFile.matches(found) }
    : undefined;
}

async function prepareTokenizing(
  asked: FileRun,
  files: Files,
  backend: Backend,
  flags: RunFlags,
): Promise<PreparedRun> {
  const inputFile = new InputFile(files.input);
  const sign = await signOfTokens(inputFile, files.manifest);
  let run = withPartitions((await flags.withPolicy?.(asked)) ?? asked, flags.partitionKeys);
  const earlier = sign?.matches ? [settingsIn(sign.found), ...(sign.found.earlier ?? [])] : undefined;
  const needsManifest = run.policy || earlier || flags.isOneOfSeveral || flags.append;
  const path = files.manifest ?? (needsManifest ? manifestPathIfAny(files.output) : undefined);
  if (path || run.policy) run = await pinned(run, backend);
  if (sign && !flags.again) {
    const isDone =
      sign.matches && flags.isOneOfSeveral && isMadeWith(sign.found, await settingsOf(run, backend));
    throw new (isDone ? AlreadyDone : SetupError)(
      sign.matches
        ? `${inputFile.name} is tokenized already, as ${sign.path} shows. To tokenize its tokens, give --again.`
        : `${sign.path} says that ${inputFile.name} is tokenized, though the file has changed since. ` +
            'Give --again only if EVERY row is in clear. If you added rows to the tokens, take them out, and add them with --append.',
    );
  }
  const inPlace = isSame(statOf(files.input), statOf(files.output));
  // What is erased cannot be read back, and the input may be its only copy.
  if (inPlace && run.policy?.destroys) {
    throw new SetupError(
      'The policy erases, sets or empties columns, which cannot be read back, so the input was left as it is. Give --output another name.',
    );
  }
  const isChanged = sign?.matches === false;
  const warnings = isChanged ? [SECOND_LAYER] : [];
  if (!path) {
    const warning = 'No manifest was written, as the output is not a file. Name one with --manifest.';
    return { run, files, warnings: run.policy || earlier ? [...warnings, warning] : warnings };
  }
  const settings = await settingsOf(run, backend);
  const mayHaveLayer = isChanged || sign?.found.mayHaveLayer;
  const manifest = { path, settings, earlier, keepsOld: isChanged, onlyCopy: inPlace, mayHaveLayer };
  return { run, files, warnings, manifest };
}

export async function prepareRun(
  asked: FileRun,
  files: Files,
  backend: Backend,
  flags: RunFlags = {},
): Promise<PreparedRun> {
  refuseClashes(files);
  const { input, output, rejects } = files;
  for (const path of [output, rejects]) {
    if (typeof path === 'string' && isManifestName(path))
      throw new SetupError(`${path} is the name of a manifest. Write the rows to another.`);
  }
  const checkedAs = isOrdinaryFile(input) ? statOf(input) : undefined;
  // Finishes a run that was cut short, before this one can be cut short too.
  if (isOrdinaryFile(output) && existsSync(output))
    await readManifest(manifestPathOf(output), () => digestOf(output)).catch(() => undefined);
  const prepare = asked.operation === 'tokenize' ? prepareTokenizing : prepareReading;
  const prepared = await prepare(asked, files, backend, flags);
  const append = flags.append
    ? { earlier: await earlierRowsOf(files, prepared.manifest?.settings, flags.isOneOfSeveral) }
    : undefined;
  if (prepared.manifest) refuseLeavingFolders(prepared.run, flags.partitionKeys);
  if (!append) await refuseLosingOnlyCopy(files);
  if (prepared.manifest) checkWritable(prepared.manifest.path, !flags.isOneOfSeveral);
  return { ...prepared, append, checkedAs, makesFolders: flags.isOneOfSeveral };
}
