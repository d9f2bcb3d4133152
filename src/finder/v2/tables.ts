/** In a pasted table, a column's header is the label of every cell under it. */
import type { Wanted } from '../kinds.js';
import { type Pausing, STRIDE, type TextPlace } from '../scan.js';
import {
  addCell,
  type Column,
  columnOf,
  MOST_COLUMNS,
  RULE,
  type Rules,
  rulesOf,
  type TableCells,
  trimmed,
} from './columns.js';
import { LooseTables } from './loose-tables.js';
import type { IdTest } from './national-ids.js';
import { inOrder } from './places.js';

const DELIMITERS = ['\t', '|', ';', ','];
const HAS_DELIMITER = /[\t|;,]/;
/** Signs of a value. An IP address's token has other lengths, so it is known by its punctuation. */
const NO_HEADER = /[@:]|\d{3}|\d[.-]\d/;

/** A delimiter between two quotes does not count, if the first of them opens the cell. */
function cellsOf(line: string, delimiter: string): TextPlace[] {
  const cells: TextPlace[] = [];
  for (let start = 0; start <= line.length; ) {
    const quote = line[start] === ' ' ? start + 1 : start;
    const closing = line[quote] === '"' ? line.indexOf('"', quote + 1) : -1;
    const next = line.indexOf(delimiter, Math.max(start, closing));
    const end = next < 0 ? line.length : next;
    cells.push({ start, end });
    start = end + 1;
  }
  return cells;
}

interface Table {
  readonly delimiter: string;
  readonly columns: readonly (Column | undefined)[];
  hasRows?: boolean;
}

function tableUnder(line: string, offset: number, rules: Rules): Table | undefined {
  // What leads up to a table on its first line, as in `{"csv":"` or `Our list: `, is left out.
  const start = line.includes(':') ? Math.max(line.lastIndexOf(': '), line.lastIndexOf(':"')) + 1 : 0;
  const header = line.slice(start);
  const delimiter = DELIMITERS.find((each) => header.includes(each));
  if (delimiter === undefined || NO_HEADER.test(header)) return undefined;
  const cells = cellsOf(header, delimiter).map((cell) => trimmed(header, cell));
  if (cells.length > MOST_COLUMNS || cells.filter((cell) => cell.start < cell.end).length < 2)
    return undefined;
  const columns = cells.map((cell) => columnOf(header, cell, offset + start, rules));
  return columns.some(Boolean) ? { delimiter, columns } : undefined;
}

/** It spares most lines of prose the search for labels. */
const mayHaveRows = (line: string, next = 'end') =>
  HAS_DELIMITER.test(line) && (HAS_DELIMITER.test(next) || RULE.test(next));

/** A blank line ends a table, but not before its first row. */
const isPassedOver = (line: string, { hasRows }: Table) =>
  RULE.test(line) && (!hasRows || line.trim() !== '');

export function* findCells(text: string, wanted: Wanted, isFalseId: IdTest): Pausing<TableCells> {
  const found: TableCells = { numbers: [], names: [], labels: [] };
  if (!text.includes('\n')) return found;
  const rules = rulesOf(wanted);
  const loose = LooseTables.in(text, rules, found, isFalseId);
  let table: Table | undefined;
  let [offset, nextPause] = [0, STRIDE];
  const lines = text.split('\n');
  for (let number = 0; number < lines.length; offset += lines[number++].length + 1) {
    if (offset >= nextPause) {
      nextPause = offset + STRIDE;
      yield;
    }
    const line = lines[number];
    if (table && isPassedOver(line, table)) continue;
    const cells = table ? cellsOf(line, table.delimiter) : [];
    if (cells.length === table?.columns.length) {
      table.hasRows = true;
      for (const [index, column] of table.columns.entries())
        if (column) addCell(found, column, line, cells[index], offset);
      continue;
    }
    if (table || mayHaveRows(line, lines[number + 1]))
      table = tableUnder(line, offset, rules) ?? (cells.length > 1 ? table : undefined);
    loose?.read(line, offset);
  }
  return { ...found, labels: inOrder(found.labels) };
}
