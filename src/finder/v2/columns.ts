/** Which headers label the cells under them, and which cells they take. */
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
import { endOf, type Shape, type TextPlace } from '../scan.js';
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

const LONGEST_HEADER = 48;
export const MOST_COLUMNS = 1000;
const PADDING = new Set(' \r"\'`*\\');
const CLOSING = new Set([...PADDING, '}', ']']);

/** A blank line, or one that is drawn under a header or between rows. */
export const RULE = /^[ \r+|:=\u2500-\u257f-]*$/;

export function trimmed(line: string, { start, end }: TextPlace): TextPlace {
  let [from, to] = [start, end];
  while (from < to && PADDING.has(line[from])) from++;
  while (from < to && CLOSING.has(line[to - 1])) to--;
  return { start: from, end: to };
}

export interface Column extends ColumnRule {
  readonly kind: Kind;
  /** Where its label stands, until a cell under it is found. */
  unused?: TextPlace;
}

export type Rules = readonly (readonly [Kind, ColumnRule])[];

export const rulesOf = (wanted: Wanted): Rules => [...COLUMN_RULES].filter(([kind]) => wanted.has(kind));

export function columnOf(
  line: string,
  { start, end }: TextPlace,
  offset: number,
  rules: Rules,
): Column | undefined {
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

/** Says whether the column takes the cell. */
export function addCell(
  found: TableCells,
  column: Column,
  line: string,
  cell: TextPlace,
  offset: number,
): boolean {
  const { start, end } = trimmed(line, cell);
  const place = { start: offset + start, end: offset + end };
  if (start === end) return false;
  if (column.shape === undefined) found.names.push(place);
  else if (endOf(column.shape, line, start) === end) found.numbers.push({ ...place, kind: column.kind });
  else return false;
  if (column.unused) found.labels.push(column.unused);
  column.unused = undefined;
  return true;
}
