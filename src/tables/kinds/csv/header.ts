/** Finds a CSV file's separator and header by the one thing known about it: the names asked for. */

import { SetupError } from '../../../errors.js';
import { countOf, lineError } from '../../errors.js';
import type { Field } from '../../kind.js';
import { foldName, looksLikeName } from '../../names.js';
import { DELIMITER_NAMES, type ReadingOptions } from '../../reading.js';
import { isAscii } from '../../text/encoding.js';
import { endOfLine } from '../../text/lines.js';
import type { TextSource } from '../../text/text-source.js';
import { type CsvDialect, type CsvRecord, cellTexts, readRecord } from './record.js';

/** The header must lie within these, and within the text that the source holds at first. */
const HEAD_LINES = 100;

/** The header, or with `--no-header` the first row. */
export interface Header {
  readonly dialect: CsvDialect;
  readonly line: number;
  readonly start: number;
  readonly record: CsvRecord;
  /** Each cell without the spaces around it, and the same folded. */
  readonly labels: readonly string[];
  readonly names: readonly string[];
}

export const positionOf = (name: string) =>
  /^@[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : undefined;
export const filled = ({ names }: Header) => names.filter(Boolean).length;

function has({ names }: Header, name: string): boolean {
  const position = positionOf(name);
  return position === undefined ? names.includes(foldName(name)) : position < names.length;
}

/** Each of the first lines, read as though it were the header. */
export function candidates(
  { text, atEnd, encoding }: TextSource,
  dialect: CsvDialect,
  options: ReadingOptions,
): Header[] {
  const found: Header[] = [];
  const { headerLine } = options;
  let start: number | undefined = 0;
  for (
    let line = 1;
    line <= (headerLine ?? HEAD_LINES) && start !== undefined && start < text.length;
    line++
  ) {
    const record = line === (headerLine ?? line) ? readRecord(text, start, dialect, atEnd) : undefined;
    if (record && !record.error) {
      const labels = cellTexts(record, dialect).map((cell) => encoding.readLoosely(cell).trim());
      const names = labels.map(foldName);
      if (names.some(Boolean)) found.push({ dialect, line, start, record, labels, names });
    } else if (options.header === false) {
      // A row that cannot be read must not pass for a title.
      break;
    }
    start = endOfLine(text, start, atEnd);
  }
  return options.header === false ? found.slice(0, 1) : found;
}

const MAX_HEADERS_SHOWN = 40;
const USUAL_HEADER =
  /(?:^|_)id$|^(?:(?:first|last|full)[ _]?)?name$|^(?:ssn|dob|e-?mail|address|date|amount)$/i;

function bestMatch(all: readonly Header[], wanted: readonly string[]): Header | undefined {
  const names = wanted.filter((name) => positionOf(name) === undefined);
  const scores = all.map((header) => names.filter((name) => has(header, name)).length);
  const top = Math.max(...scores);
  return top > 0 ? all[scores.indexOf(top)] : undefined;
}

/**
 * A file's words are shown only if they are surely its headers, since otherwise they are values. A first row of
 * names and towns looks like a header too, so it takes a name that was asked for, or one that is usual.
 */
function listing(header: Header | undefined, isSure: boolean): string {
  if (!header?.labels.every(looksLikeName)) return '';
  if (!isSure && !header.labels.some((label) => USUAL_HEADER.test(label))) return '';
  const shown = header.labels.slice(0, MAX_HEADERS_SHOWN).map((label) => `"${label}"`);
  return ` Line ${header.line} has ${shown.join(', ')}${header.labels.length > shown.length ? ' and more' : ''}.`;
}

function notFound(all: readonly Header[], wanted: readonly string[], options: ReadingOptions): SetupError {
  const best = bestMatch(all, wanted);
  const missing = wanted
    .filter((name) => !best || !has(best, name))
    .slice(0, MAX_HEADERS_SHOWN)
    .map((name) => `"${name}"`);
  if (best) {
    return lineError(
      best.line,
      `There is no column ${missing.join(' or ')} among its ${countOf(best.names.length, 'cell')}.${listing(best, true)}`,
    );
  }
  if (options.header === false) {
    return new SetupError(
      all.length > 0
        ? `There is no column ${missing.join(' or ')} in the first row. Check the position, or give --delimiter.`
        : 'The first row is missing, too long, or has a stray quote. Mend it, or give --delimiter or --no-quotes.',
    );
  }
  const [widest] = all.filter(({ line }) => line === all[0].line).sort((a, b) => filled(b) - filled(a));
  const place = options.headerLine ? `on line ${options.headerLine}` : `in the first ${HEAD_LINES} lines`;
  return new SetupError(
    `There is no column ${missing.join(' or ')} ${place}.${listing(widest, false)} Check the spelling. ` +
      (options.encoding || isAscii(missing.join())
        ? ''
        : 'If the file is not UTF-8, name its encoding, as with --encoding shift_jis. ') +
      'For a separator other than comma, semicolon, tab or pipe, give --delimiter; for a header further down, ' +
      '--header-line; for a file without one, --no-header and positions, as in --column @2=ssn.',
  );
}

export function delimitersToTry(text: string, byPosition: boolean, options: ReadingOptions): string[] {
  // Excel reads a first line of "sep=;" as naming the separator.
  const named = options.delimiter ?? /^"?sep=([\t -!#-~])"?[\r\n]/i.exec(text)?.[1];
  if (named !== undefined) return [named];
  // Only a header's names can show that a TSV file has another separator. A comma may be part of a value.
  if (byPosition && options.type === 'tsv') return ['\t'];
  return [...new Set([options.type === 'tsv' ? '\t' : ',', ...Object.keys(DELIMITER_NAMES)])];
}

export function findHeader(source: TextSource, all: readonly Field[], options: ReadingOptions): Header {
  // `@2.email` is inside the JSON of `@2`, and is no header's name.
  const leadsInto = (name: string, cell: Field) =>
    cell.json && positionOf(cell.name) !== undefined && /^@\d+(?=[.[])/.exec(name)?.[0] === cell.name;
  const named = all.filter(({ name }) => name[0] !== '@' || !all.some((cell) => leadsInto(name, cell)));
  let wanted = named.map(({ name }) => name);
  const byPosition = wanted.every((name) => positionOf(name) !== undefined);
  if (options.header === false && !byPosition) {
    throw new SetupError('With --no-header, columns go by position, as in --column @2=ssn.');
  }
  if (byPosition && options.header !== false && options.headerLine === undefined) {
    throw new SetupError('Columns given by position need --header-line N or --no-header.');
  }
  const quotes = options.quotes !== false;
  const readings = delimitersToTry(source.text, byPosition, options).map((delimiter) =>
    candidates(source, { delimiter, quotes }, options),
  );
  // A policy may name columns that this file lacks.
  const best = byPosition ? readings.flat()[0] : bestMatch(readings.flat(), wanted);
  if (best)
    wanted = named.filter(({ name, isRequired }) => isRequired || has(best, name)).map(({ name }) => name);
  const headers = readings.flatMap((reading) => {
    const matches = reading.filter((header) => wanted.every((name) => has(header, name)));
    // A line with nothing but one column's name is a title if a fuller one follows.
    return matches.find((header) => filled(header) > 1) ?? matches.slice(0, 1);
  });
  if (headers.length === 0) throw notFound(readings.flat(), wanted, options);

  const split = headers.filter(({ names }) => names.length > 1);
  if (split.length > 1) {
    const choices = split.map(({ dialect }) => `--delimiter ${DELIMITER_NAMES[dialect.delimiter]}`);
    throw lineError(split[0].line, `More than one separator fits. Say which: ${choices.join(' or ')}.`);
  }
  return split[0] ?? headers[0];
}
