/** Prepares a run that reads tokens: `detokenize` or `retokenize`. */
import { SetupError } from '../../errors.js';
import { type Files, isSameName } from '../../tables/io/places.js';
import type { Backend } from '../backends/backend.js';
import { withPartitions } from '../datasets/rename.js';
import type { FileRun } from '../file-run.js';
import { follows, partFor, refuseOtherReading } from '../manifest/flags.js';
import { checkKeys } from '../manifest/key-check.js';
import { type Manifest, settingsIn } from '../manifest/schema.js';
import { pinned, runBySettings, settingsOf } from '../manifest/settings.js';
import { haveSameSettings, ownerOf, readManifest } from '../manifest/store.js';
import type { PlannedManifest } from './commit.js';
import type { PreparedRun } from './convert-file.js';
import { AlreadyDone, InputFile, manifestPathIfAny, type RunFlags } from './input-file.js';
import { textPolicy } from './policy-file.js';

const CHANGED_TEXT =
  'What is found in text can depend on the lines around it. If lines were added, removed or moved, ' +
  'some tokens may be left, and some words that were never tokens may be changed.';

const unrecorded = ({ input }: Files) =>
  `${input} has no manifest to show that it is now in clear. Leave it out of a second run, which would garble it.`;

/** Reads tokens as the flags say, with no manifest to go by. */
async function prepareByFlags(
  asked: FileRun,
  files: Files,
  backend: Backend,
  flags: RunFlags,
): Promise<PreparedRun> {
  let run = withPartitions((await flags.withPolicy?.(asked)) ?? asked, flags.partitionKeys);
  const inPlace = isSameName(files.input, files.output);
  if (run.operation === 'detokenize')
    return { run, files, warnings: inPlace && flags.isOneOfSeveral ? [unrecorded(files)] : [] };
  const path =
    files.manifest ?? (run.policy || flags.isOneOfSeveral ? manifestPathIfAny(files.output) : undefined);
  if (path || run.policy) run = await pinned(run, backend);
  if (!path) return { run, files };
  const settings = await settingsOf(run, backend);
  return { run, files, manifest: { path, settings, keepsOld: true, onlyCopy: inPlace } };
}

/** Where the output's manifest goes, if the input's is at `path`. A manifest stays with the file it describes. */
function placeOfNext(run: FileRun, { input, output, manifest }: Files, path: string, isChanged: boolean) {
  const beside = manifestPathIfAny(output);
  if (!isSameName(input, output)) {
    return beside ?? (run.operation === 'retokenize' && manifest && !ownerOf(path) ? path : undefined);
  }
  const isBorrowed = ownerOf(path) !== undefined || (isChanged && run.operation === 'detokenize');
  return isBorrowed ? beside : path;
}

/** What a run that goes by the manifest `found` leaves at `path`. */
async function nextManifest(
  run: FileRun,
  { input, output }: Files,
  found: Manifest,
  path: string | undefined,
  backend: Backend,
): Promise<PlannedManifest | undefined> {
  if (run.operation === 'retokenize') {
    if (path) return { path, settings: await settingsOf(run, backend), earlier: found.earlier };
    throw new SetupError('The new tokens need a manifest of their own. Write them to a file with --output.');
  }
  if (path === undefined) return undefined;
  const [settings, ...earlier] = found.earlier ?? [];
  if (settings && run.mask === undefined) return { path, settings, earlier };
  if (!isSameName(input, output)) return undefined;
  return { path, settings: settingsIn(found), earlier: found.earlier, isDetokenized: true };
}

/** A run reaches only the latest layer of tokens. */
function layerWarnings({ operation }: FileRun, { earlier = [], mayHaveLayer }: Manifest): string[] {
  if (earlier.length === 0 && mayHaveLayer) {
    return [
      'The file was made with --again from a file of tokens that had changed. ' +
        "Any row that was not in clear then still holds the earlier run's tokens.",
    ];
  }
  if (earlier.length === 0) return [];
  if (operation === 'detokenize')
    return ["The file was tokenized more than once, so the output still holds an earlier run's tokens."];
  const versions = new Set(earlier.flatMap(({ keys }) => keys.map(({ version }) => version)));
  return [
    'The file was tokenized more than once, and only the last run has moved. ' +
      `Reading it back still takes key version ${[...versions].join(' and ')}.`,
  ];
}

