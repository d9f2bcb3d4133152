/** Describes the columns and constraints of a dump to the visitor. */
import { SetupError } from '../../../errors.js';
import { getOrAdd } from '../../../maps.js';
import { columnError } from '../../errors.js';
import { type BoundField, type Column, isChanged, type Visitor } from '../../kind.js';
import { foldPath, outerPaths } from '../../names.js';
import { constraintOf, refuseMissing } from '../../sql/schema.js';
import { opaqueType } from '../../types.js';
import { columnTypeOf } from './column-types.js';
import { Schema } from './schema.js';

export const SPELLING =
  'a field is schema.table.column, as in public.people.ssn. A generated column is not in a dump, so name the columns that it is computed from.';

/** A dump holds large objects in calls of `lowrite`. They count as the server's own column, so that a policy must name them. */
export const LARGE_OBJECTS: Column = {
  path: 'pg_catalog.pg_largeobject.data',
  table: 'pg_catalog.pg_largeobject',
  above: ['pg_catalog', 'pg_catalog.pg_largeobject'],
  type: opaqueType('bytea', 'binary'),
};

/** The columns of one database. */
export class Columns {
  readonly schema = new Schema();
  /** These hold folded paths. */
  readonly #named: ReadonlySet<string>;
  readonly #erased: ReadonlySet<string>;
  /** By table, then by name. */
  readonly #known = new Map<string, Map<string, BoundField>>();

  constructor(private readonly visitor: Visitor) {
    const { named } = visitor;
    this.#named = new Set(named.map(({ name }) => foldPath(name)));
    this.#erased = new Set(
      named.filter((one) => one.treatment === 'erase').map(({ name }) => foldPath(name)),
    );
  }

  /** The fields of a COPY. */
  of(table: string, names: readonly string[]): BoundField[] {
    this.#bindNewTables();
    const fields = this.#bind(names.map((name) => [table, name]));
    if (this.schema.tables.has(table)) refuseMissing(this.visitor, SPELLING, table);
    for (const [index, field] of fields.entries()) {
      if (!isChanged(field) || field.dropsRows || !this.#isPartitionKey(table, names[index], 1)) continue;
      throw columnError(
        field.column,
        'decides which partition a row is in, and the rows would no longer belong in theirs. ' +
          'Keep it, or dump with `pg_dump --load-via-partition-root`.',
      );
    }
    this.#refuseBypass(table, names, fields);
    return fields;
  }

  /** Keys come after the rows, so they are all known only now. */
  end(): void {
    this.#bindNewTables();
    const fieldOf = (table: string, column: string) => this.#known.get(table)?.get(column);
    this.visitor.constrain(this.schema.rules.map((rule) => constraintOf(rule, fieldOf)));
  }

  /** All that are known so far, so that a fault in any table shows before the first row. */
  #bindNewTables(): void {
    const places = [...this.schema.newTables].flatMap((table) => {
      this.#known.delete(table);
      return [...(this.schema.tables.get(table)?.columns ?? [])]
        .filter(([, { isGenerated }]) => !isGenerated)
        .map(([name]) => [table, name] as const);
    });
    this.schema.newTables.clear();
    if (places.length > 0) this.#bind(places);
  }

  #bind(places: readonly (readonly [table: string, name: string])[]): BoundField[] {
    const fields = this.visitor.bind(places.map(([table, name]) => this.#describe(table, name)));
    for (const [index, [table, name]] of places.entries())
      getOrAdd(this.#known, table, () => new Map()).set(name, fields[index]);
    return fields;
  }

  #describe(table: string, name: string): Column {
    const declared = this.schema.tables.get(table)?.columns.get(name);
    const owner = this.#ownerOf(table, name);
    const type = declared && columnTypeOf(declared.type);
    return {
      path: `${owner}.${name}${declared?.isArray ? '[]' : ''}`,
      table: owner,
      storedIn: owner === table ? undefined : table,
      above: [...outerPaths(owner).filter((outer) => !this.schema.tables.has(outer)), owner],
      type: type && declared.isArray ? { ...type, empty: '{}' } : type,
      isArray: declared?.isArray,
      isNotNull: declared?.isNotNull,
      isPartitionKey: this.#isPartitionKey(table, name, 0),
    };
  }

  /** A field counts as found at its CREATE TABLE, so its rows must not then arrive under another name. */
  #refuseBypass(table: string, names: readonly string[], fields: readonly BoundField[]): void {
    const own = this.schema.tables.get(table);
    if (own && names.some((name) => !own.columns.has(name))) {
      throw new SetupError('A COPY names a column that its table lacks. The dump is damaged.');
    }
    if (own?.partitionKey.length === 0) return;
    for (const [other, known] of this.#known) {
      const isAlike = known.size === names.length && names.every((name) => known.has(name));
      for (const [index, name] of names.entries()) {
        const field = known.get(name);
        if (!field || !isChanged(field) || field.name === fields[index].name) continue;
        if (own && this.schema.lineage(other, name).includes(table))
          throw columnError(
            field.column,
            `is loaded through "${table}". Name the column of that table instead.`,
          );
        if (!own && isAlike && this.schema.tables.has(other))
          throw columnError(field.column, 'seems to have its rows under another name. The dump is damaged.');
      }
    }
  }

  /** `from` is 1 to ask only of the tables above this one. */
  #isPartitionKey(table: string, name: string, from: number): boolean {
    const owners = this.schema.lineage(table, name).slice(from);
    return owners.some((owner) => this.schema.tables.get(owner)?.partitionKey.includes(name));
  }

  /** A query of a parent shows its children's rows, so they go by its name unless the user gave their own. */
  #ownerOf(table: string, name: string): string {
    const lineage = this.schema.lineage(table, name);
    return (
      lineage.find((one) => this.#named.has(foldPath(`${one}.${name}`))) ??
      lineage.find((one) => this.#named.has(foldPath(one))) ??
      lineage.find((one) => outerPaths(foldPath(one)).some((schema) => this.#erased.has(schema))) ??
      lineage[lineage.length - 1]
    );
  }
}
