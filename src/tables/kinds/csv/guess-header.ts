/** Finds a CSV file's separator and header where no names are asked for, by the shape of its first lines. */
import { SetupError } from '../../../errors.js';
import { lineError } from '../../errors.js';
import { signOfValueIn } from '../../names.js';
import type { ReadingOptions } from '../../reading.js';
import type { TextSource } from '../../text/text-source.js';
import { candidates, delimitersToTry, filled, type Header } from './header.js';
import { cellTexts } from './record.js';

const NUMBER_OR_DATE = /^\s*[-+$]?\d[\d\s.,:/T-]*Z?$/;
/** Tables do have years as headers, and data frames number their columns. */
const isNumberedHeader = (cell: string, index: number) =>
  /^(?:19|20)\d\d$/.test(cell) || (index > 0 && cell === String(index));

/** The width that most lines have, and how many have it. Lines of one cell count only if there are no others. */
function usualWidth(lines: readonly Header[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { names } of lines) counts.set(names.length, (counts.get(names.length) ?? 0) + 1);
  const wide = [...counts].filter(([width]) => width > 1).sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  const [width, count] = wide[0] ?? [1, 0];
  return { width, count };
}

export function guessHeader(source: TextSource, options: ReadingOptions): Header {
  const quotes = options.quotes !== false;
  const readings = delimitersToTry(source.text, false, options).map((delimiter) => {
    const lines = candidates(source, { delimiter, quotes }, {});
    return { lines, dialect: { delimiter, quotes }, ...usualWidth(lines) };
  });
  // Decimal commas split every line of a semicolon file but its header, so the count of lines comes first.
  const [best] = readings.sort((a, b) => b.count - a.count || b.width - a.width);
  if (options.header === false || options.headerLine !== undefined) {
    const [given] = candidates(source, best.dialect, options);
    if (given) return given;
    throw new SetupError('The first line of the table is missing, too long, or has a stray quote.');
  }
  const isOneColumn = best.lines[0]?.names.length === 1 && best.count * 2 < best.lines.length;
  // Rows may lack cells at their end, so the header can be wider than most of them.
  const header = isOneColumn
    ? best.lines[0]
    : (best.lines.find((line) => line.names.length >= best.width && filled(line) * 2 > best.width) ??
      best.lines[0]);
  if (!header) throw new SetupError('No line of the file can be its header.');
  const cells = cellTexts(header.record, header.dialect);
  if (
    cells.some(
      (cell, at) => signOfValueIn(cell) || (NUMBER_OR_DATE.test(cell) && !isNumberedHeader(cell, at)),
    )
  ) {
    throw lineError(
      header.line,
      `This line should be the header, but it looks like data. Give --no-header, or --header-line ${header.line} if it is one.`,
      { header: false },
    );
  }
  return header;
}
