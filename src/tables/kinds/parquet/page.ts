/** A batch of one column, taken apart into cells and put together again as a data page. */

import { gzipSync } from 'node:zlib';
import { columnError } from '../../errors.js';
import type { Cell, Row } from '../../kind.js';
import { unfitCause } from '../../types.js';
import { DATA_PAGE, ENCODING, PAGE, PAGE_TYPE } from './layout.js';
import type { Stored } from './leaf-types.js';
import { levelRuns, plainValues } from './plain.js';
import type { Projection } from './projection.js';
import { i32, structOf } from './thrift.js';

/** Stands for a value that is to be erased, and so is never read. An empty text would count as no value. */
const UNREAD = '?';

export interface OpenRow extends Row {
  readonly cells: Cell[];
}

export interface EncodedPage {
  /** Its header and its body. */
  readonly bytes: Buffer;
  readonly uncompressedLength: number;
  /** Nulls and empty lists count too. */
  readonly valueCount: number;
}

/**
 * Parquet flattens nesting into two numbers beside each value. The definition level counts the optional and
 * repeated nodes above it that are present. The repetition level says which list it continues, or 0 for a new row.
 */
export class Page {
  readonly #definitions: number[] = [];
  readonly #repetitions: number[] = [];
  /** These three run side by side, for the values that are not null. */
  readonly #values: Stored[] = [];
  readonly #cells: Cell[] = [];
  readonly #rows: Row[] = [];

  /** Gives each row its cells. */
  constructor(
    readonly projection: Projection,
    values: readonly unknown[],
    rows: readonly OpenRow[],
  ) {
    for (const [index, row] of rows.entries()) this.#add(row, values[index], 0, 0, 0, undefined);
  }

  /** Takes the cells' replacements. One that the column cannot hold gives its row an error. */
  replace(): void {
    const { column } = this.projection;
    for (const [index, { field, replacement }] of this.#cells.entries()) {
      if (field.treatment === 'erase') this.#values[index] = column.field.empty ?? '';
      if (field.treatment !== 'convert' || replacement === undefined) continue;
      // A page keeps its nulls where they are, so a case that erases leaves an empty value.
      const text = replacement ?? column.type.empty;
      const fits = text !== undefined && column.type.write?.(text, text) !== undefined;
      const stored = fits ? column.type.storedOf(text) : undefined;
      if (stored !== undefined) this.#values[index] = stored;
      else this.#rows[index].error ??= { column: field.name, cause: unfitCause(column.type) };
    }
  }

  encode(isCompressed: boolean): EncodedPage {
    const { nodes, node } = this.projection.column;
    const parts = [plainValues(this.#values, node.element)];
    if (nodes.some((one) => one.isOptional || one.isRepeated)) parts.unshift(levelRuns(this.#definitions));
    if (nodes.some((one) => one.isRepeated)) parts.unshift(levelRuns(this.#repetitions));
    const body = Buffer.concat(parts);
    // Tokens are random, so a higher level gains little.
    const stored = isCompressed ? gzipSync(body, { level: 1 }) : body;
    const valueCount = this.#definitions.length;
    const header = structOf({
      [PAGE.type]: i32(PAGE_TYPE.data),
      [PAGE.bytes]: i32(body.length),
      [PAGE.storedBytes]: i32(stored.length),
      [PAGE.data]: structOf({
        [DATA_PAGE.values]: i32(valueCount),
        [DATA_PAGE.encoding]: i32(ENCODING.plain),
        [DATA_PAGE.definitionEncoding]: i32(ENCODING.rle),
        [DATA_PAGE.repetitionEncoding]: i32(ENCODING.rle),
      }),
    }).bytes;
    return {
      bytes: Buffer.concat([header, stored]),
      uncompressedLength: header.length + body.length,
      valueCount,
    };
  }

  #add(
    row: OpenRow,
    value: unknown,
    at: number,
    definition: number,
    repetition: number,
    place?: number[],
  ): void {
    const { steps, column, storedOf } = this.projection;
    const { field } = column;
    const step = steps[at];
    if (step === 'cut' || (step === 'optional' && value === null)) {
      row.cells.push({ field, value: value === null ? null : UNREAD, place });
      this.#mark(definition, repetition);
    } else if (step === 'optional') this.#add(row, value, at + 1, definition + 1, repetition, place);
    else if (value === null) throw columnError(column, 'is stored in a way that cannot be read exactly.');
    else if (step === undefined) {
      const stored = storedOf(value);
      const cell = { field, value: field.treatment === 'erase' ? UNREAD : column.type.textOf(stored), place };
      row.cells.push(cell);
      this.#values.push(stored);
      this.#cells.push(cell);
      this.#rows.push(row);
      this.#mark(definition, repetition);
    } else {
      const { items } = value as { items: readonly unknown[] };
      if (step === 'struct') this.#add(row, items[0], at + 1, definition, repetition, place);
      else if (items.length === 0) this.#mark(definition, repetition);
      else {
        for (const [index, item] of items.entries()) {
          const inner = [...(place ?? []), index];
          this.#add(row, item, at + 1, definition + 1, index === 0 ? repetition : inner.length, inner);
        }
      }
    }
  }

  #mark(definition: number, repetition: number): void {
    this.#definitions.push(definition);
    this.#repetitions.push(repetition);
  }
}
