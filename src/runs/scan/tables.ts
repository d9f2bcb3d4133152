/** Sees columns in their tables. */

import { groupBy } from '../../maps.js';
import type { Affixes } from '../../tables/kind.js';
import { canBeRandom } from './choices.js';
import { type Classification, HEX_ID, mostly, type Tools } from './classification.js';
import { classify } from './classify.js';
import type { ScannedColumn } from './column.js';
import { namesPeople, namesThings, wordsOf } from './headers.js';
import { isFrameworkTable, isGoodsTable, isLookupTable, isPlaceTable } from './programs.js';
import type { ScannedFile } from './scanned-file.js';
import { holdsOnlySecrets, isApiKey } from './secrets.js';
import { isDictionaryText, isListedName, looksLikePerson } from './words.js';

export interface ScannedTable {
  /** In words, without a folder, a schema or an extension. */
  readonly name: string;
  readonly file: ScannedFile;
  readonly members: TableMember[];
  /** Programs may count on its ids and words. */
  isLookup?: boolean;
  /** It is a framework's own, as that of migrations is. */
  isFramework?: boolean;
  /** It holds a program's labels, names nobody, and refers to no table that does. */
  isProgramsOwn?: boolean;
}

/** A column in its table. */
export interface TableMember {
  readonly column: ScannedColumn;
  readonly table: ScannedTable;
  classification: Classification;
  /** Itself and the columns that it joins. They share the one list, and get one format. */
  joined: TableMember[];
  /** If it holds other tables' ids inside text: that text. */
  aroundIds?: Affixes;
}

/** In words. A file of one table has an empty key. */
export const tableNameOf = (key: string, { source }: ScannedFile) =>
  wordsOf(key ? key.replace(/^.*\./, '') : source.name.replace(/^.*\/|\.[^/]*$/g, ''));

/** An application may have keys of its own, and count on their rows. */
function canReplaceApiKeys(columns: readonly ScannedColumn[]): boolean {
  const keys = columns.filter(isApiKey);
  return keys.length > 0 && keys.every(canBeRandom);
}

/** A table can lose its rows only together with all that refer to it. */
function findEmptied(
  file: ScannedFile,
  byTable: ReadonlyMap<string, ScannedColumn[]>,
  { isForStaging }: Tools,
): void {
  const { emptied, columns } = file;
  for (const [key, own] of byTable)
    if (
      key &&
      !own.some((column) => file.earlier?.decides(column)) &&
      holdsOnlySecrets(tableNameOf(key, file), own) &&
      !(isForStaging && canReplaceApiKeys(own))
    )
      emptied.add(key);
  for (let size = -1; size !== emptied.size; ) {
    size = emptied.size;
    for (const { table, facts } of columns.values()) {
      if (!emptied.has(table))
        for (const path of facts.references ?? []) emptied.delete(columns.get(path)?.table ?? '');
    }
  }
}

export const isSurelyPersonal = ({ classification: { isSure, holds } }: TableMember) =>
  isSure === true && (holds === 'personal' || holds === 'date');

/** It names no more than the installer and an administrator. */
export const isAuthor = ({ column }: TableMember) => column.header.isActor && column.sketch.distinct <= 2;

export const describesPeople = ({ name, members }: ScannedTable) =>
  namesPeople(name) || members.some((one) => isSurelyPersonal(one) && !one.column.outer && !one.column.when);

const isInWords = ({ sketch }: ScannedColumn) =>
  sketch.share((value) => /\p{L}{2}/u.test(value) && isDictionaryText(value)) > 0.6;

const hasName = (value: string) => wordsOf(value).split(' ').some(isListedName);

/** All of its values are known, and they are such as `Backup Scheduler`. */
const areNobodys = ({ sketch }: ScannedColumn) =>
  sketch.holdsAll &&
  sketch.share((value) => value.includes(' ') && isDictionaryText(value)) > 0.5 &&
  sketch.share((value) => looksLikePerson(value) || hasName(value)) === 0;

/** The same, and such as `NotifyOwner` or `can_read`. */
const areIdentifiers = ({ sketch, header }: ScannedColumn) =>
  sketch.holdsAll &&
  !header.isActor &&
  sketch.share((value) => /[a-z][A-Z_]/.test(value)) > 0.3 &&
  sketch.share((value) => /^[A-Za-z_.:,]+$/.test(value) && isDictionaryText(value) && !hasName(value)) === 1;

/** Whether a column has all the codes of another table's, as a list of options does. Those stay, so it must too. */
function listsCodesOf({ members }: ScannedTable, codes: readonly TableMember[]): boolean {
  return members.some(
    ({ column, classification, table }) =>
      classification.isGuess &&
      isInWords(column) &&
      column.sketch.share(looksLikePerson) < 0.3 &&
      codes.some((one) => one.table !== table && one.column.sketch.liesIn(column.sketch)),
  );
}

