/** Prepares the run over one part of a dataset, whose place in the output depends on its tokens. */
import { readdirSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { SetupError } from '../../errors.js';
import { countOf } from '../../tables/errors.js';
import { type Files, isSamePlace } from '../../tables/io/places.js';
import { partitionsOf } from '../../tables/partitions.js';
import type { Backend } from '../backends/backend.js';
import type { PreparedRun } from '../convert/convert-file.js';
import { isFolder, type Source } from '../convert/sources.js';
import { apartManifestPathOf, hasManifest } from '../manifest/store.js';
import { binderOfRun } from '../run-rules.js';
import { type Dataset, isParquetName, partitionKeysOf, rootAbove } from './parts.js';
import { renamedPart } from './rename.js';

const NUMBER = /^[1-9]\d*$/;
const PADDED_NUMBER = /^0\d+$/;

function warningsOn(name: string, renamed: string, { run }: PreparedRun): string[] {
  if (run.operation === 'detokenize') return [];
  const after = partitionsOf(renamed);
  return partitionsOf(name).flatMap(({ key, value }, index) => {
    if (!run.partitions?.includes(key))
      return `The value of "${key}" is in the name of the file's folder, and stays in clear there. To tokenize it, name it as any other column.`;
    return NUMBER.test(value ?? '') && PADDED_NUMBER.test(after[index].value ?? '')
      ? `A token of "${key}" starts with 0, which readers drop when they take folder names for numbers. Read the column as text, or give it the format number.`
      : [];
  });
}

/** A shell makes `events/*` into the partitions themselves. The names of folders that were given do not reach the output. */
function warningsOnFoldersAbove({ path }: Dataset, output: string, { run }: PreparedRun): string[] {
  const keysAbove = (folder: string) => partitionKeysOf(`${relative(rootAbove(folder), folder)}/`);
  const written = keysAbove(output);
  return keysAbove(path).flatMap((key) => {
    const advice = "Give the dataset's own folder.";
    if (!written.includes(key))
      return `The output lacks the column "${key}", which is in the name of a folder that was given. ${advice}`;
    return binderOfRun(run).fieldAt(key).treatment === 'convert'
      ? `The value of "${key}" is in the name of the output's folder, and was not converted there. ${advice}`
      : [];
  });
}

export async function preparePart(
  { name, dataset }: Source & { dataset: Dataset },
  files: Files,
  outputFolder: string | undefined,
  prepare: (files: Files) => Promise<PreparedRun>,
  backend: Backend,
): Promise<PreparedRun> {
  let prepared = await prepare(files);
  const renamed = await renamedPart(name, prepared.run, backend);
  const isInPlace =
    outputFolder === undefined || isSamePlace(join(outputFolder, dataset.below), dataset.path);
  // A folder's name and its manifest cannot change in one step, and its new name may be another's old one.
  if (isInPlace && renamed !== name)
    throw new SetupError("The dataset's folders get new names, so give --output another folder.");
  if (!isInPlace && renamed !== name)
    prepared = await prepare({ ...files, output: join(outputFolder, renamed) });
  const { manifest } = prepared;
  const path = manifest && !hasManifest(manifest.path) && apartManifestPathOf(String(prepared.files.output));
  const output = isInPlace ? dataset.path : join(outputFolder, dataset.below);
  return {
    ...prepared,
    manifest: manifest && path ? { ...manifest, path } : manifest,
    warnings: [
      ...(prepared.warnings ?? []),
      ...warningsOn(name, renamed, prepared),
      ...warningsOnFoldersAbove(dataset, output, prepared),
    ],
    dataset: { input: dataset.path, output },
  };
}

/** Tokens can differ in case alone, which these systems' usual disks take no notice of. */
const FOLDS_CASE = process.platform === 'darwin' || process.platform === 'win32';

/** No two parts may meet in one file or, by their case, in one folder. */
export function refuseMerging(runs: readonly PreparedRun[]): void {
  const files = new Set<string>();
  const folders = new Map<string, string>();
  for (const { files: own, dataset } of runs) {
    if (!dataset) continue;
    const path = resolve(String(own.output));
    let clashes = files.has(path);
    files.add(path);
    for (const { index } of FOLDS_CASE ? path.matchAll(/[\\/]/g) : []) {
      const folder = path.slice(0, index);
      clashes ||= (folders.get(folder.toLowerCase()) ?? folder) !== folder;
      folders.set(folder.toLowerCase(), folder);
    }
    if (clashes)
      throw new SetupError(
        `${dataset.input}: Two of its folders would get the same name, and rows could be lost. Give their column another format.`,
      );
  }
}

/** Readers take every file in a dataset's folder for a part, so those of an earlier run would show as more rows. */
export function warningsOnOldParts(runs: readonly PreparedRun[]): string[] {
  const { input, output } = runs[0].dataset ?? {};
  if (output === undefined || output === input || !isFolder(output)) return [];
  const own = new Set(runs.map(({ files }) => relative(output, String(files.output))));
  const others = readdirSync(output, { recursive: true, encoding: 'utf8' }).filter(
    (name) => isParquetName(name) && !own.has(name) && /^(?:[^\\/]+=[^\\/]*[\\/])*[^\\/]+$/.test(name),
  );
  if (others.length === 0) return [];
  return [
    `${output} also holds ${countOf(others.length, 'Parquet file')} from elsewhere, which readers will take for rows of this table.`,
  ];
}
