/** The ways a value can stand outside its column and so be copied in clear. These checks err towards stopping. */

import { foldName, signOfValueIn } from '../../names.js';
import type { Header } from './header.js';
import { cellTexts, isBlank, readRecord } from './record.js';

const digitCount = (text: string) => text.replace(/\D/g, '').length;
const hasLetters = (text: string) => /\p{L}/u.test(text);

function mentions(line: string, value: string): boolean {
  for (let at = line.indexOf(value); at >= 0; at = line.indexOf(value, at + 1)) {
    if (!/[\p{L}\d]/u.test((line[at - 1] ?? '') + (line[at + value.length] ?? ''))) return true;
  }
  return false;
}

/** The first line above the header that may be a row of an earlier table with one of the chosen columns, or -1. */
export function earlierRow(titles: readonly string[], header: Header, chosen: readonly number[]): number {
  const wanted = chosen.map((index) => header.names[index]).filter(Boolean);
  // That table may have another separator.
  const lines = titles.map((line) =>
    line
      .replaceAll('"', '')
      .replaceAll(header.dialect.delimiter, ',')
      .split(/[,;|\t]/)
      .map(foldName),
  );
  const top = lines.findIndex((names) => names.some((name) => wanted.includes(name)));
  return top < 0 ? -1 : lines.findIndex((names, index) => index > top && names.some(Boolean));
}

/** Why a line above the header may hold a value. `values` are those of the first rows. */
export function signOfValueInTitle(
  line: string,
  header: Header,
  chosen: readonly number[],
  values: readonly string[],
): string | undefined {
  const record = readRecord(line, 0, header.dialect, true);
  const cells = record ? cellTexts(record, header.dialect) : [];
  const filled = cells.filter((cell) => !isBlank(cell)).length;
  if (filled > 1 && cells.length >= header.names.length && chosen.some((index) => !isBlank(cells[index]))) {
    return 'looks like a row of data';
  }
  if (values.some((value) => value.length > 2 && mentions(line, value))) {
    return 'repeats a value from a chosen column';
  }
  return signOfValueIn(line);
}

/** Undefined where `sample` is free text, which anything may resemble. */
function resembles(piece: string, sample: string): boolean | undefined {
  if (sample.includes('@')) return /^\s*\S+@\S+\s*$/.test(piece);
  const digits = digitCount(sample);
  if (digits < 4 || digits * 2 < sample.trim().length) return undefined;
  return Math.abs(digitCount(piece) - digits) <= 1 && hasLetters(piece) === hasLetters(sample);
}

/**
 * Two stray quotes make one well-formed cell out of the rows between them. `content` is a cell with
 * line breaks, `index` its column, and `samples` a recent value of each chosen column.
 */
export function hidesRows(
  content: string,
  index: number,
  header: Header,
  samples: readonly string[],
): boolean {
  const separators = header.names.length - 1;
  const lines = content.split(/\r\n?|\n/).map((line) => line.split(header.dialect.delimiter));
  const counts = lines.map((pieces) => pieces.length - 1);
  if (separators === 0 || counts.reduce((a, b) => a + b) < separators) return false;
  const fitsRows = counts[0] === separators - index && counts.at(-1) === index;
  return samples.some((sample) =>
    lines.some((pieces) => pieces.some((piece) => resembles(piece, sample) ?? fitsRows)),
  );
}

/** A cheap test that every row naming one of the chosen columns passes. */
export function mayName(header: Header, chosen: readonly number[]): RegExp {
  const patternOf = (index: number) =>
    [...(/[a-z0-9]+/.exec(header.names[index])?.[0] ?? '')].join('[\\s_-]*');
  return new RegExp(chosen.map(patternOf).join('|'), 'i');
}

/** Whether a row is the header again, or a different header: then columns below it may have moved. */
export function asHeader(
  cells: readonly string[],
  header: Header,
  chosen: readonly number[],
  headerIsCertain: boolean,
): 'same' | 'another' | undefined {
  const names = cells.map(foldName);
  const isNamed = (index: number) => header.names[index] !== '' && names.includes(header.names[index]);
  if (!chosen.some(isNamed)) return undefined;
  if (names.length > 1 && names.join('\n') === header.names.join('\n')) return 'same';
  const known = new Set(header.names.filter(Boolean));
  const hasValues = cells.some((cell) => /^\s*\d|\d{5}|@/.test(cell));
  if (new Set(names.filter((name) => known.has(name))).size > 1) {
    // Data can name columns too, as where a contact's preferred ways are "email" and "phone".
    const isData = headerIsCertain && hasValues && !chosen.some((index) => known.has(names[index]));
    return isData ? undefined : 'another';
  }
  return headerIsCertain || hasValues || !chosen.every(isNamed) ? undefined : 'another';
}
