/** A hint for runs with `--column`: which of the other columns look personal, by a scan of the first rows. */
import { Readable } from 'node:stream';
import { SetupError } from '../../errors.js';
import { DEFAULT_FIND, wantedOf } from '../../finder/kinds.js';
import type { Input } from '../../tables/io/input.js';
import { isOrdinaryFile } from '../../tables/io/places.js';
import type { Column } from '../../tables/kind.js';
import { looksLikeName } from '../../tables/names.js';
import { readingOf } from '../../tables/reading.js';
import { Catalog } from '../../tokenizer/catalog.js';
import type { FileRun } from '../file-run.js';
import { binderOfRun } from '../run-rules.js';
import { profile } from './profile.js';
import { ScannedFile } from './scanned-file.js';

/** `declared` are the columns that the run has met. A dump's later tables can be judged only by their names. */
export async function untouchedPersonalColumns(
  run: FileRun,
  input: Input,
  declared: readonly Column[],
): Promise<string[]> {
  const catalog = new Catalog();
  const { name, start } = input;
  // A pipe cannot be read twice, so its first whole lines stand in for it.
  const open = () =>
    isOrdinaryFile(name)
      ? name
      : Readable.from([start.subarray(0, start.lastIndexOf('\n') + 1 || undefined)]);
  const file = new ScannedFile({ name: '', open }, readingOf(run), { sample: 100, stopsAtFirstRows: true });
  try {
    await profile(
      file,
      wantedOf(DEFAULT_FIND, (format) => catalog.get(format)),
      [],
    );
  } catch (error) {
    // The run itself reads the file by the names it was given, and reports what is wrong with it.
    if (!(error instanceof SetupError)) throw error;
  }
  for (const column of declared) if (!column.header) file.add(column);
  const binder = binderOfRun(run);
  const isChosen = (path: string) => binder.fieldAt(path).treatment === 'convert';
  return [...file.columns.values()]
    .filter(({ path }, index) => !isChosen(path) && !isChosen(`@${index + 1}`) && looksLikeName(path))
    .filter(({ finds, header, values, facts }) => finds > 0 || (header.hint && (values > 0 || facts.type)))
    .map(({ path }) => path);
}
