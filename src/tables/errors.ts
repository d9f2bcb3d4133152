/** How what is wrong with a file is put to the user. */
import { SetupError } from '../errors.js';
import type { Column, FileKind, RowError } from './kind.js';
import { looksLikeName } from './names.js';
import type { ReadingOptions } from './reading.js';

/** As `toLocaleString` would, which first takes 20 ms to load its data. */
export const grouped = (count: number) => String(Math.round(count)).replace(/\B(?=(?:\d{3})+$)/g, ',');

export const countOf = (count: number, noun: string) => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;

export function describeRowError(line: number, { column, cause }: RowError, unit: FileKind['unit'] = 'Line') {
  return `${unit} ${line}${column === undefined ? '' : `, column "${column}"`}: ${cause}`;
}

/** The file cannot be read on without a guess. `suggestedFlags` is the likeliest, for whoever may make one. */
export class AmbiguityError extends SetupError {
  constructor(
    message: string,
    readonly suggestedFlags?: ReadingOptions,
  ) {
    super(message);
  }
}

/** For what no rejects file can take, because it puts the rest of the file in doubt. */
export const lineError = (line: number, cause: string, suggestedFlags?: ReadingOptions) =>
  new AmbiguityError(describeRowError(line, { cause }), suggestedFlags);

export function unlistedRowError(paths: readonly string[]): RowError {
  const shown = paths.map((path) =>
    looksLikeName(path) ? `"${path}"` : 'a field whose name may be a value',
  );
  return {
    cause: `The policy does not name ${[...new Set(shown)].join(', ')}. Add each to fields, keep or erase.`,
  };
}

export const columnError = ({ path }: Pick<Column, 'path'>, cause: string) =>
  new SetupError(`Column "${path}" ${cause}`);

export const unfitConstant = ({ path, type }: Column) =>
  columnError({ path }, `has the type ${type?.name}, which does not take the constant that set gives it.`);
