import type { Stats } from 'node:fs';
import { SetupError } from '../../errors.js';
import { checkOutputName, kindOf } from '../../tables/detect-kind.js';
import { countOf } from '../../tables/errors.js';
import { type Destination, openDestination } from '../../tables/io/destination.js';
import { openInput } from '../../tables/io/input.js';
import { type Files, isSame, statOf } from '../../tables/io/places.js';
import type { Column } from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import type { FileRun, Summary } from '../file-run.js';
import type { Manifest } from '../manifest/schema.js';
import { appendingTo, checkAppendable, type EarlierRows, lockOutput, numbersOfBoth } from './appending.js';
import { commitOutput, commitRejects, type PlannedManifest } from './commit.js';
import { convert } from './convert.js';
import { allowForRenamed } from './renamed-columns.js';
import { checkReplacingInput, checkReplacingOutput, hasContent, isUnchanged } from './replacing.js';
import { makeFolders } from './several.js';

export interface PreparedRun {
  readonly run: FileRun;
  readonly files: Files;
  /** The manifest that the input is read by. */
  readonly source?: Manifest;
  /** `--changed` was given, so the input's digest was not checked. */
  readonly mayHaveChanged?: boolean;
  readonly manifest?: PlannedManifest;
  /** The input as it was when its manifest was looked for. */
  readonly checkedAs?: Stats;
  readonly append?: { readonly earlier: EarlierRows | undefined };
  readonly warnings?: readonly string[];
  /** The folders of the output, the rejects and the manifest are made if they are missing. */
  readonly makesFolders?: boolean;
  /** The folders of the dataset that the file is a part of. */
  readonly dataset?: { readonly input: string; readonly output: string };
}

export interface FileProgress {
  readonly rows: number;
  /** From 0 to 1. Unknown for a pipe. */
  readonly share?: number;
}

export interface Watcher {
  /** Aborting removes the unfinished files at once. */
  readonly signal?: AbortSignal;
  onProgress?(progress: FileProgress): void;
  onReject?(message: string): void;
  /** Whether to spend a look on the columns that `--column` leaves alone. */
  readonly wantsUntouched?: boolean;
}

/** Output files appear whole or not at all, and the output may be the input. */
export async function convertFile(
  prepared: PreparedRun,
  backend: Backend,
  watcher: Watcher = {},
): Promise<Summary> {
  const { run, files, source, manifest, checkedAs, warnings = [], makesFolders } = prepared;
  const earlier = prepared.append?.earlier;
  const before = statOf(files.input);
  if (checkedAs && !isUnchanged(checkedAs, before)) {
    throw new SetupError(
      'The input changed after it was checked, perhaps by another run, so it was not read.',
    );
  }
  // Settled now, since another run may put a new file under the name meanwhile.
  const inPlace = isSame(before, statOf(files.output));
  const outputPath = typeof files.output === 'string' ? files.output : undefined;
  const input = await openInput(files.input);
  let output: Destination | undefined;
  let rejects: Destination | undefined;
  let removeEmptyFolders: (() => void) | undefined;
  let unlock: (() => void) | undefined;
  const discard = () => {
    unlock?.();
    output?.discard();
    rejects?.discard();
    removeEmptyFolders?.();
  };
  watcher.signal?.addEventListener('abort', discard);
  try {
    const kind = kindOf(input, run.type);
    if (outputPath !== undefined) checkOutputName(outputPath, kind);
    if (prepared.append) checkAppendable(kind, run, earlier);
    const isPrivate = run.operation === 'detokenize';
    const mayCutOutput = !inPlace && files.rejects !== undefined && hasContent(files.output);
    if (makesFolders) removeEmptyFolders = makeFolders({ ...files, manifest: manifest?.path });
    output = await openDestination(files.output, {
      isPrivate,
      needsDigest: manifest !== undefined || mayCutOutput,
    });
    if (earlier) output = appendingTo(output, earlier);
    if (files.rejects !== undefined)
      rejects = await openDestination(files.rejects, { isPrivate: true, needsDigest: true });
    const declared = new Map<string, Column>();
    const streams = { input, output, rejects };
    const summary = await convert(run, backend, kind, streams, {
      wantsNumbers: manifest !== undefined && run.operation !== 'detokenize',
      onReject: watcher.onReject,
      onColumns(columns) {
        for (const column of columns) declared.set(column.path, column);
      },
      onBatch({ rows, rejected }) {
        watcher.signal?.throwIfAborted();
        watcher.onProgress?.({ rows: rows + rejected, share: input.share });
      },
    });
    summary.warnings.push(...warnings);
    const planned = await allowForRenamed(prepared, summary);
    if (watcher.wantsUntouched && run.operation === 'tokenize' && !run.policy && !manifest?.earlier) {
      const { untouchedPersonalColumns } = await import('../scan/untouched.js');
      summary.untouched = await untouchedPersonalColumns(run, input, [...declared.values()]);
    }
    await Promise.all([output.end(), rejects?.end()]);
    if (inPlace) checkReplacingInput(before, statOf(files.output), summary);
    if (mayCutOutput && outputPath) await checkReplacingOutput(outputPath, output, summary);
    if (prepared.append && outputPath)
      unlock = lockOutput(outputPath, () =>
        earlier ? isUnchanged(earlier.checkedAs, statOf(outputPath)) : !hasContent(outputPath),
      );
    if (earlier) {
      summary.numbers = numbersOfBoth(run, earlier, summary.numbers);
      summary.notes.push(
        `The rows were added to the ${countOf(earlier.manifest.rows, 'row')} that ${earlier.path} had.`,
      );
    }
    // Rejects first: where the output replaces the input, they are the only copy of their rows.
    if (rejects && files.rejects !== undefined) {
      const tokensOf = source && { ...source, onlyCopy: (inPlace && source.onlyCopy) || undefined };
      await commitRejects(files.rejects, rejects, tokensOf, summary);
    }
    await commitOutput(outputPath, output, planned && { ...planned, follows: earlier?.manifest }, summary);
    return summary;
  } finally {
    watcher.signal?.removeEventListener('abort', discard);
    discard();
    await input.close();
  }
}
