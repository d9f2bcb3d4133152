import { wordsOf } from './headers.js';
import type { ScannedTable } from './tables.js';

const singular = (word: string) => word.replace(/s$/, '');

/** The words of the tables' and columns' names. A program's own values are made of them, and people's are not. */
export class SchemaWords {
  readonly #words: ReadonlySet<string>;

  constructor(tables: readonly ScannedTable[]) {
    const names = tables.flatMap(({ name, file, members }) => [
      name,
      ...members.flatMap(({ column }) => (column.outer || file.isSchemaless ? [] : wordsOf(column.name))),
    ]);
    this.#words = new Set(names.flatMap((name) => name.split(' ')).map(singular));
  }

  has(word: string): boolean {
    return this.#words.has(singular(word));
  }
}
