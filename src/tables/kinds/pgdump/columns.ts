/** Matches the columns of a dump with the visitor's fields, and stops what could not be restored. */
import { SetupError } from '../../../errors.js';
import { ForeignKeys } from '../../../policies/foreign-keys.js';
import { coveringField } from '../../covering-field.js';
import { refuseMissingTweaks, unlistedError } from '../../errors.js';
import type { Declared, Field, Visitor } from '../../kind.js';
import { foldPath, outerPaths } from '../../names.js';
import { ANY_TEXT, type ColumnType, columnTypeOf, isTextType } from './column-types.js';
import { NULL } from './copy-text.js';
import { Schema, type SchemaRule } from './schema.js';
import { Warnings } from './warnings.js';

export interface DumpColumn {
  readonly path: string;
  readonly field: Field;
  /** Undefined where the dump has no CREATE TABLE for it. */
  readonly typeName?: string;
  readonly type: ColumnType;
  readonly isArray: boolean;
  /** What is written in place of an erased cell. */
  readonly erased: string;
}

const isChanged = ({ treatment }: Field) => treatment === 'convert' || treatment === 'erase';

const columnError = (path: string, cause: string) => new SetupError(`Column "${path}" ${cause}`);

export class Columns {
  readonly warnings = new Warnings();
  schema = this.#newSchema();
  /** These hold folded paths. */
  readonly #named: ReadonlySet<string>;
  readonly #unseen: Map<string, Field>;
  readonly #entered: ReadonlySet<string>;
  readonly #erased: ReadonlySet<string>;
  #foreignKeys: ForeignKeys;
  /** Tables that the visitor has not been told of. Partitions are attached after they are created. */
  readonly #newTables = new Set<string>();
  /** By table, then by name. */
  readonly #known = new Map<string, Map<string, DumpColumn>>();

