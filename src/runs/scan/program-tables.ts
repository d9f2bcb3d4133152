/** Tables that a program fills itself, with its menus, labels and rules. Their words stand all over a dump, and are nobody's. */
import { LEFT_BY_FIND, nothing } from './classification.js';
import { wordsOf } from './headers.js';
import { TableNames } from './table-names.js';
import { describesPeople, isSurelyPersonal, type ScannedTable, type TableMember } from './tables.js';
import { isDictionaryWord, isFullName, looksLikePerson } from './words.js';

/** The installer, and an administrator. */
const MOST_AUTHORS = 2;

const isAuthor = ({ column }: TableMember) => column.header.isActor && column.sketch.distinct <= MOST_AUTHORS;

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

function isInPlainWords({ column: { sketch, finds, secrets, values } }: TableMember): boolean {
  const all = new Set([...sketch.held.values()].flatMap((value) => wordsOf(value).split(' ')));
  const words = [...all].filter(({ length }) => length > 3);
  return (
    values > 0 &&
    finds + secrets === 0 &&
    words.filter(isDictionaryWord).length >= words.length * 0.7 &&
    sketch.share((value) => /\d.*\d/.test(value)) < 0.1 &&
    sketch.share(isFullName) === 0 &&
    // Four of the months are names too.
    sketch.share(looksLikePerson) < 0.35
  );
}

const isPlainGuess = (member: TableMember) => {
  const { isUnknown, isGuess, holds } = member.classification;
  const { header, when, isWhole } = member.column;
  const isVague = isUnknown || (isGuess && (holds === 'id' || header.hint?.what === 'a name'));
  return isVague && !when && !isWhole && isInPlainWords(member);
};

/** Kept columns are still searched for the protected values. */
function relax(member: TableMember, reason: string): void {
  const { sketch } = member.column;
  const isKnownWhole = sketch.holdsAll || sketch.share((value) => value.includes(' ')) === 0;
  member.classification = isKnownWhole ? nothing(reason) : { holds: 'prose', reason, warning: LEFT_BY_FIND };
}

/** Ordinary words that only a guess would protect stay in such a table, and wherever other columns keep them too. */
export function relaxProgramWords(tables: readonly ScannedTable[]): void {
  for (const table of programTablesAmong(tables)) {
    table.isProgramsOwn = true;
    for (const member of table.members.filter(isPlainGuess))
      relax(member, "ordinary words, in a program's own table");
  }
  const all = tables.flatMap(({ members }) => members);
  const kept = new Set(
    all.flatMap(({ classification, column }) =>
      classification.isVocabulary ? [...column.sketch.held.values()] : [],
    ),
  );
  for (const member of all)
    if (member.column.sketch.share((value) => kept.has(value)) > 0.6 && isPlainGuess(member))
      relax(member, 'ordinary words that other columns keep');
}