/** What only a guess would protect stays in a list of roles, countries or products. */
function keepLists(table: ScannedTable, listsCodes: boolean): void {
  const { name, members } = table;
  for (const member of isPlaceTable(name) ? members : []) {
    if (member.column.header.words === 'name')
      member.classification = { ...member.classification, isSure: false, isGuess: true };
  }
  const isFramework =
    members[0].column.table !== '' &&
    isFrameworkTable(name) &&
    !members.some(({ classification }) => classification.isSure && classification.identifies);
  table.isFramework = isFramework;
  table.isLookup =
    isFramework ||
    ((isLookupTable(name) || listsCodes) &&
      !describesPeople(table) &&
      !members.some(
        (one) => one.classification.holds === 'id' && one.classification.isSure && !isAuthor(one),
      ));
  const hasNamesOfThings = members.some(
    ({ column }) => column.table && column.header.words === 'name' && areNobodys(column),
  );
  for (const member of members) {
    const { classification, column } = member;
    const isThing =
      !describesPeople(table) &&
      (namesThings(name) || hasNamesOfThings) &&
      (isGoodsTable(name) || hasNamesOfThings ? /^(?:name|title|slug)$/ : /^name$/).test(
        column.header.words,
      ) &&
      column.sketch.share(looksLikePerson) <= 0.5;
    if (isFramework)
      member.classification = { holds: 'nothing', reason: "a framework's own table", isPinned: true };
    else if (
      classification.isGuess &&
      column.finds === 0 &&
      !mostly(column, HEX_ID) &&
      (classification.holds === 'personal' || (listsCodes && isInWords(column))) &&
      (table.isLookup || isThing || (!describesPeople(table) && areIdentifiers(column)))
    )
      member.classification = {
        holds: 'nothing',
        reason: isThing
          ? 'the name of a thing'
          : table.isLookup
            ? 'in a lookup table'
            : "a program's identifiers",
        isVocabulary: true,
      };
  }
}

/** A case can only read a column that is kept. */
function keepSelectors({ members }: ScannedTable): void {
  const bySelector = new Map(
    members.flatMap(({ column: { when } }) => (when ? [[when.split.selector, when.split]] : [])),
  );
  for (const member of members) {
    const split = bySelector.get(member.column);
    if (!split || member.column.finds > 0) continue;
    const isVocabulary = !split.cases.get(undefined)?.values;
    member.classification = { holds: 'nothing', reason: 'says what another column holds', isVocabulary };
  }
}

const asLineOfAddress = (
  { name }: ScannedTable,
  { header, typeClass }: ScannedColumn,
): Classification | undefined =>
  /address(?:es)?$/.test(name) && header.words === 'line' && typeClass === 'text'
    ? { holds: 'personal', format: 'name', reason: 'a line of an address', isSure: true }
    : undefined;

/** Permissions and logs name the database's own tables and columns. */
function keepSchemaNames(members: readonly TableMember[]): void {
  const names = new Set(
    members.flatMap(({ column: { table, name, outer } }) =>
      table && !outer ? [table.replace(/^.*\./, ''), name] : [],
    ),
  );
  for (const member of members) {
    const { classification, column } = member;
    if (classification.isSure || !['personal', 'nothing'].includes(classification.holds) || column.finds > 0)
      continue;
    const share = column.sketch.share((value) => names.has(value));
    const reason = 'names of tables or columns';
    if (share > 0.6)
      member.classification = {
        holds: 'nothing',
        reason,
        isVocabulary: true,
        isPinned: share === 1 && column.sketch.holdsAll,
      };
  }
}

export function tablesOf(file: ScannedFile, tools: Tools): ScannedTable[] {
  const byTable = groupBy(file.units, ({ table }) => table);
  findEmptied(file, byTable, tools);
  const tables = [...byTable]
    .filter(([key]) => !file.emptied.has(key))
    .map(([key, columns]) => {
      const table: ScannedTable = { name: tableNameOf(key, file), file, members: [] };
      for (const column of columns) {
        const member: TableMember = {
          column,
          table,
          classification: asLineOfAddress(table, column) ?? classify(column, columns, tools),
          joined: [],
        };
        member.joined.push(member);
        table.members.push(member);
      }
      keepSelectors(table);
      return table;
    });
  keepSchemaNames(tables.flatMap(({ members }) => members));
  const codes = tables.flatMap(({ members }) =>
    members.filter(({ classification, column }) => classification.areCodes && column.sketch.distinct > 1),
  );
  for (const table of tables) keepLists(table, listsCodesOf(table, codes));
  return tables;
}

export const pluralsOf = (thing: string) => [
  thing,
  `${thing}s`,
  `${thing}es`,
  thing.replace(/y$/, 'ies'),
  thing.replace(/person$/, 'people'),
];

const ownIds = new WeakMap<ScannedTable, TableMember | undefined>();

function findOwnId({ members, name }: ScannedTable): TableMember | undefined {
  const ids = members.filter(
    ({ column }) => !/\.|\[\]/.test(column.name) && !column.when && column.header.idOf !== undefined,
  );
  const isOfTable = (thing = '') => pluralsOf(thing).some((one) => name === one || name.endsWith(` ${one}`));
  const named =
    ids.find(({ column }) => column.header.words === 'id') ??
    ids.find(({ column: { header } }) => header.idOf === '' && header.words !== 'key') ??
    ids.find(({ column }) => isOfTable(column.header.idOf)) ??
    ids.find(({ column }) => column.isKeyAlone);
  const [first] = members;
  const { header, seemsUnique, sketch } = first.column;
  const seemsId =
    seemsUnique && !header.isKnown && sketch.share((value) => /^[\w-]*\d[\w-]*$/.test(value)) > 0.9;
  const isOnePerRow = !first.column.isPattern && !first.column.name.includes('[]');
  return named ?? (seemsId && isOnePerRow && first.classification.holds !== 'date' ? first : undefined);
}

/** The id of the table's own rows. Without a telling header, a first column whose values all differ is taken for it. */
export function ownIdOf(table: ScannedTable): TableMember | undefined {
  if (!ownIds.has(table)) ownIds.set(table, findOwnId(table));
  return ownIds.get(table);
}

/** Other tables refer to this key, and not to the counter beside it. */
export const preferAsOwnId = (key: TableMember) => void ownIds.set(key.table, key);

export const isOwnId = (member: TableMember) => member === ownIdOf(member.table);
