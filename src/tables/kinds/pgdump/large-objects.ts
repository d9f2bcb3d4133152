import type { Field, Visitor } from '../../kind.js';
import type { Token } from '../../sql/phrase.js';
import { copiedRow, type TextRow } from '../../text/text-table.js';
import { columnTypeOf } from './column-types.js';

/** Where the server keeps them. */
const TABLE = 'pg_catalog.pg_largeobject';
const COLUMN = {
  path: `${TABLE}.data`,
  table: TABLE,
  above: ['pg_catalog', TABLE],
  type: columnTypeOf('bytea'),
};

/** A dump holds large objects in calls of `lowrite`. They count as one column, so that a policy must name them. */
export class LargeObjects {
  #field: Field | undefined;

  constructor(
    private readonly visitor: Visitor,
    private readonly onKept: (path: string) => void,
  ) {}

  rowOf(line: number, text: string, tokens: readonly Token[]): TextRow {
    this.#field ??= this.visitor.bind([COLUMN])[0];
    const field = this.#field;
    if (field.treatment === 'keep') {
      this.onKept(COLUMN.path);
      return copiedRow(line, text);
    }
    const cells = tokens
      .filter(({ kind }) => kind === 'string')
      .map(({ text: value, start, end }) => ({ field, value, start, end }));
    return { line, text, isData: true, cells, error: undefined };
  }
}
