/** Where each of several files goes. */
import { mkdirSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SetupError } from '../../errors.js';
import { kindOfName } from '../../tables/detect-kind.js';
import { attempt, ifPossible } from '../../tables/io/output.js';
import { type Files, isSamePlace, statOf } from '../../tables/io/places.js';
import { partitionsOf } from '../../tables/partitions.js';
import type { Source } from './sources.js';

export interface Folders {
  /** Without it, each file is replaced. */
  readonly output?: string;
  readonly rejects?: string;
}

export function filesOf(sources: readonly Source[], { output, rejects }: Folders): Files[] {
  for (const folder of [output, rejects]) {
    if (statOf(folder)?.isDirectory() === false)
      throw new SetupError(`${folder} must be a folder, to take several files.`);
    if (folder !== undefined && !statOf(folder) && !/[\\/]$/.test(folder) && kindOfName(folder)) {
      throw new SetupError(
        `${folder} is named like a file, but several files go to a folder. If you mean a folder, write ${folder}/.`,
      );
    }
  }
  const all = sources.map(({ path, name }) => ({
    input: path,
    output: output === undefined ? path : join(output, name),
    rejects: rejects && join(rejects, name),
  }));
  const identityOf = (path: string | undefined) => {
    const stats = statOf(path);
    return stats && `${stats.dev} ${stats.ino}`;
  };
  const inputs = new Set(all.map(({ input }) => identityOf(input)).filter(Boolean));
  for (const { input, output, rejects } of all) {
    const clash = [output, rejects].find((path) => inputs.has(identityOf(path)) && !isSamePlace(path, input));
    if (clash)
      throw new SetupError(`${clash} is an input of this run, and would be overwritten by ${input}.`);
  }
  return all;
}

/** Returns a function that removes those of the new folders that are still empty. */
export function makeFolders({ output, rejects, manifest }: Files): () => void {
  const made: string[] = [];
  function make(folder: string): void {
    if (statOf(folder) || dirname(folder) === folder) return;
    make(dirname(folder));
    attempt(folder, () => mkdirSync(folder, { recursive: true }));
    made.unshift(folder);
  }
  for (const path of [output, rejects, manifest]) if (typeof path === 'string') make(dirname(path));
  return () => {
    for (const folder of made) ifPossible(() => rmdirSync(folder));
  };
}

/** Only Parquet's partitions are columns. Text files can lie in folders such as `zip=02134` too. */
export const partitionWarnings = (name: string) =>
  partitionsOf(name).map(
    ({ key }) => `The value of "${key}" is in the name of the file's folder, and stays in clear there.`,
  );
