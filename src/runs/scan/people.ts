/** Whose rows a table has. All of this needs the joins. */
import { namesPeople } from './headers.js';
import {
  describesPeople,
  isOwnId,
  isSurelyPersonal,
  ownIdOf,
  type ScannedTable,
  type TableMember,
} from './tables.js';

/** FHIR's `subject.reference`, whose one UUID can serve as a tweak. */
export const isReferenceToSubject = ({ classification: { holds, format }, column }: TableMember) =>
  holds === 'prose' && format === 'uuid' && /^(?:subject|patient|beneficiary)$/.test(column.header.above);

/** Whether the column names a person, and not just a row. */
function isPersonId(member: TableMember): boolean {
  const { joined, column } = member;
  if (column.types.length > 0) return false;
  if (isReferenceToSubject(member)) return true;
  // A polymorphic id joins the ids of several tables, and does not make them all people's.
  const among = joined.some((one) => one.column.types.length > 0 || one.classification.isGuess)
    ? joined.filter((one) => one.column === column || column.facts.references?.includes(one.column.path))
    : joined;
  return among.some(
    (one) =>
      one.classification.holds !== 'reference' &&
      one.classification.identifies &&
      (one.column.header.isPersonId ||
        one.column.header.isActor ||
        (one.column.header.isUid && one.column.typeClass === 'integer') ||
        (namesPeople(one.table.name) && isOwnId(one))),
  );
}

const hasPersonalCells = (table: ScannedTable) =>
  describesPeople(table) || table.members.some(isSurelyPersonal);

const birthsIn = ({ members }: ScannedTable) =>
  members.filter(
    ({ classification, column }) =>
      classification.holds === 'date' && classification.isSure && !column.outer && !column.when,
  );

/** The columns that say whose row it is, the likeliest first. */
function personIdsOf(table: ScannedTable): TableMember[] {
  const own = ownIdOf(table);
  const refersToPeople = ({ joined, column }: TableMember) =>
    column.types.length === 0 &&
    column.header.idOf !== '' &&
    joined.some((one) => one.table !== table && describesPeople(one.table) && isOwnId(one));
  const isSubject = ({ joined, column }: TableMember) =>
    !column.header.isActor && joined.some((one) => one.column.header.isSubject);
  const rankOf = (one: TableMember) =>
    (one.column.header.isActor ? 4 : one.column.header.isSubject ? 0 : isSubject(one) ? 1 : 2) +
    (isPersonId(one) ? 0 : 1.5);
  const ids = table.members
    .filter((one) => one !== own && (isPersonId(one) || refersToPeople(one)))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const typed = table.members.filter(({ column }) => column.types.length > 0);
  const isAboutPeople = hasPersonalCells(table) || ids.length > 0 || typed.length > 0;
  const ownIds = own && (isAboutPeople || isPersonId(own)) ? [own] : [];
  const official = table.members.filter(
    ({ classification }) => classification.format === 'ssn' && classification.isSure,
  );
  // Copies of a person's date of birth move with that person, and a dependant's by the row.
  const theirBirths = ids.flatMap(({ joined }) =>
    joined.filter(isOwnId).flatMap((one) => birthsIn(one.table)),
  );
  const hasBirths = birthsIn(table).some(
    (birth) => !theirBirths.some((one) => one !== birth && one.column.sketch.overlaps(birth.column.sketch)),
  );
  const isOwnFirst =
    own &&
    (namesPeople(table.name) ||
      own.column.header.isPersonId ||
      (hasBirths && !ids.some(isSubject)) ||
      (isPersonId(own) && !ids.some(isSubject)));
  const [subjects, actors] = [false, true].map((isActor) =>
    ids.filter(({ column }) => column.header.isActor === isActor),
  );
  const likeliest = isOwnFirst ? [...ownIds, ...ids] : [...subjects, ...typed, ...actors, ...ownIds];
  return [...new Set([...likeliest, ...official])].filter(
    ({ column }) => !column.hasValuesAsKeys && !column.isPattern && !column.isJsonText,
  );
}

export interface Owners {
  /** The likeliest first. */
  readonly ids: readonly TableMember[];
}

export function ownersOf(tables: readonly ScannedTable[]): Map<ScannedTable, Owners> {
  const owners = new Map<ScannedTable, Owners>(
    tables.map((table) => [table, { ids: table.isLookup ? [] : personIdsOf(table) }]),
  );
  const isOwned = (table: ScannedTable) =>
    owners.get(table)?.ids.some((id) => !id.column.header.isActor && !isOwnId(id) && !id.column.outer);
  for (let hasGrown = true; hasGrown; ) {
    hasGrown = false;
    for (const table of tables.filter((one) => !one.isLookup && owners.get(one)?.ids.length === 0)) {
      const ids = table.members.filter(
        (member) =>
          !isOwnId(member) &&
          member.joined.some((one) => one.table !== table && isOwnId(one) && isOwned(one.table)),
      );
      if (ids.length === 0) continue;
      owners.set(table, { ids: [...ids, ...table.members.filter(isOwnId)] });
      hasGrown = true;
    }
  }
  return owners;
}

/** The id of a row about a person leads back to the person. */
export function protectOwnId(table: ScannedTable, isAboutPeople = hasPersonalCells(table)): void {
  const own = ownIdOf(table);
  if (
    !own ||
    !isAboutPeople ||
    own.classification.format === 'uuid' ||
    own.classification.isSure ||
    own.classification.isPinned
  )
    return;
  own.classification = {
    holds: 'id',
    format: 'words',
    reason: 'the id of a row about a person',
    identifies: true,
  };
}
