import { SetupError } from '../../../errors.js';
import type { Field } from '../../kind.js';
import { copiedRow, type TextRow } from '../../text/text-table.js';
import type { Columns } from './columns.js';
import type { Token } from './lexer.js';

/** Where the server keeps them. */
const TABLE = 'pg_catalog.pg_largeobject';
const COLUMN = 'data';

/** A dump holds large objects in calls of `lowrite`. They count as one column, so that a policy must name them. */
export class LargeObjects {
  #field: Field | undefined;

  constructor(private readonly columns: Columns) {}

  rowOf(line: number, text: string, tokens: readonly Token[]): TextRow {
    this.#field ??= this.columns.undeclared(TABLE, COLUMN, 'bytea');
    const field = this.#field;
    if (field.treatment === 'convert') {
      throw new SetupError(`Large objects hold no token. Keep or erase ${TABLE}.${COLUMN}.`);
    }
    if (field.treatment === 'keep') {
      this.columns.warnings.add('largeObjects', `${TABLE}.${COLUMN}`);
      return copiedRow(line, text);
    }
    const cells = tokens
      .filter(({ kind }) => kind === 'string')
      .map(({ text: value, start, end }) => ({ field, value, start, end }));
    return { line, text, isData: true, cells, error: undefined };
  }
}
