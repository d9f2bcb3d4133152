/** Describes the columns and constraints of a dump to the visitor, table by table. */
import { columnError, unfitConstant } from '../../errors.js';
import { type BoundField, type Column, isChanged, type Visitor } from '../../kind.js';
import { NamedWarnings } from '../../named-warnings.js';
import { foldPath, outerPaths } from '../../names.js';
import { constraintOf, refuseMissing, type SchemaRule } from '../../sql/schema.js';
import { checksConstants } from '../../types.js';
import { columnTypeOf, constantOf } from './column-types.js';
import type { DeclaredColumn, DeclaredTable, TableName } from './schema.js';

/** One place in the rows of a table. */
export interface Slot {
  /** Absent for a generated column that the user did not name. */
  readonly field?: BoundField;
  readonly declared?: DeclaredColumn;
  /** It is generated from a column that changes, so the dump's value would give that one away. */
  readonly isStale?: boolean;
  /** A value or a token has shown an accent, or a space at its end, of which the collation may take no notice. */
  hasLooseSpelling?: boolean;
}

export const SPELLING =
  'a field is table.column, as in people.ssn. Only a dump made with --databases takes the database in front.';

const WARNINGS = {
  generated:
    'These are generated from a column that was changed, so the dump has DEFAULT for them and the server computes them again',
  collation:
    'These keys ignore accents or spaces at the end, which tokens do not. So two tokens may count as one, or a ' +
    'reference that is spelt otherwise than its target may no longer match. A _bin collation avoids the first',
  prefix: 'A unique key holds only the start of these, and two tokens may start alike',
  partition: 'These decide which partition a row is in, and the server refuses a row that none takes',
  counter:
    'These are AUTO_INCREMENT, which goes on from the largest token, so new rows may soon run out of numbers',
};

const ignoresCase = ({ base, collation }: DeclaredColumn) =>
  /char$|text$/.test(base) && !/_bin$|(?<!_ai)_cs(?:_|$)|^binary$/.test(collation);

export class Columns {
  readonly warnings = new NamedWarnings(WARNINGS);
  /** By table, then by the name in lower case. */
  readonly #slots = new Map<string, Map<string, Slot>>();
  readonly #declared = new Map<string, DeclaredTable>();
  /** These hold folded paths. `#reached` has those that are named, and all above them. */
  readonly #named: ReadonlySet<string>;
  readonly #reached: ReadonlySet<string>;
  readonly #erased: ReadonlySet<string>;

  constructor(private readonly visitor: Visitor) {
    const paths = visitor.named.map(({ name }) => foldPath(name));
    this.#named = new Set(paths);
    this.#reached = new Set(paths.flatMap((path) => [path, ...outerPaths(path)]));
    this.#erased = new Set(paths.filter((_, index) => visitor.named[index].treatment === 'erase'));
  }

  create(table: TableName, declared: DeclaredTable): void {
    const { key } = table;
    const described = [...declared.columns].flatMap(([id, own]) => {
      const column = this.#describe(table, own.name, own, declared.partitionKey.includes(id));
      return own.computedFrom && !this.#reached.has(foldPath(column.path)) ? [] : { id, column };
    });
    const bound = this.visitor.bind(described.map(({ column }) => column));
    const fields = new Map(described.map(({ id }, index) => [id, bound[index]]));
    const changes = (id: string, seen: readonly string[]): boolean => {
      const field = fields.get(id);
      const sources = seen.includes(id) ? [] : (declared.columns.get(id)?.computedFrom ?? []);
      return (field && isChanged(field)) || sources.some((source) => changes(source, [...seen, id]));
    };
    const slots = new Map<string, Slot>();
    for (const [id, own] of declared.columns) {
      const field = fields.get(id);
      const isLeft = !field || !isChanged(field);
      if (!isLeft && own.computedFrom?.length && !own.computedFrom.some((source) => changes(source, [id])))
        throw columnError(
          field.column,
          'is generated, so the server would compute it again in clear. Name the columns that it is computed from.',
        );
      const isStale = this.visitor.writesTokens && isLeft && changes(id, []);
      slots.set(id, { field, declared: own, isStale });
      if (!isLeft && !field.dropsRows) this.#checkChange(field, own, declared.prefixKeys.includes(id));
    }
    this.#slots.set(key, slots);
    this.#declared.set(key, declared);
    refuseMissing(this.visitor, SPELLING, key);
  }

