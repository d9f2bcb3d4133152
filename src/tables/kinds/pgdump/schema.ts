/** What the statements of a dump say of its tables. Tables and types are named `schema.name`, without quotes. */
import type { Phrase } from '../../sql/phrase.js';
import type { SchemaRule } from '../../sql/schema.js';

export interface DeclaredColumn {
  /** In the case of an array, the type of its elements. A domain has given way to its base type. */
  readonly type: string;
  readonly isArray: boolean;
  readonly isNotNull: boolean;
  /** The server computes it, so the dump has none of its values. */
  readonly isGenerated: boolean;
}

export interface DeclaredTable {
  readonly columns: Map<string, DeclaredColumn>;
  /** What it inherits from, or is a partition of. */
  readonly parents: string[];
  /** The names that its PARTITION BY mentions. */
  readonly partitionKey: readonly string[];
}

const AFTER_TYPE = new Set(
  'collate default not null constraint generated check primary unique references options ;'.split(' '),
);

/** Dumps by PostgreSQL 10.2 and earlier, among others, leave the schema out and set a search path. */
const qualified = (parts: readonly string[], schema: string) =>
  (parts.length === 1 ? [schema, ...parts] : parts).join('.');

/** A child shares its columns with its parents, so they are replaced and not changed. */
function setNotNull(columns: DeclaredTable['columns'] | undefined, names: readonly string[]): void {
  for (const name of names) {
    const column = columns?.get(name);
    if (column) columns?.set(name, { ...column, isNotNull: true });
  }
}

export class Schema {
  readonly tables = new Map<string, DeclaredTable>();
  /** Tables that the visitor has not been told of. Partitions are attached after they are created. */
  readonly newTables = new Set<string>();
  searchPath = 'public';
  readonly #domains = new Map<string, DeclaredColumn>();
  readonly #composites = new Map<string, DeclaredTable['columns']>();
  /** The domains that have a CHECK, and the columns that are of one. */
  readonly #checked = new WeakSet<DeclaredColumn>();
  readonly rules: SchemaRule[] = [];

  nameOf(phrase: Phrase): string {
    return qualified(phrase.name(), this.searchPath);
  }

  /** The table, then those that it has the column from, nearest first. */
  lineage(table: string, column: string): string[] {
    const found = new Set([table]);
    for (const name of found) {
      for (const parent of this.tables.get(name)?.parents ?? []) {
        if (this.tables.get(parent)?.columns.has(column)) found.add(parent);
      }
    }
    return [...found];
  }

  read(statement: Phrase): void {
    if (statement.take('create table', 'create unlogged table', 'create foreign table')) {
      statement.take('if not exists');
      this.#createTable(this.nameOf(statement), statement);
    } else if (statement.take('alter table', 'alter foreign table')) {
      statement.take('if exists');
      statement.take('only');
      this.#alterTable(this.nameOf(statement), statement);
    } else if (statement.take('create domain')) {
      const name = this.nameOf(statement);
      statement.take('as');
      const domain = this.#column(statement);
      if (statement.after('check')) this.#checked.add(domain);
      this.#domains.set(name, domain);
    } else if (statement.take('create type')) {
      const name = this.nameOf(statement);
      const items = statement.take('as') ? statement.list() : [];
      this.#composites.set(name, new Map(items.map((item) => [item.name().join('.'), this.#column(item)])));
    } else if (statement.take('create unique index')) {
      const rest = statement.after('on');
      rest?.take('only');
      if (rest) this.#uniqueIndex(this.nameOf(rest), rest);
    } else if (statement.take('alter sequence')) {
      const parts = statement.after('owned by')?.name() ?? [];
      const table = qualified(parts.slice(0, -1), this.searchPath);
      this.rules.push({ kind: 'sequence', table, columns: parts.slice(-1) });
    }
  }

