/** The rows of one COPY. */

import { NOT_TEXT, showsBytes } from '../../bytes.js';
import { countOf, lineError } from '../../errors.js';
import type { BoundField, RowError } from '../../kind.js';
import type { Encoding } from '../../text/encoding.js';
import type { TextCell, TextRow } from '../../text/text-table.js';
import { checksConstants, textType, unfitCause } from '../../types.js';
import { DUMP_AS_UTF8 } from './client-encoding.js';
import { escaped, findElements, NULL, quoteElement, unescaped, unquoteElement } from './copy-text.js';

export interface DumpCell extends TextCell {
  readonly field: BoundField;
  /** Before the column's type has had its say. */
  readonly stored: string;
}

export interface DumpRow extends TextRow {
  readonly block: Block;
}

/** For a dump that has no CREATE TABLE. */
const ANY_TEXT = textType();

const ODD_SPELLING = 'The cell is not spelt as pg_dump spells it, so it could not be written back exactly.';

export class Block {
  /** `statement` is the COPY itself, with its line end. */
  constructor(
    readonly statement: string,
    private readonly columns: readonly BoundField[],
    private readonly encoding: Encoding,
  ) {}

  /** `length` leaves out the line end. */
  rowOf(line: number, text: string, length: number): DumpRow {
    const cells: DumpCell[] = [];
    const row: DumpRow = { line, text, isData: true, cells, error: undefined, block: this };
    let start = 0;
    let count = 0;
    while (start <= length) {
      const tab = text.indexOf('\t', start);
      const end = tab < 0 ? length : tab;
      if (text[end - 1] === '\\') this.#checkEscape(line, text, end);
      const field = this.columns[count++];
      if (field && field.treatment !== 'keep') this.#addCells(row, cells, field, start, end);
      start = end + 1;
    }
    if (count === this.columns.length || (length === 0 && this.columns.length === 0)) return row;
    // No rejects file can take it: were the block's end lost, the next table would pass for this one.
    throw lineError(
      line,
      `The row has ${countOf(count, 'cell')}, but its COPY names ${countOf(this.columns.length, 'column')}. The dump is damaged.`,
    );
  }

  spell(replacement: string | null, { field, stored, place }: DumpCell): string | RowError {
    if (replacement === null) return place ? 'NULL' : (field.empty ?? NULL);
    const { type = ANY_TEXT } = field.column;
    const isForServer = field.constant !== undefined && !checksConstants(type);
    const write = (!isForServer && type.write) || String;
    const result = replacement.includes('\0') ? undefined : write(replacement, stored);
    if (result === undefined) return { cause: unfitCause(type) };
    const spelt = this.encoding.writeCell(escaped(place ? quoteElement(result) : result));
    return spelt ?? { cause: `The dump's encoding cannot hold the result. ${DUMP_AS_UTF8}` };
  }

  #checkEscape(line: number, text: string, end: number): void {
    let start = end;
    while (text[start - 1] === '\\') start--;
    if ((end - start) % 2 === 0) return;
    throw lineError(line, 'A backslash escapes a tab or a line end, which pg_dump never writes.');
  }

  #addCells(row: DumpRow, cells: DumpCell[], field: BoundField, start: number, end: number): void {
    const raw = row.text.slice(start, end);
    const isArray = field.column.isArray ?? field.name.endsWith('[]');
    if (raw === NULL && isArray) return;
    if (raw === NULL || field.treatment === 'erase') {
      // What is erased is not decoded, so that it may be anything.
      cells.push({ field, start, end, stored: raw, value: raw === NULL ? null : raw });
    } else if (isArray) {
      const elements = findElements(raw);
      if (!elements) row.error ??= { column: field.name, cause: 'The cell is not an array.' };
      for (const [index, [from, to]] of (elements ?? []).entries()) {
        cells.push(this.#cellOf(row, field, start + from, start + to, [index]));
      }
    } else cells.push(this.#cellOf(row, field, start, end, undefined));
  }

  #cellOf(row: DumpRow, field: BoundField, start: number, end: number, place?: number[]): DumpCell {
    const { type } = field.column;
    const spelt = this.encoding.readCell(row.text.slice(start, end));
    const text = unescaped(spelt);
    const stored = place ? unquoteElement(text) : text;
    if (stored !== null && escaped(place ? quoteElement(stored) : stored) !== spelt) {
      row.error ??= { column: field.name, cause: ODD_SPELLING };
    }
    const value = stored !== null && type?.read ? type.read(stored) : stored;
    const cell = { field, start, end, stored: stored ?? '', value, place };
    if (type?.class !== 'binary' || value === null) return cell;
    if (field.treatment === 'read') return { ...cell, tweak: cell.stored };
    if (showsBytes(value) && field.constant === undefined && !field.hasCases)
      row.error ??= { column: field.name, cause: NOT_TEXT };
    return cell;
  }
}