  constructor(private readonly visitor: Visitor) {
    const { named } = visitor;
    this.#named = new Set(named.map(({ name }) => foldPath(name)));
    this.#unseen = new Map(named.filter((one) => one.isRequired).map((one) => [foldPath(one.name), one]));
    this.#entered = new Set(named.filter(isChanged).flatMap(({ name }) => outerPaths(foldPath(name))));
    this.#erased = new Set(
      named.filter((one) => one.treatment === 'erase').map(({ name }) => foldPath(name)),
    );
    this.#foreignKeys = new ForeignKeys(visitor, this.warnings);
  }

  get unseenField(): string | undefined {
    return this.#unseen.values().next().value?.name;
  }

  /** The columns of a COPY. */
  of(table: string, names: readonly string[]): DumpColumn[] {
    this.declare();
    this.#seeTable(table);
    const columns = names.map((name) => this.#column(table, name));
    this.#refuseUnlisted(columns);
    const lacking = [...this.#unseen].find(([path]) => outerPaths(path).at(-1) === foldPath(table));
    if (lacking && this.schema.tables.has(table)) throw this.missing(lacking[1].name);
    for (const [index, { path, field }] of columns.entries()) {
      if (!isChanged(field) || !this.#isPartitionKey(table, names[index], 1)) continue;
      throw columnError(
        path,
        'decides which partition a row is in, and the rows would no longer belong in theirs. ' +
          'Keep it, or dump with `pg_dump --load-via-partition-root`.',
      );
    }
    this.#refuseBypass(table, names, columns);
    refuseMissingTweaks(columns.map(({ field }) => field));
    this.warnings.ofTable(columns);
    return columns;
  }

  /** The field for values that stand outside any COPY. */
  undeclared(table: string, name: string, type: string): Field {
    this.#seeTable(table);
    const column = this.#column(table, name);
    this.#refuseUnlisted([column]);
    return this.visitor.field(column.path, { type });
  }

  /** Tells the visitor all that is known so far, so that a fault in any table shows before the first row. */
  declare(): void {
    const columns = [...this.#newTables].flatMap((table) =>
      [...(this.schema.tables.get(table)?.columns ?? [])]
        .filter(([, { isGenerated }]) => !isGenerated)
        .map(([name]) => this.#column(table, name)),
    );
    this.#newTables.clear();
    this.#refuseUnlisted(columns);
    for (const rule of this.schema.takeRules()) this.#declareRule(rule);
  }

  /** Checks what needs all of a database's keys, which come after its rows. */
  endDatabase(): void {
    this.declare();
    this.#foreignKeys.check();
  }

  /** The tables of the next database have nothing to do with those before. */
  connect(): void {
    this.endDatabase();
    this.schema = this.#newSchema();
    this.#foreignKeys = new ForeignKeys(this.visitor, this.warnings);
    this.#known.clear();
  }

  missing(name: string): SetupError {
    return new SetupError(
      `The dump has no column "${name}". Check the spelling: a field is schema.table.column, as in ` +
        'public.people.ssn. A generated column is not in a dump, so name the columns that it is computed from.',
    );
  }

  #newSchema(): Schema {
    return new Schema((table, { columns }) => {
      this.#newTables.add(table);
      this.#known.delete(table);
      this.#seeTable(table);
      for (const [name, { isGenerated }] of columns) {
        if (!isGenerated) this.#unseen.delete(foldPath(`${table}.${name}`));
      }
    });
  }

  /** A whole table or schema can be erased, though not converted. */
  #seeTable(table: string): void {
    for (const path of [...outerPaths(table), table].map(foldPath)) {
      const treatment = this.#unseen.get(path)?.treatment;
      if (treatment === 'erase' || treatment === 'keep') this.#unseen.delete(path);
    }
  }

  #refuseUnlisted(columns: readonly DumpColumn[]): void {
    const unlisted = columns.filter(({ field }) => field.treatment === 'refuse');
    if (unlisted.length > 0) throw unlistedError(unlisted.map(({ path }) => path));
  }

  /** A field counts as found at its CREATE TABLE, so its rows must not then arrive under another name. */
  #refuseBypass(table: string, names: readonly string[], columns: readonly DumpColumn[]): void {
    const own = this.schema.tables.get(table);
    if (own && names.some((name) => !own.columns.has(name))) {
      throw new SetupError('A COPY names a column that its table lacks. The dump is damaged.');
    }
    if (own?.partitionKey.length === 0) return;
    for (const [other, known] of this.#known) {
      const isAlike = known.size === names.length && names.every((name) => known.has(name));
      for (const [index, name] of names.entries()) {
        const column = known.get(name);
        if (!column || !isChanged(column.field) || column.field === columns[index].field) continue;
        if (own && this.schema.lineage(other, name).includes(table)) {
          throw columnError(
            column.path,
            `is loaded through "${table}". Name the column of that table instead.`,
          );
        }
        if (!own && isAlike && this.schema.tables.has(other)) {
          throw columnError(column.path, 'seems to have its rows under another name. The dump is damaged.');
        }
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

  #column(table: string, name: string): DumpColumn {
    const known = this.#known.get(table) ?? new Map<string, DumpColumn>();
    const column = known.get(name) ?? this.#resolve(table, name);
    this.#known.set(table, known.set(name, column));
    return column;
  }

  #resolve(table: string, name: string): DumpColumn {
    const declared = this.schema.tables.get(table)?.columns.get(name);
    const owner = this.#ownerOf(table, name);
    const path = `${owner}.${name}${declared?.isArray ? '[]' : ''}`;
    const schemas = outerPaths(owner).filter((outer) => !this.schema.tables.has(outer));
    const facts: Declared | undefined = declared && {
      type: declared.type,
      isNotNull: declared.isNotNull,
      ...(this.#isPartitionKey(table, name, 0) && { isPartitionKey: true }),
    };
    const field = coveringField(this.visitor, path, [...schemas, owner], facts);
    this.#unseen.delete(foldPath(path));
    if (/^jsonb?$/.test(declared?.type ?? '') && this.#entered.has(foldPath(path))) {
      throw columnError(
        path,
        'is JSON, and a path cannot lead into it. Use find on the column, or erase it.',
      );
    }
    const type = declared ? columnTypeOf(declared.type) : ANY_TEXT;
    if (field.treatment === 'convert' && !type) {
      throw columnError(path, `has the type ${declared?.type}, which holds no token. Keep it or erase it.`);
    }
    let erased = NULL;
    if (field.treatment === 'erase' && declared?.isNotNull) {
      if (declared.isArray || /^jsonb?$/.test(declared.type)) erased = '{}';
      else if (declared.type === 'bytea' || declared.type === 'tsvector' || isTextType(declared.type))
        erased = '';
      else
        throw columnError(
          path,
          `is NOT NULL${owner === table ? '' : ` in "${table}"`}, and ${declared.type} has no empty value, so it cannot be erased.`,
        );
    }
    const isArray = declared?.isArray ?? field.name.endsWith('[]');
    return { path, field, typeName: declared?.type, type: type ?? ANY_TEXT, isArray, erased };
  }

  /** A dump of some tables may refer to others, which the visitor is not told of. */
  #declareRule({ kind, table, columns, target }: SchemaRule): void {
    for (const [index, name] of columns.entries()) {
      const column = this.#known.get(table)?.get(name);
      if (!column) continue;
      const other = target && this.#known.get(target.table)?.get(target.columns[index]);
      if (kind === 'unique') this.visitor.field(column.path, { isUnique: true });
      if (kind === 'condition') this.visitor.field(column.path, { isChecked: true });
      if (other) this.visitor.field(column.path, { references: [other.path] });
      if (other) this.#foreignKeys.add(column, other);
      if (kind === 'unique' && columns.length === 1) this.#foreignKeys.addUnique(column);
      this.warnings.ofRule(kind, column, other);
    }
  }
}
