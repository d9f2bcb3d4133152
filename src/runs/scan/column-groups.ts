/** The treatment that a scan has in mind for a column, or for several that join. */
import { type ColumnChoice, choicesFor } from './choices.js';
import { type Classification, EMPTY, IF_PERSONAL } from './classify.js';
import type { ScannedColumn } from './column.js';
import { shortShapeOf } from './placeholders.js';
import {
  canTweak,
  joinColumns,
  personIdsOf,
  protectOwnId,
  type ScannedTable,
  type TableMember,
} from './tables.js';

/** What a dry run saw in one column. */
export class DryRunTally {
  /** Cells that need `otherwise`. */
  dirty = 0;
  /** Cells that come back in Unicode NFC, and are not in it. */
  respelt = 0;
  /** Dates so recent that a token may lie in the future. */
  recent = 0;
  errors: { count: number; cause: string; line: number } | undefined;
}

export class ColumnGroup {
  readonly columns: readonly ScannedColumn[];
  readonly nulls: readonly string[];
  /** The first is the present one. */
  readonly #choices: ColumnChoice[];
  readonly tallies = new Map<ScannedColumn, DryRunTally>();
  /** Why better choices were given up, as clauses. */
  readonly setbacks = new Set<string>();

  constructor(
    readonly members: readonly TableMember[],
    readonly classification: Classification,
    ids: readonly TableMember[],
  ) {
    this.columns = members.map(({ column }) => column);
    this.#choices = choicesFor(classification, this.columns, ids);
    // A placeholder that a token may well land on gets a token itself instead.
    const isMimicked = (text: string) =>
      this.columns.some((one) => one.shortShapes.has(shortShapeOf(text) ?? ''));
    const placeholders = new Set(this.columns.flatMap((column) => [...column.placeholders]));
    this.nulls = [...placeholders].filter((text) => !isMimicked(text)).sort();
  }

  get choice(): ColumnChoice {
    return this.#choices[0];
  }

  giveUp(why: string): void {
    this.#choices.shift();
    this.setbacks.add(why);
    this.tallies.clear();
  }
}

const PRECEDENCE: readonly Classification['holds'][] = [
  'id',
  'personal',
  'date',
  'prose',
  'reference',
  'nothing',
];

/** A format that the contents or a header chose goes before the general one. */
const rankOf = ({ classification: { holds, format } }: TableMember) =>
  PRECEDENCE.indexOf(holds) + (format === 'words' ? 1.5 : 0);

/** Whether only a lack of values speaks for keeping it. The type vouches for a flag, and for a counter's key. */
function isKeptUnseen({ column: { values, typeClass }, classification: { holds } }: TableMember): boolean {
  if (values > 0 || typeClass === 'boolean') return false;
  return holds === 'nothing' || (holds === 'reference' && typeClass !== 'integer');
}

function groupOf(
  members: readonly TableMember[],
  idsOf: ReadonlyMap<ScannedTable, TableMember[]>,
): ColumnGroup {
  const [lead] = members.toSorted((a, b) => rankOf(a) - rankOf(b));
  const { table, column } = lead;
  let classification = members.every(isKeptUnseen) ? EMPTY : lead.classification;
  const hasPeople = ({ table }: TableMember) =>
    idsOf.get(table)?.length || table.members.some((one) => one.classification.isSure);
  if (classification.holds === 'date' && !members.some(hasPeople) && !column.header.isMeaningless) {
    const mayHavePeople = table.members.some((one) => ['personal', 'id'].includes(one.classification.holds));
    classification = mayHavePeople
      ? { holds: 'nothing', reason: 'dates, in a table that may be about people', warning: IF_PERSONAL }
      : { holds: 'nothing', reason: 'dates, in a table that shows no person' };
  }
  if (column.typeClass === 'search index' && hasPeople(lead)) {
    classification = {
      holds: 'prose',
      reason: 'a search index, which holds the words of other columns',
      isSure: true,
    };
  }
  const ids =
    classification.holds === 'date' ? (idsOf.get(table) ?? []).filter((id) => canTweak(id, lead)) : [];
  // Two people's dates can be shifted onto the same day.
  const isKey = members.length > 1 || column.facts.isUnique;
  const group = new ColumnGroup(members, classification, isKey ? [] : ids);
  if (isKey && ids.length > 0) group.setbacks.add('it is part of a key, where shifted dates could collide');
  return group;
}

export function groupsOf(tables: readonly ScannedTable[]): Map<ScannedColumn, ColumnGroup> {
  for (const table of tables) protectOwnId(table);
  joinColumns(tables);
  const idsOf = new Map(tables.map((table) => [table, personIdsOf(table)]));
  for (const [table, ids] of idsOf) protectOwnId(table, ids.length > 0);
  const groups = new Map<ScannedColumn, ColumnGroup>();
  for (const { joined } of tables.flatMap(({ members }) => members)) {
    if (groups.has(joined[0].column)) continue;
    const group = groupOf(joined, idsOf);
    for (const column of group.columns) groups.set(column, group);
  }
  return groups;
}
