/** The rows of the INSERTs into one table. Each is read by itself, so that a statement may be of any length. */
import { NOT_TEXT, showsBytes } from '../../bytes.js';
import { countOf, lineError } from '../../errors.js';
import type { BoundField, RowError } from '../../kind.js';
import { isAscii } from '../../text/encoding.js';
import type { TextCell, TextRow } from '../../text/text-table.js';
import { type ColumnType, checksConstants, decimalType, textType, unfitCause } from '../../types.js';
import { type Connection, DUMP_AS_UTF8 } from './charsets.js';
import { constantOf, holdsBytes } from './column-types.js';
import type { Slot } from './columns.js';
import { escaped, findValues, hexOf, isNumber, literalLike, unescaped } from './literals.js';
import type { TableName } from './schema.js';

export interface DumpCell extends TextCell {
  readonly field: BoundField;
  readonly slot: Slot;
  /** Before the column's type has had its say. */
  stored: string;
  value: string | null;
  tweak?: string;
  isQuoted: boolean;
  /** Of bytes, as the dump spells them. */
  literalOfBytes?: string;
}

export interface DumpRow extends TextRow {
  readonly insert: Insert;
  /** Its text starts with so much that is no part of it: the statement's head, or a comma. */
  readonly leadLength: number;
}

/** For a dump that has no CREATE TABLE. */
const ANY_TEXT = textType();
const ANY_NUMBER = decimalType('a number');

const ODD_SPELLING = 'The cell is not spelt as mysqldump spells it, so it could not be written back exactly.';
/** It stands for no date, and no format takes it. */
const ZERO_DATE = /^0000-00-00(?: 00:00:00(?:\.0+)?)?$/;

function readBytes(cell: DumpCell, raw: string, type: ColumnType): string | undefined {
  const hex = hexOf(raw);
  cell.literalOfBytes = raw;
  cell.stored = `\\x${hex}`;
  const value = type.read?.(cell.stored) ?? cell.stored;
  cell.value = value;
  if (cell.field.treatment === 'read') {
    cell.tweak = hex && cell.stored;
    return undefined;
  }
  // Its case may keep or erase it.
  if (showsBytes(value)) return cell.field.hasCases ? undefined : NOT_TEXT;
  return literalLike(raw, hex) === raw ? undefined : ODD_SPELLING;
}

export class Insert {
  readonly #hasStale: boolean;

  /** `head` is all before the first row. With no `slots`, rows are copied unseen. */
  constructor(
    readonly table: TableName,
    readonly head: string,
    private readonly slots: readonly Slot[] | undefined,
    private readonly connection: Connection,
  ) {
    this.#hasStale = slots?.some(({ isStale }) => isStale) ?? false;
  }

  /** `starts` are those of `findValues`, in `source`. The row's text begins at `start`. */
  rowOf(line: number, source: string, start: number, starts: readonly number[]): DumpRow {
    const { slots = [] } = this;
    const cells: DumpCell[] = [];
    const text = source.slice(start, starts[starts.length - 1]);
    const leadLength = starts[0] - 1 - start;
    const isData = slots.length > 0;
    const row: DumpRow = { line, text, isData, cells, error: undefined, insert: this, leadLength };
    if (this.slots && starts.length - 1 !== slots.length) {
      const cause = `The row has ${countOf(starts.length - 1, 'value')} for ${countOf(slots.length, 'column')}. The dump is damaged.`;
      throw lineError(line, cause);
    }
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      const { field } = slot;
      if (!field || field.treatment === 'keep') continue;
      const [from, to] = [starts[index] - start, starts[index + 1] - 1 - start];
      const cell: DumpCell = { field, slot, start: from, end: to, stored: '', value: null, isQuoted: true };
      const cause = this.#read(cell, text.slice(from, to));
      if (cause) row.error ??= { column: field.name, cause };
      cells.push(cell);
    }
    return row;
  }

  spell(replacement: string | null, cell: DumpCell): string | RowError {
    const { field, slot, stored, isQuoted, literalOfBytes } = cell;
    if (replacement === null) {
      if (field.empty === undefined) return 'NULL';
      const shape = slot.declared && constantOf(slot.declared, field.empty);
      return shape && 'sql' in shape ? shape.sql : `'${field.empty}'`;
    }
    const isBare = !isQuoted && (field.column.type !== undefined || field.constant === undefined);
    const { type = isBare ? ANY_NUMBER : ANY_TEXT } = field.column;
    const isConstant = field.constant !== undefined && !checksConstants(type);
    const constant = slot.declared && isConstant ? constantOf(slot.declared, replacement) : undefined;
    if (constant && 'sql' in constant) return constant.sql;
    const result = constant?.text ?? type.write?.(replacement, stored);
    if (result === undefined) return { cause: unfitCause(type) };
    if (literalOfBytes) return literalLike(literalOfBytes, result.slice(2));
    if (isBare && isNumber(result)) return result;
    if (field.column.ignoresCase && field.constant === undefined)
      slot.hasLooseSpelling ||=
        !isAscii(result) || !isAscii(stored) || result.endsWith(' ') !== stored.endsWith(' ');
    const bytes = this.connection.write(escaped(result));
    return bytes === undefined
      ? { cause: `The dump's character set cannot hold the result. ${DUMP_AS_UTF8}` }
      : `'${bytes}'`;
  }

  /** The row in brackets, with DEFAULT for each value that was generated from a changed one. */
  withoutStale(values: string): string {
    if (!this.#hasStale) return values;
    const starts = findValues(values, 0, true) as number[];
    const kept = (this.slots ?? []).map(({ isStale }, index) =>
      isStale ? 'DEFAULT' : values.slice(starts[index], starts[index + 1] - 1),
    );
    return `(${kept})`;
  }

  /** Fills the cell in, or says why it cannot be read. */
  #read(cell: DumpCell, raw: string): string | undefined {
    const { field, slot } = cell;
    const { type } = field.column;
    if (raw === 'NULL' || raw === 'DEFAULT') return undefined;
    cell.isQuoted = raw[0] === "'" || !isNumber(raw);
    if (field.treatment === 'erase' || field.constant !== undefined) {
      // What is destroyed is not decoded, so that it may be anything.
      cell.value = raw[0] === "'" ? raw.slice(1, -1) : raw;
      return undefined;
    }
    if (type?.class === 'binary') return readBytes(cell, raw, type);
    if (cell.isQuoted && (raw[0] !== "'" || (slot.declared && !type?.write && holdsBytes(slot.declared)))) {
      const hex = hexOf(raw);
      cell.value = hex && `\\x${hex}`;
      return field.treatment === 'convert' ? NOT_TEXT : undefined;
    }
    const spelt = cell.isQuoted ? this.connection.read(raw.slice(1, -1)) : raw;
    if (spelt === undefined) {
      // With no CREATE TABLE, this may be a BLOB.
      if (!type && field.treatment === 'read') cell.value = `\\x${hexOf(raw)}`;
      return cell.value ? undefined : `The cell is not UTF-8 text. ${DUMP_AS_UTF8}`;
    }
    const stored = unescaped(spelt);
    if (stored[0] === '0' && type?.class !== 'text' && ZERO_DATE.test(stored)) return undefined;
    cell.stored = stored;
    cell.value = type?.read ? type.read(stored) : stored;
    return escaped(stored) === spelt ? undefined : ODD_SPELLING;
  }
}
