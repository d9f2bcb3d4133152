/** Ids that name no table, and so may refer to any. */

import { MOST_CODES } from './classification.js';
import { formOf, isOpen, join, liesWithin, ownIdsOf, PLACE_IN_LIST } from './joins.js';
import { TableNames } from './table-names.js';
import { isOwnId, ownIdOf, type ScannedTable, type TableMember } from './tables.js';

const sampledNumbersOf = ({ column }: TableMember) =>
  [...column.sketch.held.values()].map(Number).filter((number) => number > 0);

/** Whether numbers under a header that says nothing are ids of the other's rows, and from all over its table. */
function rangesOver(member: TableMember, id: TableMember): boolean {
  const { header, sketch, table } = member.column;
  const isTold = header.isKnown || header.dateUnit || PLACE_IN_LIST.test(header.words);
  if (!table || isTold || member === id || sketch.distinct <= MOST_CODES) return false;
  const [own, all] = [member, id].map(sampledNumbersOf).map((some) => Math.max(...some) - Math.min(...some));
  return own >= all / 2 && sketch.liesIn(id.column.sketch, '0');
}

/**
 * An id that names no table may refer to any. It gets one format with all the ids that it could be, if one of those is
 * protected, so that its join holds whichever it is.
 */
export function joinLooseIds(tables: readonly ScannedTable[]): void {
  const ids = ownIdsOf(tables.filter(({ isLookup }) => !isLookup)).filter(
    (id) => isOpen(id) && formOf(id) === 'whole',
  );
  const names = new TableNames(tables);
  const isProtected = ({ joined }: TableMember) =>
    joined.some(({ classification }) => classification.holds === 'id');
  const hasOwnId = ({ joined }: TableMember) => joined.some((one) => one === ownIdOf(one.table));
  // A list that no header names, such as `enumerations`, is what `priority_id` refers to.
  const lookups = ownIdsOf(tables.filter(({ isLookup, isFramework }) => isLookup && !isFramework)).filter(
    (id) => id.joined.every(({ table }) => table === id.table),
  );
  const isInLookup = ({ column: { sketch } }: TableMember) =>
    sketch.distinct <= MOST_CODES && lookups.some((id) => sketch.liesIn(id.column.sketch));
  for (const member of tables.flatMap(({ members }) => members)) {
    const { classification, column } = member;
    if (!isOpen(member) || formOf(member) !== 'whole') continue;
    // A dump has every table, so even a `group_id` that names none refers to one of them.
    const isInDump = column.table !== '' && Boolean(column.header.idOf) && !column.header.isSerialNumber;
    const hasUnknownType = column.types.some((type) => names.find(type).length === 0);
    // A custom field that goes by a number may hold the id of a user.
    const isUnnamed = /^\d+$/.test(column.when?.key ?? '') && column.sketch.distinct > MOST_CODES;
    const isUnsure =
      classification.holds === 'reference'
        ? classification.warning || isInDump
        : classification.holds === 'nothing' && (isUnnamed || ids.some((id) => rangesOver(member, id)));
    if (!hasUnknownType && (!isUnsure || hasOwnId(member))) {
      if (isUnsure) member.classification = { ...classification, warning: undefined };
      continue;
    }
    const isThing = (column.header.isHarmless && !isInDump) || (!hasUnknownType && isInLookup(member));
    const possible = isThing ? [] : ids.filter((id) => id.table !== member.table && liesWithin(member, id));
    if (!possible.some(isProtected)) continue;
    for (const id of possible) join(id, member);
    if (hasUnknownType) continue;
    const warning = 'It has the format of all the ids that it could be.';
    member.classification = {
      holds: 'id',
      format: 'words',
      reason: 'an id of something unknown',
      isGuess: true,
      warning,
    };
  }
}

/** A `tinyint` cannot refer to thousands of rows, and its range would leave their ids no format. */
export function detachNarrowIds(members: readonly TableMember[]): void {
  for (const joined of new Set(members.map((one) => one.joined))) {
    // One stray reference does not part a table from the others.
    const [highest = 0n] = joined
      .filter(isOwnId)
      .map(({ column }) => column.highest)
      .sort((a, b) => Number(b - a));
    const narrow = joined.filter(({ column }) => (column.facts.type?.range?.max ?? highest) < highest);
    const isTied = ({ column }: TableMember) =>
      column.facts.references?.some((path) => !narrow.some((one) => one.column.path === path));
    const isReferredTo = ({ column }: TableMember) =>
      joined.some((one) => !narrow.includes(one) && one.column.facts.references?.includes(column.path));
    if (narrow.length === 0 || narrow.some((one) => isTied(one) || isReferredTo(one))) continue;
    const wide = joined.filter((one) => !narrow.includes(one));
    for (const part of [narrow, wide]) for (const member of part) member.joined = part;
  }
}