  /** The places in the rows of an INSERT. Undefined if neither it nor a CREATE TABLE names them, or the two disagree. */
  of(table: TableName, names: readonly string[]): Slot[] | undefined {
    const { key } = table;
    const slots = this.#slots.get(key) ?? new Map<string, Slot>();
    const isDeclared = this.#declared.has(key);
    if (!isDeclared) {
      if (names.length === 0) return undefined;
      const fields = this.visitor.bind(names.map((name) => this.#describe(table, name)));
      for (const [index, name] of names.entries()) slots.set(name.toLowerCase(), { field: fields[index] });
      this.#slots.set(key, slots);
      refuseMissing(this.visitor, SPELLING, key);
    }
    const found = names.length > 0 ? names.map((name) => slots.get(name.toLowerCase())) : [...slots.values()];
    if (!found.every((slot) => slot !== undefined)) return undefined;
    const isEmptied = found.some(({ field }) => field?.dropsRows);
    for (const { isStale, declared } of found)
      if (isStale && !isEmptied) this.warnings.add('generated', `${key}.${declared?.name}`);
    return found;
  }

  /** A foreign key may lead to a later table, or to another database. */
  end(): void {
    const slotOf = (table: string, id: string) => this.#slots.get(table)?.get(id);
    const rules = [...this.#declared.values()].flatMap((table) =>
      table.rules.flatMap((rule) => withSources(rule, table)),
    );
    this.visitor.constrain(rules.map((rule) => constraintOf(rule, (table, id) => slotOf(table, id)?.field)));
    for (const { kind, table, columns, target } of rules) {
      if (kind === 'condition') continue;
      const ends = [
        ...columns.map((id) => slotOf(table, id)),
        ...(target?.columns.map((id) => slotOf(target.table, id)) ?? []),
      ];
      for (const slot of ends)
        if (slot?.hasLooseSpelling && slot.field) this.warnings.add('collation', slot.field.column.path);
    }
  }

  #checkChange(field: BoundField, declared: DeclaredColumn, isPrefixKey: boolean): void {
    const { column, constant, treatment } = field;
    const { path, type, isPartitionKey } = column;
    if (constant !== undefined && !checksConstants(type) && !constantOf(declared, String(constant)))
      throw unfitConstant(column);
    if (isPartitionKey) this.warnings.add('partition', path);
    if (treatment !== 'convert' || constant !== undefined) return;
    if (isPrefixKey) this.warnings.add('prefix', path);
    if (declared.isAutoIncrement) this.warnings.add('counter', path);
  }

  #describe(table: TableName, name: string, declared?: DeclaredColumn, isPartitionKey?: boolean): Column {
    const owner = this.#ownerOf(table, name);
    return {
      path: `${owner}.${name}`,
      table: owner,
      above: table.database === undefined || owner === table.name ? [owner] : [table.database, owner],
      type: declared && columnTypeOf(declared),
      isArray: false,
      isNotNull: declared?.isNotNull,
      ignoresCase: declared && ignoresCase(declared),
      isPartitionKey,
    };
  }

  /** A name without the database holds in every database, unless the user says something nearer of this one. */
  #ownerOf({ database, name, key: full }: TableName, column: string): string {
    if (database === undefined || [database, full].some((one) => this.#erased.has(foldPath(one))))
      return full;
    if (this.#erased.has(foldPath(name)) && !this.#reached.has(foldPath(full))) return name;
    return (
      [full, name].find((one) => this.#reached.has(foldPath(`${one}.${column}`))) ??
      [full, name].find((one) => this.#named.has(foldPath(one))) ??
      (this.#reached.has(foldPath(name)) && !this.#reached.has(foldPath(database)) ? name : full)
    );
  }
}

/** A key or a check on a generated column is a condition on the columns that it is computed from. */
function withSources(rule: SchemaRule, { columns }: DeclaredTable): SchemaRule[] {
  const sources = rule.columns.flatMap((id) => columns.get(id)?.computedFrom ?? []);
  return sources.length > 0 ? [rule, { kind: 'condition', table: rule.table, columns: sources }] : [rule];
}