/** `--manifest` must not overrule a manifest beside the file, which a later run may have left. */
async function refuseRival(inputFile: InputFile, found: Manifest, path: string): Promise<void> {
  const beside = manifestPathIfAny(inputFile.input);
  if (beside === undefined || isSameName(beside, path)) return;
  const own = await readManifest(beside, inputFile.digest);
  if (!own || (own.state === found.state && haveSameSettings(own, found)) || (await inputFile.matches(found)))
    return;
  throw new SetupError(
    `${inputFile.name} has a manifest of its own, ${beside}, which differs from ${path}. ` +
      'Leave out --manifest, or remove the one that no longer holds.',
  );
}

export async function prepareReading(
  asked: FileRun,
  given: Files,
  backend: Backend,
  flags: RunFlags,
): Promise<PreparedRun> {
  const inputFile = new InputFile(given.input);
  const path = given.manifest ?? (await inputFile.findManifest(flags.changed));
  const found = path === undefined ? undefined : await readManifest(path, inputFile.digest);
  const filesNow = () => ({ ...given, input: inputFile.input });
  const isText = asked.type === 'text';
  const hasRules = asked.columns.length > 0 || flags.withPolicy !== undefined || isText;
  if (!found || path === undefined) {
    if (hasRules && (given.manifest === undefined || asked.operation === 'retokenize')) {
      const implied = isText ? (run: FileRun) => textPolicy(undefined, backend)(run, undefined) : undefined;
      return prepareByFlags(asked, filesNow(), backend, {
        ...flags,
        withPolicy: flags.withPolicy ?? implied,
      });
    }
    throw new SetupError(
      `${path === undefined ? 'A pipe has no manifest beside it' : `There is no manifest ${path}`}. ` +
        'Name one with --manifest, or say how the tokens were made with --policy or --column.',
    );
  }
  await refuseRival(inputFile, found, path);
  if (found.state === 'detokenized' && !flags.again) {
    const isDone = asked.operation === 'detokenize' && (await inputFile.matches(found));
    throw new (isDone ? AlreadyDone : SetupError)(
      `${inputFile.name} has been detokenized already, as ${path} shows. If it holds tokens, give --again.`,
    );
  }
  await checkKeys(found, backend, path);
  if (found.state === 'tokenized' && !flags.changed) {
    if (!(await inputFile.matches(found))) {
      throw new SetupError(
        `${inputFile.name} is not the file that ${path} describes: its digest differs, so the manifest may be ` +
          "another run's. If the file was only sorted, filtered or saved again, give --changed.",
      );
    }
    refuseOtherReading(asked, found, path);
  }
  const policyFlags = isText ? '--policy or --find' : '--policy';
  if (flags.withPolicy && asked.operation === 'retokenize') {
    throw new SetupError(
      `${path} has the file's policy, which retokenize cannot change. Leave out ${policyFlags}.`,
    );
  }
  const warnings = layerWarnings(asked, found);
  if (flags.withPolicy) warnings.push(`${path} was followed, and ${policyFlags} was not needed.`);
  if (flags.changed && found.read.type === 'text' && !(await inputFile.matches(found)))
    warnings.push(CHANGED_TEXT);
  const files = filesNow();
  if (!follows(asked, found)) {
    const part = await partFor(asked, found, backend, path);
    if (asked.operation === 'retokenize' || isSameName(files.input, files.output)) {
      throw new SetupError(
        `${path} covers the whole file, and could not describe one that is changed in part. ` +
          `Leave out --column${asked.operation === 'detokenize' ? ', or write to another file' : ''}.`,
      );
    }
    return { run: await runBySettings(asked, part, backend, path), files, warnings, source: found };
  }
  const run = await pinned(await runBySettings(asked, found, backend, path), backend);
  const isChanged = flags.changed === true;
  const next = await nextManifest(run, files, found, placeOfNext(run, files, path, isChanged), backend);
  const manifest = next && {
    ...next,
    // The file that the old manifest was written for may still be somewhere.
    keepsOld: isChanged,
    onlyCopy: found.onlyCopy && isSameName(files.input, files.output),
    mayHaveLayer: found.mayHaveLayer,
  };
  return { run, files, warnings, source: found, mayHaveChanged: isChanged, manifest };
}
