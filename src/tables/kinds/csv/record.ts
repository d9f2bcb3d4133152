/**
 * Finds where the cells of a CSV record lie. CSV libraries give cells' values but not their places,
 * and writing a file again from values changes its quoting and line ends.
 */
import { findLineEnd, skipLineEnd } from '../../text/lines.js';

export interface CsvDialect {
  readonly delimiter: string;
  readonly quotes: boolean;
}

export interface CsvRecord {
  /** With its line end. */
  readonly text: string;
  /** Where each cell ends in `text`. The next starts one character later. */
  readonly ends: readonly number[];
  /** Whether a quoted cell has a line break in it. */
  readonly spansLines?: boolean;
  readonly error?: 'unclosed quote' | 'text after quote' | 'too many cells';
}

export const MAX_CELLS = 100_000;
const [SPACE, QUOTE] = [...' "'].map((character) => character.charCodeAt(0));

function skipSpaces(text: string, start: number, delimiter: number): number {
  let at = start;
  while (delimiter !== SPACE && at < text.length && text.charCodeAt(at) === SPACE) at++;
  return at;
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** The record at `start`, or undefined if it may go on past the end of `text`. */
export function readRecord(
  text: string,
  start: number,
  dialect: CsvDialect,
  atEnd: boolean,
): CsvRecord | undefined {
  const delimiter = dialect.delimiter.charCodeAt(0);
  const ends: number[] = [];
  let error: CsvRecord['error'];
  let spansLines = false;
  // Cut off, so that the search for a separator ends with the line.
  let line = text.slice(0, findLineEnd(text, start));
  for (let at = start; ends.length < MAX_CELLS; at++) {
    at = skipSpaces(text, at, delimiter);
    let expectedEnd = -1;
    if (dialect.quotes && at < text.length && text.charCodeAt(at) === QUOTE) {
      const closing = closingQuote(text, at);
      if (closing < 0) return atEnd ? { text: text.slice(start), ends, error: 'unclosed quote' } : undefined;
      at = expectedEnd = skipSpaces(text, closing + 1, delimiter);
      if (closing > line.length) {
        spansLines = true;
        line = text.slice(0, findLineEnd(text, at));
      }
    }
    at = line.indexOf(dialect.delimiter[0], at);
    if (at < 0) at = line.length;
    if (expectedEnd >= 0 && at !== expectedEnd) error = 'text after quote';
    ends.push(at - start);
    if (at === line.length) {
      const end = skipLineEnd(text, at, atEnd);
      return end === undefined ? undefined : { text: text.slice(start, end), ends, spansLines, error };
    }
  }
  return { text: '', ends, error: 'too many cells' };
}

export const startOfCell = ({ ends }: CsvRecord, index: number) => (index === 0 ? 0 : ends[index - 1] + 1);

export const rawCell = (record: CsvRecord, index: number) =>
  index < record.ends.length ? record.text.slice(startOfCell(record, index), record.ends[index]) : '';

export function isQuoted(raw: string, { quotes }: CsvDialect): boolean {
  return quotes && (raw[0] === '"' || (raw[0] === ' ' && /^ +"/.test(raw)));
}

export function cellText(record: CsvRecord, index: number, dialect: CsvDialect): string {
  const raw = rawCell(record, index);
  if (!isQuoted(raw, dialect)) return raw;
  return raw.slice(raw.indexOf('"') + 1, raw.lastIndexOf('"')).replaceAll('""', '"');
}

export const cellTexts = (record: CsvRecord, dialect: CsvDialect) =>
  record.ends.map((_, index) => cellText(record, index, dialect));

/** Old DOS programs end a file with Ctrl-Z. */
export const isBlank = (text: string) => /^[ \t]*$/.test(text) || text === '\x1a';

const escaped = (text: string) => text.replaceAll('"', '""');

/** Writes `text` quoted as `raw` was, or in quotes if it needs them. Undefined if it does and cannot have them. */
export function spellCell(text: string, raw: string, dialect: CsvDialect): string | undefined {
  if (isQuoted(raw, dialect)) {
    return raw.slice(0, raw.indexOf('"') + 1) + escaped(text) + raw.slice(raw.lastIndexOf('"'));
  }
  const breaksRow = text.includes(dialect.delimiter) || text.includes('\n') || text.includes('\r');
  if (!dialect.quotes) return breaksRow ? undefined : text;
  const bringsQuote = text.includes('"') && (!raw.includes('"') || isQuoted(text, dialect));
  return breaksRow || bringsQuote ? `"${escaped(text)}"` : text;
}
