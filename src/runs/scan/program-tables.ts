/** Tables that a program fills itself, with its menus, labels and rules. Their words stand all over a dump, and are nobody's. */

import { IF_PERSONAL, nothing } from './classification.js';
import { wordsOf } from './headers.js';
import { SchemaWords } from './schema-words.js';
import { TableNames } from './table-names.js';
import {
  describesPeople,
  isAuthor,
  isSurelyPersonal,
  type ScannedTable,
  type TableMember,
} from './tables.js';
import { isDictionaryWord, looksLikeUsername, mayNameSomeone } from './words.js';

const namesSomeone = (member: TableMember) => {
  const { header, types, values } = member.column;
  const isId = header.isPersonId || header.isActor || types.length > 0;
  return values > 0 && (isSurelyPersonal(member) || (isId && !isAuthor(member)));
};

/** Those that name nobody, and refer only to others of their kind. */
function programTablesAmong(tables: readonly ScannedTable[]): Set<ScannedTable> {
  const names = new TableNames(tables);
  const byPath = new Map(
    tables.flatMap((table) => table.members.map(({ column }) => [column.path, table] as const)),
  );
  const parentsOf = ({ column: { facts, header } }: TableMember) =>
    facts.references?.flatMap((path) => byPath.get(path) ?? []) ?? names.find(header.idOf ?? '');
  const found = new Set(
    tables.filter(
      (table) =>
        table.members[0].column.table && !describesPeople(table) && !table.members.some(namesSomeone),
    ),
  );
  const parents = new Map(
    [...found].map((table) => [
      table,
      table.members.filter((one) => one.column.values > 0 && !isAuthor(one)).flatMap(parentsOf),
    ]),
  );
  for (let size = -1; size !== found.size; ) {
    size = found.size;
    for (const table of found) if (parents.get(table)?.some((one) => !found.has(one))) found.delete(table);
  }
  return found;
}

const STREET = /\b(?:street|road|avenue|lane|drive|cottage|square)\b/i;

/** Not one value of the sample may be someone's. An unknown word may be a name, unless it is part of an identifier. */
function isInPlainWords(
  { column: { sketch, finds, secrets, values } }: TableMember,
  schema: SchemaWords,
): boolean {
  const isUnknown = (word: string) => word.length > 2 && !isDictionaryWord(word) && !schema.has(word);
  const isOdd = (value: string) => wordsOf(value).split(' ').some(isUnknown);
  const isIdentifier = (value: string) => /^[\w.:,]+$/.test(value) && /_|[a-z][A-Z]/.test(value);
  return (
    values > 0 &&
    finds + secrets === 0 &&
    sketch.share(
      (value) =>
        mayNameSomeone(value) ||
        STREET.test(value) ||
        /\d{3}/.test(value) ||
        wordsOf(value).split(' ').some(looksLikeUsername),
    ) === 0 &&
    sketch.share((value) => isOdd(value) && !isIdentifier(value)) === 0 &&
    sketch.share((value) => isOdd(value) || /\d.*\d/.test(value)) < 0.3
  );
}

function isVague({ classification: { isUnknown, isGuess, holds }, column }: TableMember): boolean {
  const { header, when, isWhole } = column;
  return (
    !when && !isWhole && Boolean(isUnknown || (isGuess && (holds === 'id' || header.hint?.what === 'a name')))
  );
}

/** Words that only a guess would protect stay if they speak of the schema in such a table, or if other columns keep them. */
export function relaxProgramWords(tables: readonly ScannedTable[]): void {
  const [own, schema] = [programTablesAmong(tables), new SchemaWords(tables)];
  const all = tables.flatMap(({ members }) => members);
  const kept = new Set(
    all.flatMap(({ classification, column }) =>
      classification.isVocabulary ? [...column.sketch.held.values()] : [],
    ),
  );
  const speaksOfSchema = (value: string) =>
    wordsOf(value)
      .split(' ')
      .some((word) => word.length > 2 && schema.has(word));
  for (const member of all.filter((one) => isVague(one) && isInPlainWords(one, schema))) {
    const { sketch } = member.column;
    const isLabel = own.has(member.table) && sketch.share(speaksOfSchema) >= 0.5;
    if (!isLabel && (!sketch.holdsAll || sketch.share((value) => kept.has(value)) <= 0.6)) continue;
    member.table.isProgramsOwn ||= isLabel;
    // Kept columns are still searched for the protected values.
    member.classification = nothing(
      isLabel ? "a program's own labels" : 'ordinary words that other columns keep',
      sketch.holdsAll ? undefined : IF_PERSONAL,
    );
  }
}
