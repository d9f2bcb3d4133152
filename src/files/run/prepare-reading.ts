/** Prepares a run that reads tokens: `detokenize` or `retokenize`. */
import { SetupError } from '../../errors.js';
import { type Files, isSameName } from '../io/places.js';
import { follows, partFor, refuseOtherReading } from '../manifest/flags.js';
import { checkProof } from '../manifest/proof.js';
import { pinned, recipeOf, runByRecipe } from '../manifest/recipe.js';
import { type Manifest, recipeIn } from '../manifest/schema.js';
import { haveSameRecipes, ownerOf, readManifest } from '../manifest/store.js';
import type { Backend } from './backend.js';
import type { PlannedManifest } from './commit.js';
import type { PreparedRun } from './convert-file.js';
import type { FileRun } from './file-run.js';
import { AlreadyDone, type Intent, Subject, sidecarIfAny } from './subject.js';

const unrecorded = ({ input }: Files) =>
  `${input} has no manifest to show that it is now in clear. Leave it out of a second run, which would garble it.`;

/** Reads tokens as the flags say, with no manifest to go by. */
async function prepareByFlags(
  asked: FileRun,
  files: Files,
  backend: Backend,
  intent: Intent,
): Promise<PreparedRun> {
  let run = (await intent.withPolicy?.(asked)) ?? asked;
  const inPlace = isSameName(files.input, files.output);
  if (run.operation === 'detokenize')
    return { run, files, warnings: inPlace && intent.isOneOfSeveral ? [unrecorded(files)] : [] };
  const path =
    files.manifest ?? (run.policy || intent.isOneOfSeveral ? sidecarIfAny(files.output) : undefined);
  if (path || run.policy) run = await pinned(run, backend);
  return {
    run,
    files,
    manifest: path
      ? { path, recipe: await recipeOf(run, backend), keepsOld: true, onlyCopy: inPlace }
      : undefined,
  };
}

/** Where the output's manifest goes, if the input's is at `path`. A manifest stays with the file it describes. */
function placeOfNext(run: FileRun, { input, output, manifest }: Files, path: string, isChanged: boolean) {
  const beside = sidecarIfAny(output);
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
    if (path) return { path, recipe: await recipeOf(run, backend), earlier: found.earlier };
    throw new SetupError('The new tokens need a manifest of their own. Write them to a file with --output.');
  }
  if (path === undefined) return undefined;
  const [recipe, ...earlier] = found.earlier ?? [];
  if (recipe && run.mask === undefined) return { path, recipe, earlier };
  if (!isSameName(input, output)) return undefined;
  return { path, recipe: recipeIn(found), earlier: found.earlier, isDetokenized: true };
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
async function refuseRival(subject: Subject, found: Manifest, path: string): Promise<void> {
  const beside = sidecarIfAny(subject.input);
  if (beside === undefined || isSameName(beside, path)) return;
  const own = await readManifest(beside, subject.digest);
  if (!own || (own.state === found.state && haveSameRecipes(own, found)) || (await subject.matches(found)))
    return;
  throw new SetupError(
    `${subject.name} has a manifest of its own, ${beside}, which differs from ${path}. ` +
      'Leave out --manifest, or remove the one that no longer holds.',
  );
}

export async function prepareReading(
  asked: FileRun,
  given: Files,
  backend: Backend,
  intent: Intent,
): Promise<PreparedRun> {
  const subject = new Subject(given.input);
  const path = given.manifest ?? (await subject.findManifest(intent.changed));
  const found = path === undefined ? undefined : await readManifest(path, subject.digest);
  const filesNow = () => ({ ...given, input: subject.input });
  const hasPlan = asked.columns.length > 0 || intent.withPolicy !== undefined;
  if (!found || path === undefined) {
    if (hasPlan && (given.manifest === undefined || asked.operation === 'retokenize')) {
      return prepareByFlags(asked, filesNow(), backend, intent);
    }
    throw new SetupError(
      `${path === undefined ? 'A pipe has no manifest beside it' : `There is no manifest ${path}`}. ` +
        'Name one with --manifest, or say how the tokens were made with --policy or --column.',
    );
  }
  await refuseRival(subject, found, path);
  if (found.state === 'detokenized' && !intent.again) {
    const isDone = asked.operation === 'detokenize' && (await subject.matches(found));
    throw new (isDone ? AlreadyDone : SetupError)(
      `${subject.name} has been detokenized already, as ${path} shows. If it holds tokens, give --again.`,
    );
  }
  await checkProof(found, backend, path);
  if (found.state === 'tokenized' && !intent.changed) {
    if (!(await subject.matches(found))) {
      throw new SetupError(
        `${subject.name} is not the file that ${path} describes: its digest differs, so the manifest may be ` +
          "another run's. If the file was only sorted, filtered or saved again, give --changed.",
      );
    }
    refuseOtherReading(asked, found, path);
  }
  if (intent.withPolicy && asked.operation === 'retokenize') {
    throw new SetupError(
      `${path} has the file's policy, which retokenize cannot change. Leave out --policy.`,
    );
  }
  const files = filesNow();
  const warnings = layerWarnings(asked, found);
  if (intent.withPolicy) warnings.push(`${path} was followed, and --policy was not needed.`);
  if (!follows(asked, found)) {
    const part = await partFor(asked, found, backend, path);
    if (asked.operation === 'retokenize' || isSameName(files.input, files.output)) {
      throw new SetupError(
        `${path} covers the whole file, and could not describe one that is changed in part. ` +
          `Leave out --column${asked.operation === 'detokenize' ? ', or write to another file' : ''}.`,
      );
    }
    return { run: await runByRecipe(asked, part, backend, path), files, warnings, source: found };
  }
  const run = await pinned(await runByRecipe(asked, found, backend, path), backend);
  const isChanged = intent.changed === true;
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
