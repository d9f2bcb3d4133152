/** Sees columns in their tables: which of them join, and whose rows they are. */
import { listPartOf } from '../../policies/paths.js';
import { type Classification, classify, type Tools } from './classify.js';
import type { ScannedColumn } from './column.js';
import { namesPeople, wordsOf } from './headers.js';
import type { ScannedFile } from './scanned-file.js';

export interface ScannedTable {
  /** In words, without a folder, a schema or an extension. */
  readonly name: string;
  readonly file: ScannedFile;
  readonly members: TableMember[];
}

/** A column in its table. */
export interface TableMember {
  readonly column: ScannedColumn;
  readonly table: ScannedTable;
  classification: Classification;
  /** Itself and the columns that it joins. They share the one list, and get one format. */
  joined: TableMember[];
}

export function tablesOf(file: ScannedFile, tools: Tools): ScannedTable[] {
  const byTable = new Map<string, ScannedColumn[]>();
  for (const column of file.columns.values()) {
    if (!byTable.get(column.table)?.push(column)) byTable.set(column.table, [column]);
  }
  return [...byTable].map(([key, columns]) => {
    const name = key ? key.replace(/^.*\./, '') : file.source.name.replace(/^.*\/|\.[^/]*$/g, '');
    const table: ScannedTable = { name: wordsOf(name), file, members: [] };
    for (const column of columns) {
      const member: TableMember = {
        column,
        table,
        classification: classify(column, columns, tools),
        joined: [],
      };
      member.joined.push(member);
      table.members.push(member);
    }
    return table;
  });
}

const isNameOf = (thing: string, { name }: ScannedTable) =>
  [thing, `${thing}s`, `${thing}es`, thing.replace(/y$/, 'ies'), thing.replace(/person$/, 'people')].includes(
    name,
  );

/** The id of the table's own rows. Without a telling header, a first column whose values all differ is taken for it. */
export function ownIdOf(table: ScannedTable): TableMember | undefined {
  const named = table.members.find(({ column: { header, name } }) => {
    const isNested = /\.|\[\]/.test(name);
    return !isNested && header.idOf !== undefined && (header.idOf === '' || isNameOf(header.idOf, table));
  });
  const [first] = table.members;
  const { header, seemsUnique, sketch } = first.column;
  const seemsId =
    seemsUnique && !header.isKnown && sketch.share((value) => /^[\w-]*\d[\w-]*$/.test(value)) > 0.9;
  return named ?? (seemsId && first.classification.holds !== 'date' ? first : undefined);
}

const describesPeople = ({ name, members }: ScannedTable) =>
  namesPeople(name) ||
  members.some(({ classification }) => classification.isSure && classification.holds !== 'id');

/** Whether the column names a person, and not just a row. */
function isPersonId({ joined }: TableMember): boolean {
  return joined.some(
    (one) =>
      one.classification.holds !== 'reference' &&
      one.classification.identifies &&
      (one.column.header.isPersonId || (namesPeople(one.table.name) && one === ownIdOf(one.table))),
  );
}

/** The columns that say whose row it is, the likeliest first. Needs the joins. */
export function personIdsOf(table: ScannedTable): TableMember[] {
  const own = ownIdOf(table);
  const refersToPeople = ({ joined }: TableMember) =>
    joined.some((one) => one.table !== table && describesPeople(one.table) && one === ownIdOf(one.table));
  const isSubject = ({ joined }: TableMember) => joined.some(({ column }) => column.header.isSubject);
  const ids = table.members
    .filter((one) => one !== own && (isPersonId(one) || refersToPeople(one)))
    .sort((a, b) => Number(isSubject(b)) - Number(isSubject(a)));
  const ownIds = own && (describesPeople(table) || isPersonId(own)) ? [own] : [];
  const official = table.members.filter(
    ({ classification }) => classification.format === 'ssn' && classification.isSure,
  );
  const hasBirths = table.members.some(
    ({ classification }) => classification.holds === 'date' && classification.isSure,
  );
  const isOwnFirst = own && (isPersonId(own) || (hasBirths && !ids.some(isSubject)));
  const likeliest = isOwnFirst ? [...ownIds, ...ids] : [...ids, ...ownIds];
  return [...new Set([...likeliest, ...official])].filter(({ column }) => !column.hasValuesAsKeys);
}

