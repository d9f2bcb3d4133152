/**
 * Numbers under a header where rows cannot be cut exactly: columns lined up with spaces, a list, a ragged row. Places
 * in the line cannot tell the column, as a token may be longer than its value. Prose could pass for such rows, so no names are taken.
 */
import type { TextPlace } from '../scan.js';
import {
  addCell,
  type Column,
  columnOf,
  MOST_COLUMNS,
  RULE,
  type Rules,
  type TableCells,
  trimmed,
} from './columns.js';
import type { IdTest } from './national-ids.js';

const BETWEEN_PARTS = / {2}|[\t|;,\u2502]/g;
/** Signs of a value. Two colons are those of an IPv6 address, whatever its token. */
const NO_HEADING = /@|\d{3}|\d[.-]\d|:[^ :]*:/;
/** In a ragged row, other numbers are either found by their shape, or too likely to be something else. */
const BARE_NUMBER = /^\d{9,11}$/;
/** The least that an SSN, card or phone number has. */
const SEVEN_DIGITS = /\d(?:\D{0,3}\d){6}/;

function partsOf(line: string): TextPlace[] {
  const parts: TextPlace[] = [];
  for (let start = 0; start < line.length && parts.length <= MOST_COLUMNS; ) {
    BETWEEN_PARTS.lastIndex = start;
    const between = BETWEEN_PARTS.exec(line);
    const part = trimmed(line, { start, end: between?.index ?? line.length });
    if (part.start < part.end) parts.push(part);
    start = between ? BETWEEN_PARTS.lastIndex : line.length;
  }
  return parts.length > MOST_COLUMNS ? [] : parts;
}

export class LooseTables {
  #columns: readonly (Column | undefined)[] = [];
  /** The first column of each kind, in the order of the rules. */
  #ofEachKind: readonly Column[] = [];

  private constructor(
    private readonly rules: Rules,
    private readonly found: TableCells,
    private readonly isFalseId: IdTest,
  ) {}

  /** Nothing if the text can have no such cell. */
  static in(text: string, all: Rules, found: TableCells, isFalseId: IdTest): LooseTables | undefined {
    const rules = all.filter(([, { shape }]) => shape);
    const mayHaveCells = rules.some(([kind]) => kind.startsWith('id:')) || SEVEN_DIGITS.test(text);
    return mayHaveCells ? new LooseTables(rules, found, isFalseId) : undefined;
  }

  read(line: string, offset: number): void {
    const mayHead = !NO_HEADING.test(line);
    if ((!mayHead && this.#columns.length === 0) || RULE.test(line)) return;
    const parts = partsOf(line);
    const headed = mayHead ? parts.map((part) => columnOf(line, part, offset, this.rules)) : [];
    if (headed.some(Boolean)) {
      this.#columns = headed;
      this.#ofEachKind = this.rules.flatMap(([kind]) => headed.find((column) => column?.kind === kind) ?? []);
    } else if (this.#columns.length > 0 && !this.#readRow(line, parts, offset)) this.#columns = [];
  }

  /** Says whether the line is a row. */
  #readRow(line: string, parts: readonly TextPlace[], offset: number): boolean {
    const columns = this.#columns;
    const add = (column: Column | undefined, part: TextPlace) =>
      column !== undefined && addCell(this.found, column, line, part, offset);
    const textOf = ({ start, end }: TextPlace) => line.slice(start, end);
    // A list goes on past a word such as NULL.
    if (columns.length === 1)
      return parts.length === 1 && (add(columns[0], parts[0]) || !textOf(parts[0]).includes(' '));
    for (const [index, part] of parts.entries()) {
      if (parts.length === columns.length) add(columns[index], part);
      else if (parts.length > 1 && BARE_NUMBER.test(textOf(part)))
        this.#ofEachKind.some(
          (column) => !this.isFalseId(line, { ...part, kind: column.kind }) && add(column, part),
        );
    }
    return parts.length > 1;
  }
}
