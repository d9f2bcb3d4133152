/** From a file command's arguments to its runs, one for each file, all checked before the first is made. */
import { basename } from 'node:path';
import { SetupError } from '../errors.js';
import type { Backend } from '../runs/backends/backend.js';
import type { PreparedRun } from '../runs/convert/convert-file.js';
import { dependenciesOf, refuseReplacingDependencies } from '../runs/convert/dependencies.js';
import { AlreadyDone } from '../runs/convert/input-file.js';
import { openPolicy, textPolicy } from '../runs/convert/policy-file.js';
import { prepareRun } from '../runs/convert/prepare.js';
import { filesOf, partitionWarnings } from '../runs/convert/several.js';
import { isFolder, listSources } from '../runs/convert/sources.js';
import { type Dataset, partitionKeysOf } from '../runs/datasets/parts.js';
import { preparePart, refuseMerging } from '../runs/datasets/prepare-part.js';
import type { FileRun } from '../runs/file-run.js';
import { type Files, isOrdinaryFile, isSameName } from '../tables/io/places.js';
import type { FileFlags } from './file-options.js';

export const areSeveral = (paths: readonly string[], { output }: FileFlags) =>
  paths.length > 1 ||
  paths.some(isFolder) ||
  (paths.length === 1 && output !== undefined && (output.endsWith('/') || isFolder(output)));

/** With several files, a message must say which it is about. */
export async function about<Result>(name: string | undefined, step: () => Promise<Result>): Promise<Result> {
  try {
    return await step();
  } catch (error) {
    if (name !== undefined && error instanceof SetupError) error.message = `${name}: ${error.message}`;
    throw error;
  }
}

export async function prepareRuns(
  run: FileRun,
  paths: readonly string[],
  flags: FileFlags,
  backend: Backend,
  onSkip: (path: string, reason: string) => void,
): Promise<PreparedRun[]> {
  const { output, rejects, manifest, changed, again, append } = flags;
  const isImplied = run.type === 'text' && (run.operation === 'tokenize' || flags.find !== undefined);
  const implied = isImplied ? textPolicy(flags.find, backend) : undefined;
  const policy = flags.policy === undefined ? implied : await openPolicy(flags.policy, backend);
  const isOneOfSeveral = areSeveral(paths, flags);
  const dependencies = dependenciesOf(flags.policy, process.env);
  const prepare = (files: Files, name: string | undefined, dataset?: Dataset) => {
    refuseReplacingDependencies(files, dependencies);
    return prepareRun(run, files, backend, {
      changed,
      again,
      append,
      isOneOfSeveral,
      partitionKeys: dataset && partitionKeysOf(name ?? ''),
      withPolicy: policy && ((bare) => policy(bare, name, dataset?.name)),
    });
  };
  // A rotation by the manifest has nothing else to say, and leaves the file where it is.
  const staysInPlace =
    run.operation === 'retokenize' && output === undefined && !policy && run.columns.length === 0;

  if (!isOneOfSeveral) {
    const path = paths[0] === '-' ? undefined : paths[0];
    const target = staysInPlace && isOrdinaryFile(path) ? path : output;
    const files = {
      input: path ?? process.stdin,
      output: target === undefined || target === '-' ? process.stdout : target,
    };
    return [await prepare({ ...files, rejects, manifest }, path && basename(path))];
  }

  if (output === '-' || (output === undefined && !staysInPlace)) {
    throw new SetupError(
      'Several files, or a folder, need a folder for their output. Name it with --output.',
    );
  }
  if (manifest !== undefined)
    throw new SetupError('Each of several files has its own manifest. Leave out --manifest.');
  const apart = [output, rejects, ...dependencies.map(({ path }) => path)].filter(
    (path) => path !== undefined,
  );
  const sources = listSources(paths, apart, onSkip, run.type === 'text');
  const runs: PreparedRun[] = [];
  const done: { path: string; refusal: AlreadyDone }[] = [];
  for (const [index, files] of filesOf(sources, { output, rejects }).entries()) {
    const { path, name, dataset } = sources[index];
    try {
      if (dataset) {
        const prepareAs = (own: Files) => prepare(own, name, dataset);
        runs.push(
          await about(path, () => preparePart({ path, name, dataset }, files, output, prepareAs, backend)),
        );
        continue;
      }
      const prepared = await about(path, () => prepare(files, name));
      const warnings = [prepared.warnings ?? [], run.operation === 'tokenize' ? partitionWarnings(name) : []];
      runs.push({ ...prepared, warnings: warnings.flat() });
    } catch (error) {
      if (!(error instanceof AlreadyDone && isSameName(files.input, files.output))) throw error;
      done.push({ path, refusal: error });
    }
  }
  // The same command finishes a run that stopped half-way. With --again it would do the finished files twice.
  if (runs.length === 0) throw done[0].refusal;
  refuseMerging(runs);
  for (const { path } of done) onSkip(path, `it is ${run.operation}d already`);
  return runs;
}