  #column(definition: Phrase): DeclaredColumn {
    const spelt = definition.textUntil(AFTER_TYPE);
    const name = spelt.replace(/\[\d*\]/g, '');
    const domain = this.#domains.get(name) ?? this.#domains.get(`${this.searchPath}.${name}`);
    const type = name
      .toLowerCase()
      .replace(/^character varying/, 'varchar')
      .replace(/^character\b/, 'char')
      .replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1')
      .replace(/ without time zone$/, '')
      .replace(/^[^.]*\.(citext|hstore)$/, '$1');
    const column = {
      type: domain?.type ?? type,
      isArray: name !== spelt || domain?.isArray === true,
      isNotNull: definition.after('not null') !== undefined || (name === spelt && domain?.isNotNull === true),
      isGenerated: definition.after('generated always as')?.next?.text === '(',
    };
    if (domain && this.#checked.has(domain)) this.#checked.add(column);
    return column;
  }

  #createTable(name: string, rest: Phrase): void {
    const partitionOf = rest.take('partition of') ? [this.nameOf(rest)] : [];
    const typed = rest.take('of') ? this.#composites.get(this.nameOf(rest)) : undefined;
    const items = rest.list();
    const parents = [
      ...partitionOf,
      ...(rest.after('inherits')?.list() ?? []).map((one) => this.nameOf(one)),
    ];
    const inherited = parents.flatMap((parent) => [...(this.tables.get(parent)?.columns ?? [])]);
    const columns = new Map([...(typed ?? []), ...inherited]);
    // One parent's NOT NULL is enough, and a child that declares the column again need not repeat it.
    const notNull = inherited.filter(([, { isNotNull }]) => isNotNull).map(([column]) => column);
    for (const item of items) {
      if (this.#constraint(name, item, notNull)) continue;
      const columnName = item.name().join('.');
      const column = this.#column(item);
      // Without a type, the item only adds to a column that came from elsewhere.
      const known = column.type === '' ? columns.get(columnName) : undefined;
      columns.set(columnName, known ? { ...known, isNotNull: known.isNotNull || column.isNotNull } : column);
      if (this.#checked.has(column))
        this.rules.push({ kind: 'condition', table: name, columns: [columnName] });
    }
    setNotNull(columns, notNull);
    const partitioning = rest.after('partition by');
    partitioning?.name();
    const partitionKey = partitioning?.list().flatMap((key) => key.mentions) ?? [];
    this.tables.set(name, { columns, parents, partitionKey });
    this.newTables.add(name);
  }

  #alterTable(table: string, rest: Phrase): void {
    const notNull: string[] = [];
    if (rest.take('attach partition')) this.tables.get(this.nameOf(rest))?.parents.push(table);
    else if (rest.take('add')) this.#constraint(table, rest, notNull);
    else if (rest.take('alter column')) {
      const columns = rest.name();
      if (rest.take('add generated')) this.rules.push({ kind: 'sequence', table, columns });
      else if (rest.take('set not null')) notNull.push(...columns);
    }
    setNotNull(this.tables.get(table)?.columns, notNull);
  }

  /** False if the phrase is no constraint. A column that it makes NOT NULL is added to `notNull`. */
  #constraint(table: string, phrase: Phrase, notNull: string[]): boolean {
    const isNamed = phrase.take('constraint');
    if (isNamed) phrase.name();
    if (phrase.take('primary key', 'unique nulls not distinct', 'unique')) {
      this.rules.push({ kind: 'unique', table, columns: phrase.names() });
    } else if (phrase.take('foreign key')) {
      const columns = phrase.names();
      phrase.take('references');
      const target = { table: this.nameOf(phrase), columns: phrase.names() };
      this.rules.push({ kind: 'foreign key', table, columns, target });
    } else if (phrase.take('check', 'exclude using')) {
      this.rules.push({ kind: 'condition', table, columns: phrase.mentions });
    } else if (phrase.take('not null')) notNull.push(...phrase.name());
    else return isNamed;
    return true;
  }

  #uniqueIndex(table: string, rest: Phrase): void {
    if (rest.take('using')) rest.name();
    const keys = rest.list();
    const computed = keys.filter((key) => key.hasBrackets).flatMap((key) => key.mentions);
    const plain = keys.filter((key) => !key.hasBrackets).map((key) => key.name().join('.'));
    this.rules.push(
      { kind: 'unique', table, columns: [...plain, ...computed] },
      { kind: 'condition', table, columns: [...computed, ...(rest.after('where')?.mentions ?? [])] },
    );
  }
}
