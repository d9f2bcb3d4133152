import type { TableName } from './schema.js';

const use = ({ database }: TableName) =>
  database === undefined
    ? ''
    : `USE \`${Buffer.from(database.replaceAll('`', '``')).toString('latin1')}\`;\n`;

/** Frames the rejected rows as a dump that has every table, so that the same policy reads it, and that drops none. */
export class Rejects {
  /** The statements that say how the rows are spelt, by what they set. */
  readonly settings = new Map<string, string>();
  /** The CREATE TABLE statements that are not yet written. */
  readonly #unused = new Map<string, string>();
  #isOpen = false;

  note(table: TableName, statement: string): void {
    const harmless = statement.replace(/^CREATE TABLE (?!IF NOT EXISTS|\/\*)/, '$&IF NOT EXISTS ');
    // A slice would keep its whole chunk of the file alive.
    this.#unused.set(table.key, structuredClone(`${use(table)}${harmless}\n`));
  }

  /** What must stand before an INSERT into this table. */
  before(table: TableName): string {
    const opening = [
      '-- MySQL dump 10.13, of rejected rows',
      "SET FOREIGN_KEY_CHECKS=0, SQL_MODE='NO_AUTO_VALUE_ON_ZERO';",
      ...this.settings.values(),
    ];
    const lead =
      (this.#isOpen ? '' : `${opening.join('\n')}\n`) + (this.#unused.get(table.key) ?? use(table));
    this.#isOpen = true;
    this.#unused.delete(table.key);
    return lead;
  }

  end(): string {
    return this.#isOpen ? `${[...this.#unused.values()].join('')}-- Dump completed\n` : '';
  }
}
