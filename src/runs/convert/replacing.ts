/** When a run may not put its output in place of a file that is there. */
import type { Stats } from 'node:fs';
import { SetupError } from '../../errors.js';
import { countOf } from '../../tables/errors.js';
import type { Destination } from '../../tables/io/destination.js';
import { digestOf } from '../../tables/io/digest.js';
import { type Files, isOrdinaryFile, isSame, statOf } from '../../tables/io/places.js';
import type { Summary } from '../file-run.js';
import { readManifest } from '../manifest/store.js';
import { InputFile } from './input-file.js';

export const isUnchanged = (before: Stats, now: Stats | undefined) =>
  isSame(before, now) && now?.mtimeMs === before.mtimeMs && now.size === before.size;

export const hasContent = (file: Files['output']): file is string =>
  isOrdinaryFile(file) && Boolean(statOf(file)?.size);

/** A file that took the place of its own input must not give way to the output of another. */
export async function refuseLosingOnlyCopy({ input, output, manifest }: Files): Promise<void> {
  if (!hasContent(output) || isSame(statOf(input), statOf(output))) return;
  const inputFile = new InputFile(output);
  const beside = await inputFile.findManifest();
  for (const path of [beside, manifest].filter(isOrdinaryFile)) {
    const found = await readManifest(path, inputFile.digest).catch(() => undefined);
    // The one beside it counts even if rows have been added since. A named one may be another file's.
    if (!found?.onlyCopy || (path !== beside && !(await inputFile.matches(found)))) continue;
    throw new SetupError(
      `${output} may be the only copy of its rows: ${path} shows that it was made in place. ` +
        'Give --output another name, or remove the file if you no longer need it.',
    );
  }
}

const isFruitless = ({ rejected, columns }: Summary) =>
  rejected > 0 && columns.every(({ converted, isErased }) => isErased || converted === 0);

const fruitless = ({ rejected }: Summary, name: string) =>
  new SetupError(
    `Nothing was converted and ${countOf(rejected, 'row')} would be left out, so ${name} was left as it is.`,
  );

export function checkReplacingInput(before: Stats | undefined, now: Stats | undefined, summary: Summary) {
  if (!before?.isFile()) return;
  if (!isUnchanged(before, now)) {
    throw new SetupError('The input changed during the run, so it was not replaced.');
  }
  if (isFruitless(summary)) throw fruitless(summary, 'the input');
  if (summary.droppedLines) {
    throw new SetupError(
      `The run drops ${countOf(summary.droppedLines, 'title line')}, which cannot be read back, so the input was left as it is. ` +
        'Give --output another name, or --title keep if the titles hold nothing personal.',
    );
  }
}

/** `path` holds an earlier output. */
export async function checkReplacingOutput(path: string, output: Destination, summary: Summary) {
  if (!isFruitless(summary) || summary.rows > summary.rejected) return;
  if ((await digestOf(path).catch(() => undefined)) !== (await output.digest()))
    throw fruitless(summary, path);
}
