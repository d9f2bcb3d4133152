/** Whether a run's files are apart from each other. */
import { fstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { SetupError } from '../../errors.js';
import { namesOpenFile } from './output.js';

export interface Files {
  readonly input: string | Readable;
  readonly output: string | Writable;
  readonly rejects?: string;
  /** As `--manifest` names it. */
  readonly manifest?: string;
}

type Place = string | Readable | Writable | undefined;

/** Undefined for a terminal or /dev/null, which may serve twice. */
export function statOf(file: Place): Stats | undefined {
  try {
    const descriptor = (file as { fd?: unknown } | undefined)?.fd;
    let stats: Stats | undefined;
    if (typeof file === 'string') stats = statSync(file);
    else if (typeof descriptor === 'number') stats = fstatSync(descriptor);
    return stats?.isCharacterDevice() ? undefined : stats;
  } catch {
    return undefined;
  }
}

export const isSame = (a: Stats | undefined, b: Stats | undefined) =>
  !!a && !!b && a.dev === b.dev && a.ino === b.ino;

/** The path with its links followed, though the file or its folder may not exist yet. */
function realNameOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realNameOf(dirname(path)), basename(path));
  }
}

/** Whether replacing one replaces the other. Two hard links are one file, but a rename parts them. */
export const isSameName = (a: Place, b: Place) =>
  typeof a === 'string' && typeof b === 'string' && realNameOf(a) === realNameOf(b);

export const isSamePlace = (a: Place, b: Place) => isSame(statOf(a), statOf(b)) || isSameName(a, b);

/** A regular file by its own name, or a name that is still free. Only such a file has a manifest beside it. */
export function isOrdinaryFile(file: Place): file is string {
  if (typeof file !== 'string' || namesOpenFile(file)) return false;
  try {
    return statSync(file).isFile();
  } catch {
    return true;
  }
}

export function refuseClashes({ input, output, rejects, manifest }: Files): void {
  const inPlace = isSame(statOf(input), statOf(output)) && statOf(input)?.isFile();
  if (inPlace && (typeof output !== 'string' || namesOpenFile(output))) {
    throw new SetupError('Standard output is the input file. To replace a file, name it with --output.');
  }
  if (isSamePlace(rejects, output) || isSamePlace(rejects, input)) {
    throw new SetupError('--rejects needs a file of its own, apart from the input and the output.');
  }
  if ([input, output, rejects].some((other) => isSamePlace(manifest, other))) {
    throw new SetupError(
      '--manifest needs a file of its own, apart from the input, the output and the rejects.',
    );
  }
}
