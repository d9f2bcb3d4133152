/** In a pasted table, a column's header is the label of every cell under it. */
import { DASH, LABELLED_CARD, LABELLED_SSN, SPACE } from '../digit-shapes.js';
import type { Kind, Wanted } from '../kinds.js';
import {
  inAnyCase,
  isAfterCardLabel,
  isAfterPhoneLabel,
  isAfterSsnLabel,
  type Label,
  labelOf,
} from '../labels.js';
import { endOf, type Pausing, type Shape, STRIDE, type TextPlace } from '../scan.js';
import { ID_RULES } from './national-ids.js';

export interface TableCells {
  /** Numbers under a header of their kind. */
  readonly numbers: Shape[];
  /** Cells under a header such as `name` or `city`. */
  readonly names: TextPlace[];
  /** The labels in the headers, which must stay as they are. */
  readonly labels: TextPlace[];
}

interface ColumnRule {
  readonly label: Label;
  /** Without one, the cell holds names. */
  readonly shape?: RegExp;
}

const WHOSE =
  'first|last|middle|given|family|full|maiden|nick|sur|fore|customer|client|patient|employee|contact|' +
  'home|billing|shipping|mailing|street';
const NAME_HEADER = labelOf(
  `^(?:${inAnyCase(WHOSE)}[ _-]?)?${inAnyCase('name|address|street|city|town')}[ _]?[12]?`,
);
const PHONE_CELL = new RegExp(
  `\\(?\\+?\\d(?:[${SPACE}./()${DASH}]{0,3}\\d){6,14}(?: ?(?:[xX]|ext\\.?) ?\\d{1,6})?`,
  'y',
);

const COLUMN_RULES = new Map<Kind, ColumnRule>([
  ...ID_RULES,
  ['ssn', { label: isAfterSsnLabel, shape: LABELLED_SSN }],
  ['card', { label: isAfterCardLabel, shape: LABELLED_CARD }],
  ['phone', { label: isAfterPhoneLabel, shape: PHONE_CELL }],
  ['name', { label: NAME_HEADER }],
]);

const DELIMITERS = ['\t', '|', ';', ','];
const HAS_DELIMITER = /[\t|;,]/;
const LONGEST_HEADER = 48;
const MOST_COLUMNS = 1000;
/** Signs of a value. An IP address's token has other lengths, so it is known by its punctuation. */
const NO_HEADER = /[@:]|\d{3}|\d[.-]\d/;
const PADDING = new Set(' \r"\'`*\\');
const CLOSING = new Set([...PADDING, '}', ']']);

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

function trimmed(line: string, { start, end }: TextPlace): TextPlace {
  let [from, to] = [start, end];
  while (from < to && PADDING.has(line[from])) from++;
  while (from < to && CLOSING.has(line[to - 1])) to--;
  return { start: from, end: to };
}

interface Column extends ColumnRule {
  readonly kind: Kind;
  /** Where its label stands, until a cell under it is found. */
  unused?: TextPlace;
}

interface Table {
  readonly delimiter: string;
  readonly columns: readonly (Column | undefined)[];
}

type Rules = readonly (readonly [Kind, ColumnRule])[];

function columnOf(line: string, { start, end }: TextPlace, offset: number, rules: Rules): Column | undefined {
  if (end - start > LONGEST_HEADER) return undefined;
  const header = line.slice(start, end);
  const [kind, rule] = rules.find((each) => each[1].label(header)) ?? [];
  if (!kind || !rule) return undefined;
  return {
    ...rule,
    kind,
    unused: { start: offset + end - rule.label.textIn(header).length, end: offset + end },
  };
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

function addCell(found: TableCells, column: Column, line: string, cell: TextPlace, offset: number): void {
  const { start, end } = trimmed(line, cell);
  const place = { start: offset + start, end: offset + end };
  if (start === end) return;
  if (column.shape === undefined) found.names.push(place);
  else if (endOf(column.shape, line, start) === end) found.numbers.push({ ...place, kind: column.kind });
  else return;
  if (column.unused) found.labels.push(column.unused);
  column.unused = undefined;
}

/** It spares most lines of prose the search for labels. */
const mayHaveRows = (lines: readonly string[], header: number) =>
  header + 1 < lines.length && HAS_DELIMITER.test(lines[header]) && HAS_DELIMITER.test(lines[header + 1]);

export function* findCells(text: string, wanted: Wanted): Pausing<TableCells> {
  const found: TableCells = { numbers: [], names: [], labels: [] };
  if (!text.includes('\n')) return found;
  const rules = [...COLUMN_RULES].filter(([kind]) => wanted.has(kind));
  let table: Table | undefined;
  let [offset, nextPause] = [0, STRIDE];
  const lines = text.split('\n');
  for (let number = 0; number < lines.length; number++) {
    const line = lines[number];
    const cells = table ? cellsOf(line, table.delimiter) : [];
    if (cells.length === table?.columns.length) {
      for (const [index, column] of table.columns.entries())
        if (column) addCell(found, column, line, cells[index], offset);
    } else if (table || mayHaveRows(lines, number))
      table = tableUnder(line, offset, rules) ?? (cells.length > 1 ? table : undefined);
    offset += line.length + 1;
    if (offset < nextPause) continue;
    nextPause = offset + STRIDE;
    yield;
  }
  return found;
}