/** A tweak must stand in the same element of every list that it is in. */
export const canTweak = (id: TableMember, date: TableMember) =>
  id.joined !== date.joined &&
  id.classification.holds !== 'date' &&
  date.column.path.startsWith(listPartOf(id.column.path));

/** The id of a row about a person leads back to the person. */
export function protectOwnId(table: ScannedTable, isAboutPeople = describesPeople(table)): void {
  const own = ownIdOf(table);
  if (!own || !isAboutPeople || own.classification.format === 'uuid' || own.classification.isSure) return;
  own.classification = {
    holds: 'id',
    format: 'words',
    reason: 'the id of a row about a person',
    identifies: true,
  };
}

function join(one: TableMember, other: TableMember): void {
  if (one.joined === other.joined) return;
  const all = one.joined;
  for (const member of other.joined) {
    all.push(member);
    member.joined = all;
  }
}

function formOf({ column, classification }: TableMember): string {
  if (column.isWhole || column.typeClass === 'integer') return 'whole';
  return classification.format === 'uuid' ? 'uuid' : 'text';
}

function groupBy<Key>(
  members: readonly TableMember[],
  keysOf: (member: TableMember) => Iterable<Key>,
): TableMember[][] {
  const groups = new Map<Key, TableMember[]>();
  for (const member of members) {
    for (const key of keysOf(member)) if (!groups.get(key)?.push(member)) groups.set(key, [member]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Joins columns by foreign keys, by their names, and by the values that they share. */
export function joinColumns(tables: readonly ScannedTable[]): void {
  const all = tables.flatMap(({ members }) => members);
  const byPath = groupBy(all, ({ table, column }) =>
    [column.path, ...(column.facts.references ?? [])].map((path) => `${table.file.source.name}\0${path}`),
  );
  for (const group of byPath) for (const member of group) join(group[0], member);

  // A join that is only a guess must not keep a column from getting tokens.
  const open = all.filter(
    ({ classification: { holds }, column }) =>
      holds !== 'date' && holds !== 'prose' && column.holdsTokens && !column.facts.isPartitionKey,
  );
  const ownIds = new Set(tables.map(ownIdOf));
  // `patient`, `patient_id` and the `id` of `patients` all get the key `patient`.
  const byName = groupBy(open, (member) => {
    const { column, table, classification } = member;
    if (column.facts.references?.length) return [];
    const thing = column.header.idOf || column.header.words;
    const singular = table.name
      .replace(/people$/, 'person')
      .replace(/ies$/, 'y')
      .replace(/(?<=ss)es$|s$/, '');
    const isOwn = ownIds.has(member) && !column.header.idOf;
    if (!isOwn && (!classification.identifies || column.header.isMeaningless)) return [];
    return [`${formOf(member)} ${isOwn ? singular : thing}`];
  });
  for (const group of byName) {
    for (const member of group) if (member.table !== group[0].table) join(group[0], member);
  }

  // Small numbers and short codes are shared by chance.
  const telling = open.filter(
    ({ column }) => column.sketch.share((one) => !/^(?:.{1,3}|\d{1,6})$/.test(one)) > 0.5,
  );
  for (const group of groupBy(telling, ({ column }) => column.sketch.held.keys())) {
    const id = group.find((member) => member.classification.identifies || ownIds.has(member));
    for (const member of group) {
      if (id && id.joined !== member.joined && id.column.sketch.overlaps(member.column.sketch))
        join(id, member);
    }
  }
}
