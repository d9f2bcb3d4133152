/** A tokenized column that has been renamed is copied as any unlisted one, and so keeps its tokens. */
import { SetupError } from '../../errors.js';
import { digestOf } from '../../tables/io/digest.js';
import { isOrdinaryFile } from '../../tables/io/places.js';
import type { Summary } from '../file-run.js';
import { type Manifest, type RunSettings, settingsIn } from '../manifest/schema.js';
import type { PlannedManifest } from './commit.js';
import type { PreparedRun } from './convert-file.js';

/** What reads the `unread` fields, once the others are in clear. */
function settingsOfRest(source: Manifest, unread: readonly string[]): RunSettings {
  const { policy, numbers, ...settings } = settingsIn(source);
  if (!policy) return settingsIn(source);
  const entries = Object.entries(policy.fields ?? {});
  const read = entries.map(([path]) => path).filter((path) => !unread.includes(path));
  return {
    ...settings,
    policy: {
      ...policy,
      fields: Object.fromEntries(entries.filter(([path]) => unread.includes(path))),
      keep: [...(policy.keep ?? []), ...read],
    },
    numbers: numbers?.filter(({ column }) => !read.includes(column)),
  };
}

/** A policy may name columns that its file never had, so one that is missing from the file as written is no news. */
async function mayHaveRenamed({ source, files, mayHaveChanged }: PreparedRun): Promise<boolean> {
  if (source?.partlyRead) return true;
  if (!source || !mayHaveChanged) return false;
  return !isOrdinaryFile(files.input) || (await digestOf(files.input)) !== source.sha256;
}

/** Warns of columns whose tokens may remain, and returns a manifest that still tells of them. */
export async function allowForRenamed(
  prepared: PreparedRun,
  summary: Summary,
): Promise<PlannedManifest | undefined> {
  const { run, source, manifest } = prepared;
  const unread = summary.unfound ?? [];
  if (!source || unread.length === 0 || !(await mayHaveRenamed(prepared))) return manifest;
  const finding =
    `The file lacks ${unread.map((name) => `"${name}"`).join(', ')}, which the manifest lists as tokenized, ` +
    'and has columns that the manifest does not name.';
  if (run.operation === 'retokenize') {
    throw new SetupError(
      `${finding} A renamed column would stay under the old key. Give it its old name, or detokenize the file and tokenize it anew.`,
    );
  }
  // A tweak is spelt by its field's format, which a manifest no longer has once that field is in clear.
  const losesTweak = run.policy?.fields.some(({ path, definition: { tweakField } }) => {
    const tweak = tweakField === undefined ? undefined : run.policy?.field(tweakField);
    return unread.includes(path) && tweak !== undefined && !unread.includes(tweak.path);
  });
  if (manifest && (run.policy?.hasCellRules || run.policy?.definition.patterns)) {
    throw new SetupError(
      `${finding} A renamed column could not be read later by itself. Give it its old name first.`,
    );
  }
  if (manifest && losesTweak) {
    throw new SetupError(
      `${finding} A renamed column could not be read later, as its tweak would be in clear by then. Give it its old name first.`,
    );
  }
  summary.warnings.push(
    `${finding} A renamed column STILL HOLDS TOKENS. To read it, give it its old name and detokenize ` +
      `${manifest ? 'the output' : 'the input'} with --changed.`,
  );
  return (
    manifest && {
      ...manifest,
      settings: settingsOfRest(source, unread),
      earlier: source.earlier,
      isDetokenized: false,
      partlyRead: true,
    }
  );
}
