/** What a CREATE TABLE says, as the server prints it. Columns go by their names in lower case, since SQL ignores it. */
import type { Phrase } from '../../sql/phrase.js';
import type { SchemaRule } from '../../sql/schema.js';
import { nameOf } from './charsets.js';
import { memberOf } from './literals.js';

export interface DeclaredColumn {
  readonly name: string;
  /** Such as `varchar`. */
  readonly base: string;
  /** It is text that a CHECK holds to JSON, as MariaDB's JSON is. */
  readonly isCheckedJson: boolean;
  /** What stands in its brackets: sizes, or the members of an ENUM or a SET. */
  readonly parameters: readonly string[];
  readonly isUnsigned: boolean;
  readonly isZerofill: boolean;
  readonly charset: string;
  /** Empty for the default of the character set. */
  readonly collation: string;
  readonly srid: string;
  readonly isNotNull: boolean;
  readonly isAutoIncrement: boolean;
  /** For a generated column: the words in its expression. */
  readonly computedFrom?: readonly string[];
}

export interface DeclaredTable {
  readonly columns: Map<string, DeclaredColumn>;
  readonly rules: SchemaRule[];
  /** The columns of which a unique key holds only the start. */
  readonly prefixKeys: string[];
  /** The words in a PARTITION BY whose partitions take only some values. */
  readonly partitionKey: readonly string[];
}

export interface TableName {
  /** Where the dump says USE. */
  readonly database: string | undefined;
  readonly name: string;
  /** Both, as `tableKey` joins them. */
  readonly key: string;
}

export const tableKey = (database: string | undefined, name: string) =>
  database === undefined ? name : `${database}.${name}`;

const mentionsOf = (list: readonly Phrase[]) =>
  list.flatMap(({ mentions }) => mentions.map((word) => word.toLowerCase()));
const namesIn = (list: readonly Phrase[]) => list.map((item) => item.name().join('.').toLowerCase());
const wordAfter = (phrase: Phrase, words: string) => phrase.after(words)?.name()[0];

/** `options` are those of the table, which a column's character set and collation default to. */
function columnOf(item: Phrase, options: Phrase): DeclaredColumn {
  const [name, base = ''] = [item.name().join('.'), item.name()[0]];
  const parameters = item.list().map(({ next }) => memberOf(nameOf(next?.text ?? '')));
  const ownCharset = wordAfter(item, 'character set');
  const collation = wordAfter(item, 'collate') ?? (ownCharset ? '' : wordAfter(options, 'collate =')) ?? '';
  const generated = item.after('generated always as');
  return {
    name,
    base,
    isCheckedJson: item.after('check')?.list()[0]?.take('json_valid') ?? false,
    parameters,
    isUnsigned: item.after('unsigned') !== undefined,
    isZerofill: item.after('zerofill') !== undefined,
    charset: ownCharset ?? (collation.split('_')[0] || wordAfter(options, 'charset =') || 'utf8mb4'),
    collation,
    srid: wordAfter(item, 'srid') ?? '0',
    isNotNull: item.after('not null') !== undefined,
    isAutoIncrement: item.after('auto_increment') !== undefined,
    computedFrom: generated && mentionsOf(generated.list()),
  };
}

/** False if the item is a column. */
function addKey(declared: DeclaredTable, { key: table, database }: TableName, item: Phrase): boolean {
  const { rules, prefixKeys } = declared;
  if (item.take('constraint')) item.name();
  if (item.take('primary key', 'unique key')) {
    item.name();
    const columns = item.list().flatMap((part) => {
      const [name] = namesIn([part]);
      if (name === '') rules.push({ kind: 'condition', table, columns: mentionsOf([part]) });
      else if (part.hasBrackets) prefixKeys.push(name);
      return name || mentionsOf([part]);
    });
    rules.push({ kind: 'unique', table, columns });
  } else if (item.take('foreign key')) {
    const columns = namesIn(item.list());
    item.take('references');
    const [name, owner = database] = item.name().reverse();
    const target = { table: tableKey(owner, name), columns: namesIn(item.list()) };
    rules.push({ kind: 'foreign key', table, columns, target });
  } else if (item.take('check')) rules.push({ kind: 'condition', table, columns: mentionsOf(item.list()) });
  else return item.take('key', 'index', 'fulltext', 'spatial', 'vector key', 'period for');
  return true;
}

/** `rest` follows the table's name. Undefined if the statement may copy rows, or lists no columns. */
export function readTable(table: TableName, rest: Phrase): DeclaredTable | undefined {
  const items = rest.list();
  const isQuery = ['select', 'values', 'as', 'table'].some((word) => rest.after(word)) || rest.take('(');
  if (items.length === 0 || isQuery || items[0].take('select', 'like', 'values')) return undefined;
  const partitioning = rest.after('partition by range') ?? rest.after('partition by list');
  partitioning?.take('columns');
  const declared: DeclaredTable = {
    columns: new Map(),
    rules: [],
    prefixKeys: [],
    partitionKey: mentionsOf(partitioning?.list() ?? []),
  };
  for (const item of items) {
    if (addKey(declared, table, item)) continue;
    const column = columnOf(item, rest);
    declared.columns.set(column.name.toLowerCase(), column);
    const check = column.isCheckedJson ? undefined : item.after('check');
    if (check)
      declared.rules.push({ kind: 'condition', table: table.key, columns: mentionsOf(check.list()) });
  }
  return declared;
}
