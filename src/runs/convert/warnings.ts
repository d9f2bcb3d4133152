import { countOf } from '../../tables/errors.js';
import type { FileRun, Summary } from '../file-run.js';

/** Under `unlisted: erase`, a field that the file seems to lack may be misspelt, and its real column erased. */
function warningOnErasing({ operation, policy }: FileRun, { columns, rows }: Summary): string | undefined {
  if (operation !== 'tokenize' || policy?.unlisted !== 'erase' || rows === 0) return undefined;
  const unmet = columns.find(({ isErased, converted, empty }) => !isErased && converted + empty === 0);
  return (
    unmet && `No row has the field "${unmet.name}". If it is misspelt, unlisted: erase erases the real one.`
  );
}

function reasonForNothing({ policy }: FileRun, { columns, rejected }: Summary): string {
  if (rejected > 0) return 'every row that has a value was rejected';
  const wasSearched = columns.some(({ name, unchanged }) => unchanged > 0 && policy?.field(name)?.wanted);
  return wasSearched
    ? 'the text was searched, and nothing that `find` lists was found'
    : 'no chosen cell has a value';
}

/** What a finished run may have done that the user did not mean. */
export function warningsOf(run: FileRun, summary: Summary): string[] {
  const [{ operation }, { columns }] = [run, summary];
  const warnings = [warningOnErasing(run, summary) ?? []].flat();
  if (columns.length > 0 && columns.every(({ converted }) => converted === 0)) {
    warnings.push(`NOTHING was ${operation}d: ${reasonForNothing(run, summary)}.`);
  }
  for (const { name, nullWords } of operation === 'tokenize' ? columns : []) {
    if (nullWords === 0) continue;
    warnings.push(
      `Column "${name}" has ${countOf(nullWords, 'cell')} such as NULL, N/A or \\N, tokenized as any other text. ` +
        'To leave a word that means "no value" as it is, name it with --null.',
    );
  }
  return warnings;
}
